// Tells text from binary data, and turns UTF-16 into UTF-8.
#pragma once

#include <string>
#include <string_view>

#include "parsers/input/source.h"

namespace gpucrash {

enum class Encoding { binary, bytes, utf16_le, utf16_be };  // `bytes` is UTF-8 or a legacy code page.

inline constexpr const char* kNotUtf8 = "not valid UTF-8; read as Windows-1252, so some names may be garbled";

Encoding detect_encoding(std::string_view head);

// Appends as UTF-8 the character that begins with `unit`, and returns whether it took one unit or two.
std::size_t append_utf16(std::string& text, char32_t unit, char32_t next_unit);

class Utf16Source final : public DecodingSource {
 public:
  Utf16Source(Stream& inner, Encoding encoding)
      : inner_(inner), big_endian_(encoding == Encoding::utf16_be) {}

 private:
  void decode_more(std::string& decoded) override;

  Stream& inner_;
  bool big_endian_;
};

}  // namespace gpucrash
