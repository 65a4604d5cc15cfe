// Text for a terminal. Everything that goes onto a page is made printable, so no caller can forget to.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>

namespace gpucrash {

struct Style {
  bool color = false;
  std::size_t width = 0;  // Zero leaves prose unwrapped, which is what a pipe or a file wants.
};

enum class Ink { plain, strong, faint, alarm, warning, good };

struct Span {
  std::string_view text;
  Ink ink = Ink::plain;
};

class Page {
 public:
  explicit Page(Style style) : style_(style) {}

  void line(std::initializer_list<Span> spans);
  void prose(std::string_view lead, std::string_view text);  // Wrapped lines hang under the end of `lead`.
  void heading(std::string_view title);
  void gap();  // A blank line, except at the top.

  [[nodiscard]] const std::string& text() const { return text_; }

 private:
  Style style_;
  std::string text_;
};

}  // namespace gpucrash
