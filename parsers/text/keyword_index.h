// Finds which of some hundred keywords a line holds, at the cost of one table look-up for every four bytes.
//
// Any seven bytes cover one four-byte group that starts at a multiple of four. So the index knows four
// overlapping groups of each keyword, the search tries only the aligned groups of the line, and a hit is then
// compared in full.
#pragma once

#include <bitset>
#include <cstdint>
#include <string_view>
#include <vector>

namespace gpucrash {

class KeywordIndex {
 public:
  static constexpr std::size_t kShortestKeyword = 7;

  struct Keyword {
    std::string_view text;  // Must outlive the index.
    std::uint64_t owners = 0;
  };

  explicit KeywordIndex(const std::vector<Keyword>& keywords);

  // The union of the owners of the keywords in `line`.
  [[nodiscard]] std::uint64_t owners_in(std::string_view line) const;

 private:
  static constexpr int kHashBits = 17;

  struct Group {
    std::uint32_t bytes = 0;
    std::uint32_t offset = 0;  // Within the keyword.
    Keyword keyword;
  };

  static std::uint32_t hash(std::uint32_t bytes) { return (bytes * 0x9E3779B1U) >> (32 - kHashBits); }
  [[nodiscard]] std::uint64_t confirm(std::string_view line, std::size_t at) const;

  std::bitset<std::size_t{1} << kHashBits> filter_;
  std::vector<Group> groups_;  // Sorted by bytes.
};

}  // namespace gpucrash
