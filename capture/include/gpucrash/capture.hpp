// A scope guard for markers. It needs C++11.
#ifndef GPUCRASH_CAPTURE_HPP
#define GPUCRASH_CAPTURE_HPP

#include <gpucrash/capture.h>

namespace gpucrash {

// Begins a marker, and ends it when the scope does:
//   const gpucrash::ScopedMarker marker(list, "Shadows");
class ScopedMarker {
 public:
  ScopedMarker(gpucrash_list list, const char* name) noexcept
      : ScopedMarker(list, GPUCRASH_MARKER_PASS, name) {}

  ScopedMarker(gpucrash_list list, gpucrash_marker_type type, const char* name = nullptr) noexcept
      : list_(list), result_(gpucrash_marker_begin(list, type, name)) {}

  ~ScopedMarker() { gpucrash_marker_end(list_); }

  ScopedMarker(const ScopedMarker&) = delete;
  ScopedMarker& operator=(const ScopedMarker&) = delete;

  gpucrash_result result() const noexcept { return result_; }

 private:
  gpucrash_list list_;
  gpucrash_result result_;
};

}  // namespace gpucrash

#endif
