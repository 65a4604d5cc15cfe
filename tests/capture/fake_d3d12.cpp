#define INITGUID
#include "tests/capture/fake_d3d12.h"

#include <doctest/doctest.h>

#include <cstring>

namespace gpucrash::test {

FakeD3d12 d3d12;

namespace {

constexpr D3D12_GPU_VIRTUAL_ADDRESS kTargetAddress = 0x7700'0000;
constexpr auto kNotAvailable = static_cast<HRESULT>(0x887A0022);

// The headers pass an id by reference or by pointer, which is the same call.
bool is(const IID& asked, const IID& known) {
  return std::memcmp(&asked, &known, sizeof known) == 0;
}

HRESULT hand_out(void* object, void** result) {
  ++d3d12.references;
  *result = object;
  return S_OK;
}

HRESULT query(const IID& iid, void** result);

constexpr auto kQuery = [](auto*, const IID& iid, void** result) { return query(iid, result); };
constexpr auto kRelease = [](auto*) -> ULONG { return --d3d12.references; };

ID3D12HeapVtbl heap_methods{.Release = kRelease};
ID3D12Heap heap{&heap_methods};

ID3D12ResourceVtbl buffer_methods{
    .Release = kRelease,
    .Map =
        [](ID3D12Resource* self, UINT, const D3D12_RANGE*, void** data) {
          *data = (self == &d3d12.target.object ? d3d12.target : d3d12.upload).words;
          return S_OK;
        },
    .GetGPUVirtualAddress = [](auto*) { return kTargetAddress; },
};

HRESULT check_feature(ID3D12Device3* /*self*/, D3D12_FEATURE feature, void* data, UINT size) {
  if (feature == D3D12_FEATURE_D3D12_OPTIONS3 && size == sizeof(D3D12_FEATURE_DATA_D3D12_OPTIONS3)) {
    static_cast<D3D12_FEATURE_DATA_D3D12_OPTIONS3*>(data)->WriteBufferImmediateSupportFlags =
        static_cast<D3D12_COMMAND_LIST_SUPPORT_FLAGS>(d3d12.immediate_flags);
  } else if (feature == D3D12_FEATURE_EXISTING_HEAPS && size == sizeof(D3D12_FEATURE_DATA_EXISTING_HEAPS)) {
    static_cast<D3D12_FEATURE_DATA_EXISTING_HEAPS*>(data)->Supported = d3d12.existing_heaps;
  } else {
    return E_INVALIDARG;
  }
  return S_OK;
}

HRESULT create_committed(ID3D12Device3* /*self*/, const D3D12_HEAP_PROPERTIES* properties,
                         D3D12_HEAP_FLAGS /*flags*/, const D3D12_RESOURCE_DESC* desc,
                         D3D12_RESOURCE_STATES state, const D3D12_CLEAR_VALUE* /*clear*/, const IID& /*iid*/,
                         void** result) {
  const bool upload = properties->Type == D3D12_HEAP_TYPE_UPLOAD;
  CHECK(state == (upload ? D3D12_RESOURCE_STATE_GENERIC_READ : D3D12_RESOURCE_STATE_COPY_DEST));
  FakeBuffer& buffer = upload ? d3d12.upload : d3d12.target;
  buffer.object.lpVtbl = &buffer_methods;
  buffer.memory.resize(desc->Width / 4);
  buffer.words = buffer.memory.data();
  return hand_out(&buffer.object, result);
}

HRESULT create_placed(ID3D12Device3* /*self*/, ID3D12Heap* in, UINT64 offset, const D3D12_RESOURCE_DESC* desc,
                      D3D12_RESOURCE_STATES state, const D3D12_CLEAR_VALUE* /*clear*/, const IID& /*iid*/,
                      void** result) {
  CHECK(in == &heap);
  CHECK(offset == 0);
  CHECK(desc->Flags == D3D12_RESOURCE_FLAG_ALLOW_CROSS_ADAPTER);
  CHECK(state == D3D12_RESOURCE_STATE_COPY_DEST);
  d3d12.target.object.lpVtbl = &buffer_methods;
  return hand_out(&d3d12.target.object, result);
}

ID3D12Device3Vtbl device_methods{
    .QueryInterface = kQuery,
    .Release = kRelease,
    .CheckFeatureSupport = check_feature,
    .CreateCommittedResource = create_committed,
    .CreatePlacedResource = create_placed,
    .GetDeviceRemovedReason = [](auto*) { return d3d12.removed_reason; },
    .OpenExistingHeapFromAddress =
        [](ID3D12Device3*, const void* address, const IID&, void** result) {
          CHECK(d3d12.existing_heaps);
          d3d12.target.words = static_cast<std::uint32_t*>(const_cast<void*>(address));
          return hand_out(&heap, result);
        },
};
ID3D12Device3 device{&device_methods};

void copy_region(ID3D12GraphicsCommandList2* /*self*/, ID3D12Resource* to, UINT64 to_offset,
                 ID3D12Resource* from, UINT64 from_offset, UINT64 size) {
  CHECK(d3d12.list_type != D3D12_COMMAND_LIST_TYPE_BUNDLE);
  CHECK(to == &d3d12.target.object);
  CHECK(from == &d3d12.upload.object);
  CHECK(size == 4);
  d3d12.commands += 'C';
  d3d12.writes.push_back({d3d12.target.words + to_offset / 4, &d3d12.upload.memory.at(from_offset / 4)});
}

void write_immediate(ID3D12GraphicsCommandList2* /*self*/, UINT count,
                     const D3D12_WRITEBUFFERIMMEDIATE_PARAMETER* write,
                     const D3D12_WRITEBUFFERIMMEDIATE_MODE* mode) {
  CHECK(count == 1);
  CHECK(write->Dest % 4 == 0);
  d3d12.commands += "DIO"[*mode];
  d3d12.writes.push_back({d3d12.target.words + (write->Dest - kTargetAddress) / 4, nullptr, write->Value});
}

ID3D12GraphicsCommandList2Vtbl list_methods{
    .QueryInterface = kQuery,
    .Release = kRelease,
    .GetType = [](auto*) { return d3d12.list_type; },
    .CopyBufferRegion = copy_region,
    .ResourceBarrier = [](auto*, auto, auto*) { d3d12.commands += '|'; },
    .WriteBufferImmediate = write_immediate,
};
ID3D12GraphicsCommandList2 list{&list_methods};

template <class Output>
HRESULT give(Output* output, const Output& value) {
  if (d3d12.removed_reason == S_OK) return kNotAvailable;
  *output = value;
  return S_OK;
}

ID3D12DeviceRemovedExtendedData1Vtbl dred_methods{
    .Release = kRelease,
    .GetAutoBreadcrumbsOutput = [](auto*, auto* output) { return give(output, {d3d12.breadcrumbs}); },
    .GetPageFaultAllocationOutput = [](auto*, auto* output) { return give(output, d3d12.fault); },
    .GetAutoBreadcrumbsOutput1 = [](auto*, auto* output) { return give(output, {d3d12.breadcrumbs1}); },
    .GetPageFaultAllocationOutput1 = [](auto*, auto* output) { return give(output, d3d12.fault1); },
};
ID3D12DeviceRemovedExtendedData1 dred{&dred_methods};

template <char Letter>
constexpr auto kSwitch = [](auto*, D3D12_DRED_ENABLEMENT how) {
  if (how == D3D12_DRED_ENABLEMENT_FORCED_ON) d3d12.settings += Letter;
};

ID3D12DeviceRemovedExtendedDataSettings1Vtbl settings_methods{
    .QueryInterface = kQuery,
    .Release = kRelease,
    .SetAutoBreadcrumbsEnablement = kSwitch<'B'>,
    .SetPageFaultEnablement = kSwitch<'F'>,
    .SetBreadcrumbContextEnablement = kSwitch<'C'>,
};
ID3D12DeviceRemovedExtendedDataSettings1 settings{&settings_methods};

HRESULT query(const IID& iid, void** result) {
  if (is(iid, IID_ID3D12Device) || is(iid, IID_ID3D12Device3)) return hand_out(&device, result);
  if (is(iid, IID_ID3D12GraphicsCommandList2)) return hand_out(&list, result);
  if ((d3d12.dred_minor >= 1 && is(iid, IID_ID3D12DeviceRemovedExtendedData)) ||
      (d3d12.dred_minor >= 2 && is(iid, IID_ID3D12DeviceRemovedExtendedData1))) {
    return hand_out(&dred, result);
  }
  if ((d3d12.dred_minor >= 1 && is(iid, IID_ID3D12DeviceRemovedExtendedDataSettings)) ||
      (d3d12.dred_minor >= 2 && is(iid, IID_ID3D12DeviceRemovedExtendedDataSettings1))) {
    return hand_out(&settings, result);
  }
  *result = nullptr;
  return E_NOINTERFACE;
}

}  // namespace

void FakeD3d12::run(std::size_t count) const {
  for (std::size_t i = 0; i < count; ++i) {
    const Write& write = writes.at(i);
    *write.to = write.from != nullptr ? *write.from : write.value;
  }
}

ID3D12Device* fake_device() {
  return reinterpret_cast<ID3D12Device*>(&device);
}

ID3D12GraphicsCommandList* fake_command_list() {
  return reinterpret_cast<ID3D12GraphicsCommandList*>(&list);
}

}  // namespace gpucrash::test

extern "C" HRESULT D3D12GetDebugInterface(const IID& riid, void** ppvDebug) {
  return gpucrash::test::query(riid, ppvDebug);
}
