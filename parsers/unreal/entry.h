// The prefix of an Unreal log entry: "[2024.05.12-20.37.48:102][ 17]LogRHI: Error: ".
#pragma once

#include <optional>
#include <string_view>

#include "parsers/text/line.h"

namespace gpucrash {

inline constexpr std::size_t kStampBytes = 30;

inline bool has_stamp(std::string_view line) {
  return line.size() >= kStampBytes && line[0] == '[' && line[24] == ']' && line[29] == ']' && line[5] == '.';
}

// Unix time, for a line that has_stamp().
std::optional<double> stamp_time(std::string_view line);

// Splits any line into the parts of Line. An entry is found behind other programs' prefixes too.
Line parse_line(std::string_view raw);

bool is_graphics_category(std::string_view category);

}  // namespace gpucrash
