// Capture dumps.
#include <cstring>

#include "model/dump_layout.h"
#include "tests/fuzz/harness.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using gpucrash::dump::Header;
  std::string bytes(gpucrash::fuzz::as_text(data, size));
  gpucrash::fuzz::analyze_bytes(bytes);
  // Again as a flight recorder, which has no checksums to turn the mutations away.
  if (size < sizeof(Header)) return 0;
  std::memset(&bytes[offsetof(Header, flags)], 0, sizeof(Header) - offsetof(Header, flags));
  gpucrash::fuzz::analyze_bytes(bytes);
  return 0;
}
