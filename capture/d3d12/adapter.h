#pragma once

#include <cstdint>

#include "capture/d3d12/headers.h"
#include "model/dump_layout.h"

namespace gpucrash::capture::d3d12 {

// The text ends in a zero byte.
struct Adapter {
  std::uint32_t vendor_id;
  std::uint32_t device_id;
  dump::Text<4 * 128> name;
  char driver[32];
};

// What DXGI says of the device's adapter. All zero where there is no DXGI.
Adapter describe_adapter(ID3D12Device* device);

}  // namespace gpucrash::capture::d3d12
