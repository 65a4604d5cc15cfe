#include "capture/samples/d3d12_gpu.h"

#ifdef GPUCRASH_VKD3D
#include <vkd3d_utils.h>
#endif

#include <new>

#include "capture/samples/water_dxbc.h"

#define CHECK_HR(call) require(SUCCEEDED(call), #call)

namespace sample {

using gpucrash::capture::d3d12::buffer_desc;
using gpucrash::capture::d3d12::iid;

D3d12Gpu::D3d12Gpu() {
  constexpr auto kDirect = D3D12_COMMAND_LIST_TYPE_DIRECT;
  CHECK_HR(D3D12CreateDevice(nullptr, D3D_FEATURE_LEVEL_11_0, iid<ID3D12Device>(), device_.put()));
  const D3D12_COMMAND_QUEUE_DESC queue{kDirect};
  CHECK_HR(device_->CreateCommandQueue(&queue, iid<ID3D12CommandQueue>(), queue_.put()));
  CHECK_HR(device_->CreateCommandAllocator(kDirect, iid<ID3D12CommandAllocator>(), allocator_.put()));
  CHECK_HR(device_->CreateCommandList(0, kDirect, allocator_.get(), nullptr, iid<ID3D12GraphicsCommandList>(),
                                      commands_.put()));
  CHECK_HR(device_->CreateFence(0, D3D12_FENCE_FLAG_NONE, iid<ID3D12Fence>(), fence_.put()));

  create_buffer({D3D12_HEAP_TYPE_DEFAULT}, D3D12_RESOURCE_STATE_COPY_SOURCE, source_);
  create_buffer({D3D12_HEAP_TYPE_DEFAULT}, D3D12_RESOURCE_STATE_COPY_DEST, destination_);
  create_buffer({D3D12_HEAP_TYPE_CUSTOM, D3D12_CPU_PAGE_PROPERTY_WRITE_BACK, D3D12_MEMORY_POOL_L0},
                D3D12_RESOURCE_STATE_UNORDERED_ACCESS, water_buffer_);
  void* mapped = nullptr;
  CHECK_HR(water_buffer_->Map(0, nullptr, &mapped));
  water_ = new (mapped) Water{};
  create_pipeline();

  // A software driver compiles a shader when it first runs, which would look like a hang.
  water_->calm = 1;
  simulate_water(1, 1);
  CHECK_HR(commands_->Close());
  submit();
  wait();
}

void D3d12Gpu::create_buffer(const D3D12_HEAP_PROPERTIES& heap, D3D12_RESOURCE_STATES state,
                             Com<ID3D12Resource>& buffer) {
  const D3D12_RESOURCE_DESC desc = buffer_desc(kBufferSize, D3D12_RESOURCE_FLAG_ALLOW_UNORDERED_ACCESS);
  CHECK_HR(device_->CreateCommittedResource(&heap, D3D12_HEAP_FLAG_NONE, &desc, state, nullptr,
                                            iid<ID3D12Resource>(), buffer.put()));
}

void D3d12Gpu::create_pipeline() {
  D3D12_ROOT_PARAMETER water{};
  water.ParameterType = D3D12_ROOT_PARAMETER_TYPE_UAV;
  const D3D12_ROOT_SIGNATURE_DESC signature{1, &water};
  ID3DBlob* blob = nullptr;
  CHECK_HR(D3D12SerializeRootSignature(&signature, D3D_ROOT_SIGNATURE_VERSION_1_0, &blob, nullptr));
  CHECK_HR(device_->CreateRootSignature(0, blob->GetBufferPointer(), blob->GetBufferSize(),
                                        iid<ID3D12RootSignature>(), signature_.put()));
  blob->Release();
  const D3D12_COMPUTE_PIPELINE_STATE_DESC pipeline{signature_.get(), {kWaterShader, sizeof kWaterShader}};
  CHECK_HR(device_->CreateComputePipelineState(&pipeline, iid<ID3D12PipelineState>(), pipeline_.put()));
}

ID3D12GraphicsCommandList* D3d12Gpu::begin_commands() {
  CHECK_HR(allocator_->Reset());
  CHECK_HR(commands_->Reset(allocator_.get(), nullptr));
  return commands_.get();
}

void D3d12Gpu::copy() const {
  commands_->CopyBufferRegion(destination_.get(), 0, source_.get(), 0, kBufferSize);
}

void D3d12Gpu::simulate_water(UINT width, UINT height) const {
  commands_->SetComputeRootSignature(signature_.get());
  commands_->SetPipelineState(pipeline_.get());
  commands_->SetComputeRootUnorderedAccessView(0, water_address());
  commands_->Dispatch(width, height, 1);
}

void D3d12Gpu::submit() {
  ID3D12CommandList* list = commands_.get();
  queue_->ExecuteCommandLists(1, &list);
  CHECK_HR(queue_->Signal(fence_.get(), ++submissions_));
}

void D3d12Gpu::wait() const {
  wait_until("the GPU did not finish", [&] { return fence_->GetCompletedValue() >= submissions_; });
}

}  // namespace sample
