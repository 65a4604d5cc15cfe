// Where a fact came from.
#pragma once

#include <cstdint>
#include <string>

namespace gpucrash {

struct Origin {
  std::string file;
  std::uint64_t line = 0;  // From 1. Zero in a file that has no lines.
  std::string text;        // What a report quotes as evidence.
};

// A value that an input may state. Empty text and an `unknown` enumerator mean that it did not.
template <class T>
struct Fact {
  T value{};
  Origin origin;

  [[nodiscard]] bool known() const { return !(value == T{}); }
};

}  // namespace gpucrash
