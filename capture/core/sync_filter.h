// Which markers sync mode puts a barrier after.
#pragma once

#include <cstdint>
#include <string_view>

#include "capture/core/platform.h"
#include "model/dump_layout.h"

namespace gpucrash::capture {

class SyncFilter : Pinned {
 public:
  // "all" or "1"; "off", "0" or nothing; or terms between commas, each "#7", "#10-20" or part of a name.
  // False if the text is too long, has too many terms, or has a range that makes no sense.
  bool parse(std::string_view text);

  [[nodiscard]] bool enabled() const { return term_count_ > 0; }
  [[nodiscard]] std::string_view text() const { return enabled() ? text_.view() : std::string_view(); }

  // `position` counts the markers of one list from 1.
  [[nodiscard]] bool matches(std::string_view name, std::uint32_t position) const;

 private:
  // It matches a marker that has both: the text in its name, and its position in the range.
  struct Term {
    std::string_view part_of_name;
    std::uint32_t first = 0;
    std::uint32_t last = UINT32_MAX;
  };
  static constexpr std::uint32_t kMaxTerms = 32;

  bool add_term(std::string_view text);

  decltype(dump::Setup::sync_filter) text_{};
  Term terms_[kMaxTerms];
  std::uint32_t term_count_ = 0;
};

}  // namespace gpucrash::capture
