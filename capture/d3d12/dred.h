// Device Removed Extended Data.
#pragma once

#include <gpucrash/backend.h>

#include "capture/d3d12/headers.h"

namespace gpucrash::capture::d3d12 {

// Adds the page fault and the breadcrumbs of a removed device, from DRED 1.2 or else 1.1, if either is there.
void report_dred(ID3D12Device* device, gpucrash_report* report);

}  // namespace gpucrash::capture::d3d12
