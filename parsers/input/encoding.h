// Tells text from binary data, and turns UTF-16 into UTF-8.
#pragma once

#include <string>
#include <string_view>

#include "parsers/input/source.h"

namespace gpucrash {

enum class Encoding { binary, bytes, utf16_le, utf16_be };  // `bytes` is UTF-8 or a legacy code page.

inline constexpr const char* kNotUtf8 = "not valid UTF-8; read as Windows-1252, so some names may be garbled";

Encoding detect_encoding(std::string_view head);

class Utf16Source final : public Source {
 public:
  Utf16Source(Stream& inner, Encoding encoding)
      : inner_(inner), big_endian_(encoding == Encoding::utf16_be) {}
  std::size_t read(char* buffer, std::size_t size) override;

 private:
  void decode_more();

  Stream& inner_;
  bool big_endian_;
  std::string decoded_;
  std::size_t offset_ = 0;
};

}  // namespace gpucrash
