#include "capture/core/sync_filter.h"

#include <algorithm>
#include <charconv>

namespace gpucrash::capture {
namespace {

// "7" or "10-20".
bool parse_range(std::string_view text, std::uint32_t& first, std::uint32_t& last) {
  const char* end = text.data() + text.size();
  std::from_chars_result read = std::from_chars(text.data(), end, first);
  last = first;
  if (read.ec == std::errc{} && read.ptr != end && *read.ptr == '-')
    read = std::from_chars(read.ptr + 1, end, last);
  return read.ec == std::errc{} && read.ptr == end && first <= last;
}

}  // namespace

bool SyncFilter::parse(std::string_view text) {
  if (text.size() > sizeof text_) return false;
  if (text == "0" || text == "off") return true;
  text_.assign(text);
  if (text == "1" || text == "all") {
    terms_[term_count_++] = {};
    return true;
  }
  for (std::string_view rest = text_.view(); !rest.empty();) {
    const std::size_t length = std::min(rest.find(','), rest.size());
    if (!add_term({rest.data(), length})) return false;
    rest.remove_prefix(std::min(length + 1, rest.size()));
  }
  return true;
}

bool SyncFilter::add_term(std::string_view text) {
  while (!text.empty() && text.front() == ' ') text.remove_prefix(1);
  while (!text.empty() && text.back() == ' ') text.remove_suffix(1);
  if (text.empty()) return true;
  if (term_count_ == kMaxTerms) return false;

  Term& term = terms_[term_count_++];
  if (text.front() == '#') return parse_range({text.data() + 1, text.size() - 1}, term.first, term.last);
  term.part_of_name = text;
  return true;
}

bool SyncFilter::matches(std::string_view name, std::uint32_t position) const {
  return std::any_of(terms_, terms_ + term_count_, [&](const Term& term) {
    return position >= term.first && position <= term.last && name.find(term.part_of_name) != name.npos;
  });
}

}  // namespace gpucrash::capture
