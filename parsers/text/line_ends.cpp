#include "parsers/text/line_ends.h"

#include <bit>
#include <string_view>

#if defined(__SSE2__) || defined(_M_X64)
#include <emmintrin.h>
#define GPUCRASH_SSE2 1
#endif

namespace gpucrash {

std::size_t find_line_ends_portable(const char* data, std::size_t size, std::uint32_t* ends) {
  const std::string_view text(data, size);
  std::size_t count = 0;
  std::size_t lf = text.find('\n');
  std::size_t cr = text.find('\r');
  while (lf != cr) {  // Equal once both are npos.
    if (cr < lf) {
      if (data[cr + 1] != '\n') ends[count++] = static_cast<std::uint32_t>(cr);
      cr = text.find('\r', cr + 1);
    } else {
      ends[count++] = static_cast<std::uint32_t>(lf);
      lf = text.find('\n', lf + 1);
    }
  }
  return count;
}

#ifdef GPUCRASH_SSE2

namespace {

// One bit for each of 16 bytes.
std::uint64_t line_end_bits(const char* data) {
  const __m128i here = _mm_loadu_si128(reinterpret_cast<const __m128i*>(data));
  const __m128i next = _mm_loadu_si128(reinterpret_cast<const __m128i*>(data + 1));
  const __m128i lf = _mm_set1_epi8('\n');
  const __m128i lone_cr =
      _mm_andnot_si128(_mm_cmpeq_epi8(next, lf), _mm_cmpeq_epi8(here, _mm_set1_epi8('\r')));
  return static_cast<std::uint64_t>(_mm_movemask_epi8(_mm_or_si128(_mm_cmpeq_epi8(here, lf), lone_cr)));
}

}  // namespace

std::size_t find_line_ends(const char* data, std::size_t size, std::uint32_t* ends) {
  constexpr std::uint64_t kTopBit = std::uint64_t{1} << 63;
  std::size_t count = 0;
  for (std::uint32_t at = 0; at < size; at += 64) {
    const char* block = data + at;
    std::uint64_t bits = line_end_bits(block) | line_end_bits(block + 16) << 16 |
                         line_end_bits(block + 32) << 32 | line_end_bits(block + 48) << 48;
    // Whether 64 bytes hold a line end is a coin toss, so store one regardless and count it only if it is
    // real.
    do {
      ends[count] = at + static_cast<std::uint32_t>(std::countr_zero(bits | kTopBit));
      count += bits != 0 ? 1 : 0;
      bits &= bits - 1;
    } while (bits != 0);
  }
  while (count > 0 && ends[count - 1] >= size) --count;
  return count;
}

#else

std::size_t find_line_ends(const char* data, std::size_t size, std::uint32_t* ends) {
  return find_line_ends_portable(data, size, ends);
}

#endif

}  // namespace gpucrash
