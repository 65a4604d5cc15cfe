#include <doctest/doctest.h>

#include "model/dred.h"
#include "model/limits.h"

namespace gpucrash {
namespace {

// "A:active(B:finished)"
std::string outline(const std::vector<Marker>& markers) {
  std::string text;
  for (const Marker& marker : markers) {
    text += (text.empty() ? "" : " ") + marker.name + ":" + std::string(name_of(marker.state));
    if (!marker.children.empty()) text += "(" + outline(marker.children) + ")";
  }
  return text;
}

TEST_CASE("any measure of indentation nests markers") {
  Crash crash;
  TreeBuilder tree(crash);
  tree.begin_queue({});
  for (const auto& [indent, name] : {std::pair(4, "A"), {9, "B"}, {7, "C"}, {0, "D"}})
    tree.add(indent, {.name = name});
  CHECK(outline(crash.queues[0].markers) == "A:unknown(B:unknown C:unknown) D:unknown");
}

TEST_CASE("a window into a DRED list need not balance") {
  Crash crash;
  TreeBuilder tree(crash);
  tree.begin_queue({});
  DredListBuilder list(tree, 55);
  std::uint64_t index = 50;
  for (const auto& [operation, context] : {std::pair("EndEvent", ""),
                                           {"BeginEvent", "A"},
                                           {"BeginEvent", "B"},
                                           {"EndEvent", ""},
                                           {"BeginEvent", "C"},
                                           {"Dispatch", ""},
                                           {"EndEvent", ""},
                                           {"BeginEvent", "D"}}) {
    list.add(index++, operation, context, 0);
  }
  CHECK(outline(crash.queues[0].markers) == "A:active(B:finished C:active(Dispatch:active) D:unknown)");
}

TEST_CASE("past the limit, the first events of a kind and its last are kept") {
  Crash crash;
  for (std::uint64_t line = 1; line <= 3 * limits::kEventsOfOneKind; ++line) {
    crash.add(Event{.kind = EventKind::work_late, .origin = {.line = line}});
  }
  REQUIRE(crash.events.size() == limits::kEventsOfOneKind);
  CHECK(crash.events.front().origin.line == 1);
  CHECK(crash.events.back().origin.line == 3 * limits::kEventsOfOneKind);
  CHECK(crash.diagnostics.size() == 1);
}

}  // namespace
}  // namespace gpucrash
