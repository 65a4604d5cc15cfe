// A WinDbg transcript of DRED. It holds only what the user expanded, in whatever order they did.
//
//       PageFaultVA      : 0x31c7a0000
//   ((D3D12_AUTO_BREADCRUMB_NODE *)0x2a74b19e638)->OutstandingOps                 : [object Object]
//       [0x0]            : D3D12_AUTO_BREADCRUMB_OP_DISPATCH (6) [Type: D3D12_AUTO_BREADCRUMB_OP]
#include <algorithm>
#include <map>

#include "model/dred.h"
#include "model/limits.h"
#include "parsers/text/parser.h"

namespace gpucrash {
namespace {

// From `0x2a74ac27d10 : "ResetCountsList" [Type: wchar_t *]`. A null pointer has no text after it.
std::string_view quoted(std::string_view value) {
  const std::size_t open = value.find('"');
  const std::size_t close = value.rfind('"');
  return open < close ? value.substr(open + 1, close - open - 1) : "";
}

class WindbgDredParser final : public Parser {
 public:
  using Parser::Parser;

  bool read(const Line& line) override {
    const std::string_view text = trim(line.text);
    const std::string_view key = before(text, " :");
    const std::string_view value = after(text, " :").value_or("");
    if (!line.category.empty() || value.empty()) return false;
    return read_summary(key, value, line) || read_allocations(key, value, line) ||
           read_operations(key, value, line) || contains(value, "[Type: D3D12_");
  }

  void finish() override {
    if (outstanding_.empty() && completed_.empty()) return;
    TreeBuilder tree(log_.crash);
    tree.begin_queue(std::move(queue_));
    DredListBuilder list(tree, completed_.size());
    std::uint64_t index = 0;
    const auto add = [&](const Operation& op) { list.add(index++, op.name, op.context, op.line); };
    std::for_each(completed_.rbegin(), completed_.rend(), add);  // They are listed newest first.
    std::ranges::for_each(outstanding_, add);

    completed_.clear();
    outstanding_.clear();
    queue_ = {};
  }

 private:
  struct Operation {
    std::string_view name;
    std::string context;
    std::uint64_t line = 0;
  };

  bool read_summary(std::string_view key, std::string_view value, const Line& line) {
    if (key == "DeviceRemovedReason") {
      Event event = log_.event(EventKind::device_lost, line);
      event.reason = parse_result_code(first_word(value));
      if (event.reason) log_.crash.add(std::move(event));
      log_.imply(log_.crash.application.api, Api::d3d12, line);
      log_.imply(log_.crash.application.platform, Platform::windows, line);
      return true;
    }
    // Zero means that no fault was recorded.
    return key == "PageFaultVA" &&
           (parse_hex(value).value_or(0) == 0 || log_.add_fault(line, parse_hex(value)));
  }

  bool read_allocations(std::string_view key, std::string_view value, const Line& line) {
    const bool freed = key.ends_with("RecentFreedAllocations");
    if (freed || key.ends_with("ExistingAllocations")) {
      if (value != "Count: 0") state_ = freed ? ResourceState::freed : ResourceState::live;
      return true;
    }
    // A node is listed by its pointer, and may be expanded after the other list has been shown.
    if (const auto pointer = contains(value, "_ALLOCATION_NODE") ? parse_hex(value) : std::nullopt) {
      if (node_states_.size() < limits::kResources)
        state_ = node_states_.try_emplace(*pointer, state_).first->second;
      return true;
    }
    std::vector<Resource>& resources = log_.crash.resources;
    if (key == "AllocationType" && contains(value, "TYPE_HEAP") && !resources.empty())
      resources.back().kind = ResourceKind::heap;
    if (key != "ObjectName") return false;
    log_.crash.add(Resource{
        .name = kept(quoted(value)), .state = state_, .listed_at_fault = true, .origin = log_.origin(line)});
    return true;
  }

  bool read_operations(std::string_view key, std::string_view value, const Line& line) {
    if (key == "CommandListDebugName") finish();
    if (key == "CommandQueueDebugName" && !quoted(value).empty())
      queue_ = log_.queue(quoted(value), "dred", line);
    if (key.ends_with("OutstandingOps") || key.ends_with("ReverseCompletedOps")) {
      list_ = key.ends_with("OutstandingOps") ? &outstanding_ : &completed_;
      restarts_ = true;
      return true;
    }
    if (list_ == nullptr) return key.ends_with("DebugName");
    if (key == "Context" && !list_->empty()) list_->back().context = kept(quoted(value));
    if (!value.starts_with("D3D12_AUTO_BREADCRUMB_OP_")) return key == "Context" || value.starts_with("Op:");

    if (restarts_) list_->clear();  // The same list, expanded again.
    restarts_ = false;
    if (queue_.name.empty()) queue_ = log_.queue("Unnamed queue", "dred", line);
    if (completed_.empty() && outstanding_.empty()) log_.add(EventKind::marker_report, line);
    const std::int64_t number = parse_integer(after(value, "(").value_or("")).value_or(-1);
    if (list_->size() <= limits::kMarkers)
      list_->push_back({dred_operation_name(static_cast<std::uint32_t>(number)), {}, line.number});
    return true;
  }

  ResourceState state_ = ResourceState::live;
  std::map<std::uint64_t, ResourceState> node_states_;
  Queue queue_;
  std::vector<Operation> completed_;  // Newest first.
  std::vector<Operation> outstanding_;
  std::vector<Operation>* list_ = nullptr;
  bool restarts_ = false;
};

}  // namespace

Grammar windbg_dred() {
  return block_grammar<WindbgDredParser>({"DeviceRemovedReason :", "PageFaultVA", "D3D12_AUTO_BREADCRUMB",
                                          "D3D12_DRED_ALLOC", "FreedAllocations", "ExistingAllocations"});
}

}  // namespace gpucrash
