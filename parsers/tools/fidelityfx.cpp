// AMD FidelityFX Breadcrumbs.
//
//   <Frame 3318>
//    - [>] Queue type <0>, submission no. 1, command list 2: "World"
//       ├─[>] Surface fill
//       │  ├─[>] DRAW_INDEXED 2: "Riverbed", graphics pipeline [ VS: RiverbedVS | PS: RiverbedPS ]
#include "model/tree_builder.h"
#include "parsers/text/parser.h"
#include "parsers/text/pattern.h"
#include "parsers/tools/drawn_tree.h"

namespace gpucrash {
namespace {

constinit const Pattern kPipeline(
    R"(, (?:compute |ray tracing |graphics )?pipeline(?: ".*")?(?: \[ .* \])?$)");
constinit const Pattern kNamedCommand(R"re(^([A-Z][A-Z0-9_]+)(?: \d+)?: "(.*)"$)re");
// A pass's bare name may be in capitals too, so an unnamed command is known by its first word.
constinit const Pattern kUnnamedCommand(
    R"(^((?:BEGIN|BIND|BLIT|BUILD|CLEAR|COPY|DISCARD|DISPATCH|DRAW|EMIT|END|EXECUTE|FILL|PIPELINE|PRESENT|RESET|RESOLVE|)"
    R"(RESOURCE|SET|TRACE|UPDATE|WAIT|WRITE|ATOMIC|BARRIER)(?:_[A-Z0-9_]+)?)(?: \d+)?$)");

Marker marker_of(const DrawnRow& row, std::uint64_t line) {
  const std::string_view pipeline = contains(row.label, "pipeline") ? kPipeline.find(row.label)[0] : "";
  const std::string_view label = row.label.substr(0, row.label.size() - pipeline.size());
  Marker marker{.name = kept(label),
                .state = row.state,
                .detail = kept(pipeline.substr(pipeline.empty() ? 0 : 2)),
                .line = line};
  if (const Match named = label.ends_with('"') ? kNamedCommand.find(label) : Match()) {
    marker.name = kept(named[2]);
    marker.detail = kept(std::string(named[1]) + std::string(pipeline));
  } else if (kUnnamedCommand.find(label)) {
    marker.kind = MarkerKind::command;
  }
  return marker;
}

class FidelityFxParser final : public Parser {
 public:
  using Parser::Parser;

  bool read(const Line& line) override {
    const std::string_view text = trim(line.text);
    if (read_header(text, line)) return true;
    if (text == "[BREADCRUMBS]") return report(line);
    if (text.starts_with("<Frame ") && text.ends_with('>')) {
      frame_ = {
          .name = kept(text.substr(1, text.size() - 2)), .kind = MarkerKind::container, .line = line.number};
      return true;
    }
    const std::optional<DrawnRow> row = parse_drawn_row(line.text);
    if (!row) return text == "- No command lists";
    if (row->label.starts_with("Queue type <")) return begin_list(*row, line);
    if (in_list_) tree_.add(row->column + 2, marker_of(*row, line.number));
    return in_list_;
  }

 private:
  bool read_header(std::string_view text, const Line& line) {
    if (text == "[ADAPTER INFO]" || text == "[VkPhysicalDeviceProperties]") {
      log_.imply(log_.crash.application.api, text == "[ADAPTER INFO]" ? Api::d3d12 : Api::vulkan, line);
      name_label_ = text == "[ADAPTER INFO]" ? "Description:" : "deviceName:";
      return true;
    }
    const auto name = name_label_.empty() ? std::nullopt : labelled(text, name_label_);
    if (name) name_label_ = {};
    return name && log_.set(log_.crash.device.name, *name, line);
  }

  bool report(const Line& line) {
    reported_ = true;
    return log_.add(EventKind::marker_report, line);
  }

  // Lists of different queues alternate, so each list is a queue of its own.
  bool begin_list(const DrawnRow& row, const Line& line) {
    if (!reported_) report(line);
    tree_.begin_queue(log_.queue(before(row.label, ","), "fidelityfx", line));
    frame_.state = row.state;
    if (!frame_.name.empty()) tree_.add(0, frame_);
    const std::string_view list = after(row.label, "command list").value_or("");
    const auto name = after(list, ": \"");
    tree_.add(1, {.name = name ? kept(name->substr(0, name->rfind('"'))) : "Command list " + kept(list),
                  .state = row.state,
                  .kind = MarkerKind::container,
                  .line = line.number});
    in_list_ = true;
    return true;
  }

  std::string_view name_label_;
  bool reported_ = false;
  bool in_list_ = false;
  Marker frame_;
  TreeBuilder tree_{log_.crash};
};

}  // namespace

Grammar fidelityfx() {
  return block_grammar<FidelityFxParser>(
      {"[ADAPTER INFO]", "[VkPhysicalDeviceProperties]", "deviceName:", "[BREADCRUMBS]", "] Queue type <"});
}

}  // namespace gpucrash
