#include "parsers/unreal/context_breadcrumbs.h"

#include "parsers/unreal/breadcrumb_tree.h"

namespace gpucrash {
namespace {

std::optional<MarkerState> state_of(char letter) {
  if (letter == 'A') return MarkerState::active;
  if (letter == 'F') return MarkerState::finished;
  return letter == 'N' ? std::optional(MarkerState::not_started) : std::nullopt;
}

// Names may hold braces and commas, so one ends only at "},S" where a node can go on or close.
std::size_t find_name_end(std::string_view text) {
  for (std::size_t at = text.find("},"); at != text.npos && at + 2 < text.size();
       at = text.find("},", at + 1)) {
    const std::string_view next = text.substr(at + 3, 2);
    if (state_of(text[at + 2]) && (next.starts_with('}') || next == ",{" || next.size() < 2)) return at;
  }
  return text.npos;
}

}  // namespace

bool parse_context_breadcrumbs(std::string_view text, std::uint64_t line, TreeBuilder& tree) {
  std::size_t depth = 0;
  while (!(text = trim(text)).empty()) {
    if (text.starts_with(',') || text.starts_with('.')) {  // A separator, or "..." for markers left out.
      text.remove_prefix(1);
    } else if (text.starts_with("}}") && depth > 0) {
      text.remove_prefix(2);
      --depth;
    } else {
      const std::size_t end = find_name_end(text);
      if (!text.starts_with("{{") || end == text.npos) return false;
      tree.add(depth, unreal_marker(text.substr(2, end - 2),
                                    state_of(text[end + 2]).value_or(MarkerState::unknown), line));
      text.remove_prefix(end + 3);
      const bool has_children = text.starts_with(",{");
      if (!has_children && !text.starts_with('}')) return false;
      text.remove_prefix(has_children ? 2 : 1);
      depth += has_children ? 1 : 0;
    }
  }
  return depth == 0;
}

}  // namespace gpucrash
