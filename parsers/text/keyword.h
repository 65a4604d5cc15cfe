// The literals that wake a parser. Their lengths are checked at compile time.
#pragma once

#include <string_view>

namespace gpucrash {

// Case-sensitive. A last "\n" stands for the end of the line.
struct Keyword {
  static constexpr std::size_t kShortest = 8;

  // Implicit, so that a list of literals is a list of these.
  consteval Keyword(const char* literal) : text(literal) {
    if (text.size() < kShortest) throw "a keyword needs at least eight bytes";
  }
  std::string_view text;
};

// The first four bytes of a message.
struct Opening {
  // Implicit, so that a list of literals is a list of these.
  consteval Opening(const char* literal) : text(literal) {
    if (std::string_view(literal).size() < 4) throw "an opening needs at least four bytes";
  }
  const char* text;
};

}  // namespace gpucrash
