// The console: what it can show, and the messages and progress that go to standard error.
#pragma once

#include <chrono>
#include <cstdio>
#include <string>
#include <string_view>

namespace gpucrash {

// Call once. Sets up UTF-8 and colour on Windows, and makes a closed pipe an error rather than a signal.
void prepare_console();

bool is_terminal(std::FILE* stream);
std::size_t terminal_width();  // Of standard output; zero if it is no terminal.
bool wants_color();            // For standard output, going by NO_COLOR and TERM.

// Spells out control and text-direction characters, so that text from an input cannot drive a terminal or
// disguise itself. The result is valid UTF-8 on one line.
std::string printable(std::string_view text);

void print_error(std::string_view message);

// A count on standard error, shown only on a terminal and only once a run has taken a moment.
class Progress {
 public:
  explicit Progress(std::size_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { clear(); }

  void update(std::size_t inputs_done, std::size_t reports);
  void clear();

 private:
  std::size_t total_;
  bool enabled_;
  std::size_t shown_width_ = 0;
  std::chrono::steady_clock::time_point next_update_;
};

}  // namespace gpucrash
