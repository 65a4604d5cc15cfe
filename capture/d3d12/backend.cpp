#include <gpucrash/backend.h>
#include <gpucrash/d3d12.h>

#include <cstdio>
#include <new>

#include "capture/core/arguments.h"
#include "capture/d3d12/adapter.h"
#include "capture/d3d12/dred.h"
#include "capture/d3d12/headers.h"

namespace gpucrash::capture::d3d12 {
namespace {

// gpucrash_backend_list::data
constexpr std::uint32_t kImmediate = 1;  // `commands` is an ID3D12GraphicsCommandList2.
constexpr std::uint32_t kRunsShaders = 2;

constexpr UINT64 kWordSize = sizeof(std::uint32_t);

struct State {
  Com<ID3D12Device> device;
  Com<ID3D12Heap> heap;
  Com<ID3D12Resource> words;
  D3D12_GPU_VIRTUAL_ADDRESS words_address = 0;
  Com<ID3D12Resource> values;  // What CopyBufferRegion copies from: a word for each list slot.
  std::uint32_t* mapped_values = nullptr;
  std::uint32_t immediate_types = 0;  // A bit for each D3D12_COMMAND_LIST_TYPE.
  Adapter adapter{};
  char method[96] = {};
};

State& state_of(void* state) {
  return *static_cast<State*>(state);
}

ID3D12GraphicsCommandList* commands_of(const gpucrash_backend_list* list) {
  return static_cast<ID3D12GraphicsCommandList*>(list->commands);
}

// A heap around the context's own pages, which stay readable whatever becomes of the device.
bool place_in_pages([[maybe_unused]] State& state, [[maybe_unused]] const gpucrash_backend_request& request) {
#ifdef __ID3D12Device3_INTERFACE_DEFINED__
  D3D12_FEATURE_DATA_EXISTING_HEAPS existing{};
  Com<ID3D12Device3> device;
  const D3D12_RESOURCE_DESC desc = buffer_desc(request.size, D3D12_RESOURCE_FLAG_ALLOW_CROSS_ADAPTER);
  if (SUCCEEDED(
          state.device->CheckFeatureSupport(D3D12_FEATURE_EXISTING_HEAPS, &existing, sizeof existing)) &&
      existing.Supported && device.query(state.device.get()) &&
      SUCCEEDED(device->OpenExistingHeapFromAddress(request.pages, iid<ID3D12Heap>(), state.heap.put())) &&
      SUCCEEDED(device->CreatePlacedResource(state.heap.get(), 0, &desc, D3D12_RESOURCE_STATE_COPY_DEST,
                                             nullptr, iid<ID3D12Resource>(), state.words.put()))) {
    return true;
  }
  state.heap.reset();
#endif
  return false;
}

// Null on failure. The buffer is zeroed, and stays mapped.
void* create_mapped(ID3D12Device* device, D3D12_HEAP_TYPE type, std::size_t size,
                    Com<ID3D12Resource>& buffer) {
  D3D12_HEAP_PROPERTIES heap{};
  heap.Type = type;
  const D3D12_RESOURCE_DESC desc = buffer_desc(size, D3D12_RESOURCE_FLAG_NONE);
  const auto state =
      type == D3D12_HEAP_TYPE_UPLOAD ? D3D12_RESOURCE_STATE_GENERIC_READ : D3D12_RESOURCE_STATE_COPY_DEST;
  void* mapped = nullptr;
  if (FAILED(device->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr,
                                             iid<ID3D12Resource>(), buffer.put())) ||
      FAILED(buffer->Map(0, nullptr, &mapped))) {
    return nullptr;
  }
  return std::memset(mapped, 0, size);
}

gpucrash_result open(void* memory, const void* argument, const gpucrash_backend_request* request,
                     gpucrash_backend_device* answer) {
  State& state = *new (memory) State;
  const auto& given = *static_cast<const gpucrash_d3d12_device*>(argument);
  if (!state.device.query(given.device)) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  ID3D12Device* device = state.device.get();

  // Only the flags tell: some implementations have the method, and it writes nothing.
  D3D12_FEATURE_DATA_D3D12_OPTIONS3 options{};
  if (SUCCEEDED(device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS3, &options, sizeof options))) {
    state.immediate_types = static_cast<std::uint32_t>(options.WriteBufferImmediateSupportFlags);
  }
  const bool in_pages = place_in_pages(state, *request);
  void* words =
      in_pages ? request->pages : create_mapped(device, D3D12_HEAP_TYPE_READBACK, request->size, state.words);
  state.mapped_values = static_cast<std::uint32_t*>(create_mapped(
      device, D3D12_HEAP_TYPE_UPLOAD, request->list_slots * sizeof(std::uint32_t), state.values));
  if (words == nullptr || state.mapped_values == nullptr) return GPUCRASH_ERROR_DEVICE;
  state.words_address = state.words->GetGPUVirtualAddress();

