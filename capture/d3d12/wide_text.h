#pragma once

#include <cstddef>
#include <cstdint>
#include <string>

#include "model/dump_layout.h"

namespace gpucrash::capture::d3d12 {

// Appends UTF-16 or UTF-32 as UTF-8, as far as whole characters fit. What is not Unicode becomes U+FFFD.
template <std::size_t Size>
void append_wide(const wchar_t* wide, dump::Text<Size>& text) {
  for (std::size_t room = Size - text.view().size(); *wide != 0; ++wide) {
    std::uint32_t point = std::char_traits<wchar_t>::to_int_type(wide[0]);
    const std::uint32_t next = std::char_traits<wchar_t>::to_int_type(wide[1]);
    if (point >> 10 == 0xD800 >> 10 && next >> 10 == 0xDC00 >> 10) {
      point = 0x10000 + ((point & 0x3FF) << 10 | (next & 0x3FF));
      ++wide;
    } else if (point >> 11 == 0xD800 >> 11 || point > 0x10FFFF) {
      point = 0xFFFD;
    }

    const std::size_t length = point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
    if (length > room) return;
    room -= length;
    constexpr std::uint32_t kLeadBits[] = {0x00, 0xC0, 0xE0, 0xF0};
    char bytes[4];
    for (std::size_t i = length - 1; i > 0; --i, point >>= 6)
      bytes[i] = static_cast<char>(0x80 | (point & 0x3F));
    bytes[0] = static_cast<char>(kLeadBits[length - 1] | point);
    text.append({bytes, length});
  }
}

}  // namespace gpucrash::capture::d3d12
