// Just enough of a Direct3D 12 renderer to have something to hang. None of it concerns the capture library.
#pragma once

#include "capture/d3d12/headers.h"
#include "capture/samples/sample.h"

namespace sample {

class D3d12Gpu {
 public:
  D3d12Gpu();

  [[nodiscard]] ID3D12Device* device() const { return device_.get(); }
  [[nodiscard]] Water& water() const { return *water_; }
  [[nodiscard]] UINT64 water_address() const { return water_buffer_->GetGPUVirtualAddress(); }
  static constexpr UINT64 kBufferSize = 256;

  ID3D12GraphicsCommandList* begin_commands();  // The GPU must be idle.
  void copy() const;                            // Stands for some quick work.
  void simulate_water(UINT width, UINT height) const;
  void submit();
  void wait() const;

 private:
  template <class Interface>
  using Com = gpucrash::capture::d3d12::Com<Interface>;

  void create_buffer(const D3D12_HEAP_PROPERTIES& heap, D3D12_RESOURCE_STATES state,
                     Com<ID3D12Resource>& buffer);
  void create_pipeline();

  Com<ID3D12Device> device_;
  Com<ID3D12CommandQueue> queue_;
  Com<ID3D12CommandAllocator> allocator_;
  Com<ID3D12GraphicsCommandList> commands_;
  Com<ID3D12Fence> fence_;
  Com<ID3D12Resource> water_buffer_;
  Com<ID3D12Resource> source_;
  Com<ID3D12Resource> destination_;
  Com<ID3D12RootSignature> signature_;
  Com<ID3D12PipelineState> pipeline_;
  Water* water_ = nullptr;
  UINT64 submissions_ = 0;
};

}  // namespace sample