  state.adapter = describe_adapter(device);
  std::snprintf(state.method, sizeof state.method, "%s into %s",
                state.immediate_types != 0 ? "WriteBufferImmediate" : "CopyBufferRegion",
                in_pages ? "an existing heap" : "a readback heap");
  *answer = {words,
             GPUCRASH_API_D3D12,
             state.adapter.vendor_id,
             state.adapter.device_id,
             given.adapter_name != nullptr ? given.adapter_name : state.adapter.name.bytes,
             state.adapter.driver,
             state.method};
  return GPUCRASH_OK;
}

void close(void* state) {
  state_of(state).~State();
}

void begin_list(void* memory, gpucrash_backend_list* list) {
  const State& state = state_of(memory);
  const D3D12_COMMAND_LIST_TYPE type = commands_of(list)->GetType();
  if (type == D3D12_COMMAND_LIST_TYPE_DIRECT || type == D3D12_COMMAND_LIST_TYPE_COMPUTE)
    list->data = kRunsShaders;

  // The application's own reference keeps the list alive while it records.
  Com<ID3D12GraphicsCommandList2> newer;
  if ((state.immediate_types >> type & 1) != 0 && newer.query(commands_of(list))) {
    list->commands = newer.get();
    list->data |= kImmediate;
  } else if (list->data == kRunsShaders || type == D3D12_COMMAND_LIST_TYPE_COPY) {
    state.mapped_values[list->slot] = list->value;
    list->writes = GPUCRASH_WRITES_OUTSIDE_RENDER_PASSES;
  } else {
    list->writes = GPUCRASH_WRITES_NOWHERE;  // A bundle cannot copy.
  }
}

// A UAV barrier on no resource in particular is the nearest that D3D12 has to waiting for everything.
void barrier(void* /*state*/, const gpucrash_backend_list* list) {
  if ((list->data & kRunsShaders) == 0) return;
  D3D12_RESOURCE_BARRIER all{};
  all.Type = D3D12_RESOURCE_BARRIER_TYPE_UAV;
  commands_of(list)->ResourceBarrier(1, &all);
}

void write_word(void* memory, const gpucrash_backend_list* list, std::uint32_t word,
                D3D12_WRITEBUFFERIMMEDIATE_MODE mode) {
  const State& state = state_of(memory);
  if ((list->data & kImmediate) != 0) {
    const D3D12_WRITEBUFFERIMMEDIATE_PARAMETER write{state.words_address + word * kWordSize, list->value};
    static_cast<ID3D12GraphicsCommandList2*>(list->commands)->WriteBufferImmediate(1, &write, &mode);
    return;
  }
  // Nothing orders a copy after earlier work. Without this wait, a pass that hangs could look finished.
  if (mode == D3D12_WRITEBUFFERIMMEDIATE_MODE_MARKER_OUT) barrier(memory, list);
  commands_of(list)->CopyBufferRegion(state.words.get(), word * kWordSize, state.values.get(),
                                      list->slot * kWordSize, kWordSize);
}

void write_begin(void* state, const gpucrash_backend_list* list, std::uint32_t word) {
  write_word(state, list, word, D3D12_WRITEBUFFERIMMEDIATE_MODE_MARKER_IN);
}

void write_end(void* state, const gpucrash_backend_list* list, std::uint32_t word) {
  write_word(state, list, word, D3D12_WRITEBUFFERIMMEDIATE_MODE_MARKER_OUT);
}

int is_lost(void* state, std::int32_t error, std::int32_t* reason) {
  *reason = static_cast<std::int32_t>(state_of(state).device->GetDeviceRemovedReason());
  switch (static_cast<std::uint32_t>(error)) {
    case 0x887A0005:  // DXGI_ERROR_DEVICE_REMOVED
    case 0x887A0006:  // DXGI_ERROR_DEVICE_HUNG
    case 0x887A0007:  // DXGI_ERROR_DEVICE_RESET
    case 0x887A0020:  // DXGI_ERROR_DRIVER_INTERNAL_ERROR
      return 1;
    default: return *reason < 0;
  }
}

void explain(void* state, gpucrash_report* report) {
  report_dred(state_of(state).device.get(), report);
}

constexpr gpucrash_backend kBackend{sizeof kBackend, sizeof(State), open,    close,   begin_list, write_begin,
                                    write_end,       barrier,       nullptr, is_lost, explain};

}  // namespace
}  // namespace gpucrash::capture::d3d12

gpucrash_result gpucrash_d3d12_create(const gpucrash_config* config, const gpucrash_d3d12_device* device,
                                      gpucrash_context** context) {
  using namespace gpucrash::capture;
  if (context != nullptr) *context = nullptr;
  gpucrash_d3d12_device given{};
  if (const auto problem =
          read_sized(device, GPUCRASH_SIZE_THROUGH(gpucrash_d3d12_device, adapter_name), given)) {
    return problem;
  }
  if (given.device == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  return gpucrash_create(config, &d3d12::kBackend, &given, context);
}
