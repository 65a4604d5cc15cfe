// The marker tree in a crash context: {{Frame 7},A,{{{Shadows},F},{{Lights},A}}}{{Frame 8},N}
#pragma once

#include <cstdint>
#include <string_view>

#include "model/tree_builder.h"

namespace gpucrash {

// Adds the markers to the queue that `tree` is building, up to any damage. False if there is damage.
bool parse_context_breadcrumbs(std::string_view text, std::uint64_t line, TreeBuilder& tree);

}  // namespace gpucrash
