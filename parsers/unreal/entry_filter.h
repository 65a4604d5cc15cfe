// Decides at a glance, and without a branch, how much attention a line of an Unreal log needs. Nearly every
// line goes no further than this, which also keeps a game's own messages from being taken for the engine's.
#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <vector>

#include "parsers/text/keyword.h"
#include "parsers/unreal/entry.h"

namespace gpucrash {

class EntryFilter {
 public:
  // Bytes from a line's start that may be read, however short it is.
  static constexpr std::size_t kSlack = 80;

  explicit EntryFilter(const std::vector<Opening>& openings);

  // These two give 1 or 0. They use arithmetic where comparisons would be plainer, because compilers give a
  // comparison's result a partial register, which makes each line wait for the one before.

  // Whether the line is anything but an entry, with or without a stamp, in a category that no parser reads.
  [[nodiscard]] std::uint64_t is_read(std::string_view line) const {
    const std::size_t stamp = stamp_length(line.data());
    const std::uint32_t key = four_bytes(line.data() + stamp + 3);
    return (is_zero(unlike_category(line.data() + stamp)) ^ 1) | is_less(line.size(), stamp + 7) |
           is_zero(categories_[slot_of(key)].key ^ key);
  }

  // Whether the line is anything but a routine entry: one that is no warning or error, and that opens like
  // none that a parser reads.
  [[nodiscard]] std::uint64_t is_searched(std::string_view line) const {
    const char* entry = line.data() + stamp_length(line.data());
    const Category& category = categories_[slot_of(four_bytes(entry + 3))];
    const char* message = entry + category.length;
    const std::uint64_t as_expected =
        is_zero(unlike_category(entry) | unlike(message[-2], category.last_sign));
    constexpr std::size_t kDisplayBytes = 9;
    message += kDisplayBytes * is_zero((four_bytes(message) ^ four_bytes("Disp")) |
                                       (four_bytes(message + 4) ^ four_bytes("lay:")));
    return (as_expected ^ 1) | is_less(line.size(), static_cast<std::size_t>(message - line.data())) |
           is_zero(unlike(*message, ' ')) | openings_[opening_slot_of(four_bytes(message))];
  }

  // For the category that parse_line() found.
  [[nodiscard]] bool is_unread_category(std::string_view category) const;

 private:
  struct Category {
    std::uint32_t key = 0;    // The four bytes after "Log".
    std::uint8_t length = 2;  // Up to the message.
    char last_sign = 0;       // The last byte but one of that, which a longer name lacks.
  };

  static std::uint64_t is_less(std::uint64_t a, std::uint64_t b) { return (a - b) >> 63; }
  static std::uint64_t is_zero(std::uint32_t value) { return is_less(value, 1); }
  static std::uint32_t unlike(char a, char b) {
    return std::uint32_t{static_cast<unsigned char>(a)} ^ static_cast<unsigned char>(b);
  }
  static std::uint32_t four_bytes(const char* at) {
    std::uint32_t bytes = 0;
    std::memcpy(&bytes, at, sizeof bytes);
    return bytes;
  }
  static std::size_t stamp_length(const char* line) {
    const std::uint32_t brackets =
        (four_bytes(line + 24) & four_bytes("\xFF\xFF\0\0")) ^ four_bytes("][\0\0");
    return kStampBytes & (0 - is_zero(unlike(line[0], '[') | brackets));
  }
  // Zero for "Log" and a capital, give or take the few signs beside the capitals in ASCII.
  static std::uint32_t unlike_category(const char* entry) {
    return (four_bytes(entry) & four_bytes("\xFF\xFF\xFF\xE0")) ^ four_bytes("Log@");
  }
  static std::size_t slot_of(std::uint32_t key) { return (key * 0x85EBCA6BU) >> 24; }
  static std::size_t opening_slot_of(std::uint32_t bytes) { return (bytes * 0x9E3779B1U) >> 20; }

  std::array<Category, 256> categories_{};
  std::array<std::uint8_t, 4096> openings_{};
};

}  // namespace gpucrash
