#include "parsers/text/keyword_index.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string>

#include "model/text.h"

namespace gpucrash {
namespace {

std::uint32_t group_at(std::string_view text, std::size_t at) {
  std::uint32_t bytes = 0;
  std::memcpy(&bytes, text.data() + at, sizeof bytes);
  return bytes;
}

// Where the seven bytes begin that ordinary text is least likely to share a group with.
std::size_t rarest_window(std::string_view keyword) {
  const auto rarity = [](char c) {
    return contains(" etaoinsr", {&c, 1}) ? 0 : c >= 'a' && c <= 'z' ? 1 : 2;
  };
  constexpr int kGroupsCovering[] = {1, 2, 3, 4, 3, 2, 1};
  std::size_t best = 0;
  int best_score = -1;
  for (std::size_t at = 0; at + KeywordIndex::kShortestKeyword <= keyword.size(); ++at) {
    int score = 0;
    for (std::size_t i = 0; i < KeywordIndex::kShortestKeyword; ++i)
      score += kGroupsCovering[i] * rarity(keyword[at + i]);
    if (score > best_score) {
      best = at;
      best_score = score;
    }
  }
  return best;
}

}  // namespace

KeywordIndex::KeywordIndex(const std::vector<Keyword>& keywords) {
  for (const Keyword& keyword : keywords) {
    if (keyword.text.size() < kShortestKeyword) {
      throw std::logic_error("keyword shorter than seven bytes: " + std::string(keyword.text));
    }
    const std::size_t window = rarest_window(keyword.text);
    for (std::size_t offset = window; offset < window + 4; ++offset) {
      groups_.push_back({group_at(keyword.text, offset), static_cast<std::uint32_t>(offset), keyword});
      filter_.set(hash(groups_.back().bytes));
    }
  }
  std::ranges::sort(groups_, {}, &Group::bytes);
}

std::uint64_t KeywordIndex::owners_in(std::string_view line) const {
  std::uint64_t owners = 0;
  for (std::size_t at = 0; at + 4 <= line.size(); at += 4) {
    if (filter_[hash(group_at(line, at))]) [[unlikely]] {
      owners |= confirm(line, at);
    }
  }
  return owners;
}

std::uint64_t KeywordIndex::confirm(std::string_view line, std::size_t at) const {
  const std::uint32_t bytes = group_at(line, at);
  std::uint64_t owners = 0;
  auto group = std::ranges::lower_bound(groups_, bytes, {}, &Group::bytes);
  for (; group != groups_.end() && group->bytes == bytes; ++group) {
    if (group->offset <= at && line.substr(at - group->offset).starts_with(group->keyword.text)) {
      owners |= group->keyword.owners;
    }
  }
  return owners;
}

}  // namespace gpucrash
