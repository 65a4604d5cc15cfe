// Crash contexts, with their breadcrumbs.
#include "tests/fuzz/harness.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  gpucrash::fuzz::analyze_bytes("<FGenericCrashContext>" + std::string(gpucrash::fuzz::as_text(data, size)));
  return 0;
}
