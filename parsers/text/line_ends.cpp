#include "parsers/text/line_ends.h"

#include <string_view>

#if defined(__x86_64__) || defined(_M_X64)
#include <immintrin.h>
#define GPUCRASH_HAS_AVX2_PATH 1
#ifdef _MSC_VER
#include <windows.h>
#define GPUCRASH_AVX2
#else
#define GPUCRASH_AVX2 __attribute__((target("avx2,bmi,popcnt")))
#endif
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

#ifdef GPUCRASH_HAS_AVX2_PATH

namespace {

bool has_avx2() {
#ifdef _MSC_VER
  return IsProcessorFeaturePresent(PF_AVX2_INSTRUCTIONS_AVAILABLE);
#else
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi");
#endif
}

// One bit for each of 32 bytes.
GPUCRASH_AVX2 inline std::uint64_t line_end_bits(const char* data) {
  const __m256i here = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(data));
  const __m256i next = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(data + 1));
  const __m256i lf = _mm256_set1_epi8('\n');
  const __m256i lone_cr =
      _mm256_andnot_si256(_mm256_cmpeq_epi8(next, lf), _mm256_cmpeq_epi8(here, _mm256_set1_epi8('\r')));
  return static_cast<std::uint32_t>(
      _mm256_movemask_epi8(_mm256_or_si256(_mm256_cmpeq_epi8(here, lf), lone_cr)));
}

GPUCRASH_AVX2 std::size_t find_line_ends_avx2(const char* data, std::size_t size, std::uint32_t* ends) {
  std::uint32_t* out = ends;
  for (std::uint32_t at = 0; at < size; at += 64) {
    std::uint64_t bits = line_end_bits(data + at) | line_end_bits(data + at + 32) << 32;
    const auto count = static_cast<std::size_t>(_mm_popcnt_u64(bits));
    // Whether 64 bytes hold no line end, one or two is a toss-up. Storing two regardless avoids that branch.
    out[0] = at + static_cast<std::uint32_t>(_tzcnt_u64(bits));
    bits = _blsr_u64(bits);
    out[1] = at + static_cast<std::uint32_t>(_tzcnt_u64(bits));
    for (std::size_t i = 2; i < count; ++i) {
      bits = _blsr_u64(bits);
      out[i] = at + static_cast<std::uint32_t>(_tzcnt_u64(bits));
    }
    out += count;
  }
  while (out != ends && out[-1] >= size) --out;
  return static_cast<std::size_t>(out - ends);
}

}  // namespace

std::size_t find_line_ends(const char* data, std::size_t size, std::uint32_t* ends) {
  static const bool kHasAvx2 = has_avx2();
  return kHasAvx2 ? find_line_ends_avx2(data, size, ends) : find_line_ends_portable(data, size, ends);
}

#else

std::size_t find_line_ends(const char* data, std::size_t size, std::uint32_t* ends) {
  return find_line_ends_portable(data, size, ends);
}

#endif

}  // namespace gpucrash
