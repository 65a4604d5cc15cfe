// DRED's operation lists, which Unreal's log, WinDbg and capture dumps all carry.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "model/tree_builder.h"

namespace gpucrash {

// The name of a D3D12_AUTO_BREADCRUMB_OP value, such as "Dispatch", or "Unknown Op".
std::string_view dred_operation_name(std::uint32_t operation);

// Nests one command list's operations by their BeginEvent and EndEvent. The list may be a window into a
// longer one, so events need not balance. Events open at the first outstanding operation are active, as is
// that operation; whatever follows it is unknown, because DRED cannot tell running from not started.
class DredListBuilder {
 public:
  // Adds to the queue that `tree` is building. Operations with an index below `completed` have finished.
  DredListBuilder(TreeBuilder& tree, std::uint64_t completed) : tree_(tree), completed_(completed) {}

  // Call in order of `index`. `context` is the event's or marker's text, if any.
  void add(std::uint64_t index, std::string_view operation, std::string context, std::uint64_t line);

 private:
  void finish_innermost_event();

  TreeBuilder& tree_;
  std::uint64_t completed_;
  std::size_t depth_ = 0;       // Open events.
  std::size_t kept_depth_ = 0;  // Those of them that the tree holds; it drops markers past its limits.
};

}  // namespace gpucrash
