// The prefix of an Unreal log entry: "[2024.05.12-20.37.48:102][ 17]LogRHI: Error: ".
#pragma once

#include <array>
#include <cstdint>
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

namespace internal {

// The four bytes after "Log", as one number.
constexpr std::uint32_t category_key(std::string_view name) {
  std::uint32_t key = 0;
  for (int i = 0; i < 4; ++i) key |= std::uint32_t{static_cast<unsigned char>(name[3 + i])} << (8 * i);
  return key;
}

constexpr std::size_t category_slot(std::uint32_t key) {
  return (key * 0x85EBCA6BU) >> 24;
}

// The categories that some parser reads, by their first seven bytes, in a table without collisions.
inline constexpr auto kReadCategories = [] {
  std::array<std::uint32_t, 256> table{};
  for (const std::string_view name : {"LogD3D12RHI",
                                      "LogRHI:",
                                      "LogRHICore",
                                      "LogVulkanRHI",
                                      "LogMetal",
                                      "LogAGX:",
                                      "LogNvidiaAftermath",
                                      "LogRenderer",
                                      "LogSynthBenchmark",
                                      "LogInit",
                                      "LogConfig",
                                      "LogLoad",
                                      "LogExit",
                                      "LogOutputDevice",
                                      "LogCore",
                                      "LogWindows",
                                      "LogLinux",
                                      "LogUnix",
                                      "LogMac:",
                                      "LogIOS:",
                                      "LogAndroid"}) {
    std::uint32_t& slot = table[category_slot(category_key(name))];
    slot = slot == 0 ? category_key(name) : throw "two categories share a slot; change the multiplier";
  }
  return table;
}();

}  // namespace internal

// Whether the text begins with a category that no parser reads. Most lines of a log go no further than this,
// which also keeps a game's own messages from being taken for the engine's.
inline bool is_unread_category(std::string_view text) {
  if (text.size() < 7 || !text.starts_with("Log") || text[3] < 'A' || text[3] > 'Z') return false;
  const std::uint32_t key = internal::category_key(text);
  return internal::kReadCategories[internal::category_slot(key)] != key;
}

}  // namespace gpucrash
