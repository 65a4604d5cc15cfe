// A Direct3D 12 device, made of the real interfaces' C tables with only the methods that the backend may
// call. It checks the specification's rules as it is called.
#pragma once

#define CINTERFACE
// clang-format off
#include <wsl/winadapter.h>
#include <directx/d3d12.h>
// clang-format on

#include <cstdint>
#include <string>
#include <vector>

namespace gpucrash::test {

struct FakeBuffer {
  ID3D12Resource object{};
  std::uint32_t* words = nullptr;
  std::vector<std::uint32_t> memory;
};

struct FakeD3d12 {
  // What it offers.
  int immediate_flags = 0;
  bool existing_heaps = false;
  int dred_minor = 0;  // 1 for DRED 1.1, 2 for 1.2.
  HRESULT removed_reason = S_OK;
  D3D12_COMMAND_LIST_TYPE list_type = D3D12_COMMAND_LIST_TYPE_DIRECT;
  D3D12_DRED_PAGE_FAULT_OUTPUT fault{};
  D3D12_DRED_PAGE_FAULT_OUTPUT1 fault1{};
  const D3D12_AUTO_BREADCRUMB_NODE* breadcrumbs = nullptr;
  const D3D12_AUTO_BREADCRUMB_NODE1* breadcrumbs1 = nullptr;

  // What was done to it.
  int references = 0;
  std::string settings;  // DRED switches: F for faults, B for breadcrumbs, C for contexts.
  std::string commands;  // I and O for immediate writes in and out, C for a copy, | for a barrier.
  FakeBuffer target;
  FakeBuffer upload;
  struct Write {
    std::uint32_t* to;
    const std::uint32_t* from;  // Read when the write runs. If null, `value` is written.
    std::uint32_t value;
  };
  std::vector<Write> writes;

  void run(std::size_t count) const;
};

extern FakeD3d12 d3d12;
ID3D12Device* fake_device();
ID3D12GraphicsCommandList* fake_command_list();

}  // namespace gpucrash::test
