// DRED's operation lists, as Unreal prints them.
//
//   DRED: Commandlist "FD3D12CommandList (GPU 0)" on CommandQueue "3D Queue (GPU 0)", 7 completed of 15
//     Op: 6, BeginEvent [RippleRelax] - LAST COMPLETED
//     Op: 7, Dispatch
#include "model/dred.h"

#include "model/limits.h"
#include "parsers/unreal/breadcrumb_tree.h"

namespace gpucrash {
namespace {

class DredParser final : public Parser {
 public:
  using Parser::Parser;

  bool read(const Line& line) override {
    const std::string_view text = trim(line.text);
    if (const auto message = labelled(text, "DRED:")) return read_message(*message, line);
    if (const auto operation = labelled(text, "Op:")) return read_operation(*operation, line);
    if (!queue_ || !line.category.empty()) return false;
    // What is left may be the end of a wrapped line.
    if (operations_.empty()) return read_completed(text);
    if (!is_wrapped(operations_.back().text)) return false;
    operations_.back().text += ' ' + kept(text);
    return true;
  }

  // The list is held back until it ends, because a paste may lack the heading that says how far it got.
  void finish() override {
    if (!queue_) return;
    for (const Operation& operation : operations_) {
      if (!completed_ && without_flag(operation.text).size() != operation.text.size())
        completed_ = operation.index + 1;
    }
    tree_.begin_queue(std::move(*queue_));
    if (completed_) add_operations(*completed_);
    queue_.reset();
    completed_.reset();
    operations_.clear();
  }

 private:
  struct Operation {
    std::uint64_t index = 0;
    std::string text;
    std::uint64_t line = 0;
  };

  static std::string_view without_flag(std::string_view text) {
    const std::size_t dash = text.rfind(" - ");
    return dash != text.npos && lower_case(text.substr(dash)).starts_with(" - last") ? text.substr(0, dash)
                                                                                     : text;
  }

  static bool is_wrapped(std::string_view text) {
    return text.size() < limits::kTextBytes && contains(text, "[") && !without_flag(text).ends_with(']');
  }

  bool read_message(std::string_view text, const Line& line) {
    if (line.verbosity != Verbosity::error && !line.category.empty()) return false;
    // The engine asks DRED only once the device is lost, even when DRED then has nothing to say.
    if (text.starts_with("Last tracked GPU operations") || text.starts_with("No breadcrumb head")) {
      log_.imply(log_.crash.application.api, Api::d3d12, line);
      return log_.add(EventKind::marker_report, line);
    }
    if (!text.starts_with("Commandlist")) return false;
    finish();
    queue_ = log_.queue(before(after(text, "CommandQueue \"").value_or("Unnamed queue"), "\""), "dred", line);
    read_completed(text);
    return log_.add(EventKind::marker_report, line);
  }

  bool read_completed(std::string_view text) {
    if (!contains(text, "completed of")) return false;
    const std::string_view front = before(text, "completed of");
    if (const auto count = parse_integer(front.substr(front.rfind(' ') + 1))) completed_ = *count;
    return true;
  }

  bool read_operation(std::string_view text, const Line& line) {
    const auto index = parse_integer(text);
    const auto rest = after(text, ",");
    if (!index || !rest) return false;
    if (!queue_) queue_ = log_.queue("Unnamed queue", "dred", line);
    if (operations_.size() <= limits::kMarkers) {
      operations_.push_back(
          {static_cast<std::uint64_t>(*index), shortened(*rest, 2 * limits::kTextBytes), line.number});
    }
    return true;
  }

  void add_operations(std::uint64_t completed) {
    DredListBuilder list(tree_, completed);
    for (const Operation& operation : operations_) {
      const std::string_view text = without_flag(operation.text);
      std::string_view context = after(text, "[").value_or("");
      if (context.ends_with(']')) context.remove_suffix(1);
      list.add(operation.index, before(text, "["), kept(context), operation.line);
    }
    if (tree_.queue() == nullptr) return;
    for (Marker& root : tree_.queue()->markers) {
      if (root.kind == MarkerKind::pass) root.kind = unreal_marker(root.name, root.state, root.line).kind;
    }
  }

  TreeBuilder tree_{log_.crash};
  std::optional<Queue> queue_;
  std::optional<std::uint64_t> completed_;
  std::vector<Operation> operations_;
};

}  // namespace

Grammar unreal_dred() {
  return block_grammar<DredParser>(
      {"DRED: Last", "DRED: No b", "DRED: Commandlist", ", BeginEvent", "LAST COMPLETED"});
}

}  // namespace gpucrash
