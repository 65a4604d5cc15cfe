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

constexpr std::uint32_t four_bytes(const char* at) {
  const auto byte = [at](int i) { return std::uint32_t{static_cast<unsigned char>(at[i])}; };
  return byte(0) | byte(1) << 8 | byte(2) << 16 | byte(3) << 24;
}

// What follows "Log".
constexpr std::uint32_t category_key(std::string_view name) {
  return four_bytes(name.data() + 3);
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

// Bytes from a line's start that is_unread_entry may read, however short the line.
inline constexpr std::size_t kGlanceBytes = kStampBytes + 8;

// The same for a line with or without a stamp, and without a branch.
inline bool is_unread_entry(const char* line, std::size_t size) {
  const auto byte = [](const char* at) { return static_cast<unsigned char>(*at); };
  const unsigned unlike_stamp = (byte(line) ^ '[') | (byte(line + 24) ^ ']') | (byte(line + 29) ^ ']');
  const std::size_t offset = kStampBytes & (std::size_t{0} - static_cast<std::size_t>(unlike_stamp == 0));
  const char* category = line + offset;
  const std::uint32_t key = internal::category_key({category, 7});
  const unsigned unlike_log = (internal::four_bytes(category) & 0xFFFFFF) ^ internal::four_bytes("Log");
  return (static_cast<int>(unlike_log == 0) & static_cast<int>(byte(category + 3) - unsigned{'A'} < 26) &
          static_cast<int>(size >= offset + 7) &
          static_cast<int>(internal::kReadCategories[internal::category_slot(key)] != key)) != 0;
}

}  // namespace gpucrash
