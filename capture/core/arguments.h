// Reading what a C caller passed.
#pragma once

#include <gpucrash/capture.h>

#include <algorithm>
#include <cstring>
#include <string_view>

namespace gpucrash::capture {

inline std::string_view text_or_empty(const char* text) {
  return text != nullptr ? text : "";
}

// Copies a struct that may come from an older or newer header. Fields that the caller lacks become zero.
// Fields that the library lacks must be zero. `first_size` is the struct's size when it was introduced.
template <class Sized>
gpucrash_result read_sized(const Sized* given, std::size_t first_size, Sized& copy) {
  if (given == nullptr || given->struct_size < first_size) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  const auto* bytes = reinterpret_cast<const unsigned char*>(given);
  const std::size_t known = std::min<std::size_t>(given->struct_size, sizeof copy);
  if (std::any_of(bytes + known, bytes + given->struct_size,
                  [](unsigned char value) { return value != 0; })) {
    return GPUCRASH_ERROR_UNSUPPORTED;
  }
  copy = {};
  std::memcpy(&copy, given, known);
  return GPUCRASH_OK;
}

}  // namespace gpucrash::capture

// The size of a struct up to and including one field.
#define GPUCRASH_SIZE_THROUGH(type, field) (offsetof(type, field) + sizeof(decltype(type::field)))
