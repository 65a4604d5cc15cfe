// A row of the trees that AMD's tools draw: "│  ├─[>] label".
#pragma once

#include <optional>
#include <string_view>

#include "model/marker.h"

namespace gpucrash {

struct DrawnRow {
  std::size_t column = 0;  // Of the state, in characters: a guide is three bytes, and a space one.
  MarkerState state = MarkerState::unknown;
  bool shader_running = false;
  std::string_view label;
};

std::optional<DrawnRow> parse_drawn_row(std::string_view text);

}  // namespace gpucrash
