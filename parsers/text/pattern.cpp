#include "parsers/text/pattern.h"

#include <re2/re2.h>

#include <algorithm>
#include <memory>
#include <stdexcept>

namespace gpucrash {

Match Pattern::find(std::string_view text) const {
  const RE2* regex = compiled_.load(std::memory_order_acquire);
  if (regex == nullptr) {
    // Matching bytes makes for smaller programs than matching UTF-8, and no pattern splits a character.
    auto fresh = std::make_unique<const RE2>(expression_, RE2::Latin1);
    if (!fresh->ok()) throw std::logic_error("bad pattern: " + fresh->error());
    if (compiled_.compare_exchange_strong(regex, fresh.get(), std::memory_order_acq_rel))
      regex = fresh.release();
  }

  re2::StringPiece groups[Match::kMostGroups];
  const int count = std::min(regex->NumberOfCapturingGroups() + 1, Match::kMostGroups);
  Match match;
  match.found_ = regex->Match({text.data(), text.size()}, 0, text.size(), RE2::UNANCHORED, groups, count);
  for (int i = 0; i < count && match.found_; ++i) match.groups_[i] = {groups[i].data(), groups[i].size()};
  return match;
}

}  // namespace gpucrash
