// A regular expression that is compiled when it is first used, so a clean log pays for none.
#pragma once

#include <array>
#include <atomic>
#include <string_view>

namespace re2 {
class RE2;
}

namespace gpucrash {

class Match {
 public:
  static constexpr int kMostGroups = 8;

  explicit operator bool() const { return found_; }

  // Group 0 is the whole match. A group that took no part is empty.
  std::string_view operator[](std::size_t group) const { return groups_[group]; }

 private:
  friend class Pattern;
  bool found_ = false;
  std::array<std::string_view, kMostGroups> groups_;
};

// Declare as a `constinit const` variable. Safe to share between threads.
class Pattern {
 public:
  constexpr explicit Pattern(const char* expression) : expression_(expression) {}

  [[nodiscard]] Match find(std::string_view text) const;

 private:
  const char* expression_;
  mutable std::atomic<const re2::RE2*> compiled_{nullptr};  // Lives as long as the program.
};

}  // namespace gpucrash
