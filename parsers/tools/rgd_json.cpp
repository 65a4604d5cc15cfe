#include "parsers/tools/rgd_json.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "model/limits.h"
#include "model/tree_builder.h"
#include "parsers/text/parser.h"

namespace gpucrash {
namespace {

using Json = nlohmann::json;

// These answer for a missing key or a wrong type as for an empty value.
const Json& member(const Json& object, const char* key) {
  static const Json kNull;
  const auto found = object.find(key);
  return found == object.end() ? kNull : *found;
}

std::string text_of(const Json& object, const char* key) {
  const Json& value = member(object, key);
  return value.is_string() ? kept(value.get_ref<const std::string&>()) : "";
}

std::optional<std::uint64_t> number_of(const Json& object, const char* key) {
  const Json& value = member(object, key);
  return value.is_number_unsigned() ? std::optional(value.get<std::uint64_t>()) : std::nullopt;
}

void add_events(const Json& events, std::size_t depth, TreeBuilder& tree) {
  for (const Json& event : events) {
    if (!event.is_object()) continue;
    const std::string status = text_of(event, "execution_status");
    Marker marker{.name = text_of(event, "name"),
                  .shader_running = member(event, "has_correlated_running_wave") == true};
    marker.state = status == "in_progress" ? MarkerState::active
                                           : enum_named<MarkerState>(status).value_or(MarkerState::unknown);
    // Nothing tells an application's markers from commands but the commands' names.
    constexpr std::string_view kCommands[] = {
        "Draw",         "DrawIndexed",  "DrawIndirect", "DrawIndexedIndirect", "Dispatch", "DispatchIndirect",
        "DispatchMesh", "DispatchRays", "Barrier"};
    if (!event.contains("events") && std::ranges::count(kCommands, marker.name) > 0)
      marker.kind = MarkerKind::command;
    if (tree.add(depth, std::move(marker)) != nullptr) add_events(member(event, "events"), depth + 1, tree);
  }
}

void add_fault(const Json& summary, const Line& line, Log& log) {
  log.add_fault(line, number_of(summary, "offending_va"));
  for (const Json& listed : member(summary, "resource_information")) {
    Resource resource{.name = text_of(listed, "name"), .listed_at_fault = true};
    if (resource.name.empty()) resource.name = "(unnamed)";
    for (const Json& step : member(listed, "resource_timeline")) {
      if (step.is_array() && !step.empty() && step.back() == "destroy") resource.state = ResourceState::freed;
    }
    resource.origin = {log.file, line.number,
                       resource.name + (resource.state == ResourceState::freed ? ": destroy" : "")};
    log.crash.add(std::move(resource));
  }
}

// The parsed tree has no positions, so a fact is placed at the line of its key.
Line line_of(std::string_view text, std::string_view key) {
  const std::size_t at = text.find(key);
  if (at == text.npos) return {};
  const std::string_view rest = text.substr(at, 200);
  return {.number = static_cast<std::uint64_t>(std::ranges::count(text.substr(0, at), '\n')) + 1,
          .entry = rest.substr(0, rest.find_first_of("\r\n,{["))};
}

}  // namespace

bool is_rgd_json(std::string_view head) {
  return contains(head.substr(0, 100), "{") &&
         contains_any(head, {"\"crash_analysis_file\"", "\"execution_marker_tree\""});
}

void read_rgd_json(std::string_view text, const std::string& file, Crash& crash) {
  Log log(file, crash);
  crash.recognized = true;
  const bool too_deep = json_depth(text) > limits::kJsonDepth;
  // A paste may have a fence or a remark around it.
  const std::string_view object = text.substr(0, text.rfind('}') + 1);
  const Json report =
      too_deep ? Json()
               : Json::parse(object.substr(std::min(object.find('{'), object.size())), nullptr, false);
  if (too_deep) {
    log.note(DiagnosticKind::limit, "values nest more than 256 deep, so the report is not read", 0);
  } else if (!report.is_object()) {
    log.note(DiagnosticKind::damaged, "the report is cut short or is not valid JSON", 0);
  }

  const Line start = line_of(text, contains(text, "\"crash_analysis_file\"") ? "\"crash_analysis_file\""
                                                                             : "\"execution_marker_tree\"");
  log.add(EventKind::device_lost, start);
  log.imply(crash.device.vendor, Vendor::amd, start);
  if (!report.is_object()) return;

  const Json& header = member(report, "crash_analysis_file");
  log.set(crash.application.process, base_name(text_of(header, "crashing_process_path")), start);
  log.imply(crash.application.api, api_named_in(text_of(header, "api")), start);
  const Json& gpus = member(member(report, "system_info"), "gpu");
  if (gpus.is_array() && !gpus.empty())
    log.set(crash.device.name, text_of(gpus[0], "name"), line_of(text, "\"gpu\""));

  TreeBuilder tree(crash);
  const Line tree_line = line_of(text, "\"execution_marker_tree\"");
  for (const Json& buffer : member(report, "execution_marker_tree")) {
    const std::string name = "Command buffer " + to_hex(number_of(buffer, "cmd_buffer_id").value_or(0));
    tree.begin_queue(
        log.queue(name + " (" + text_of(buffer, "cmd_buffer_queue_type") + ")", "rgd", tree_line));
    add_events(member(buffer, "events"), 0, tree);
  }

  const Json& faults = member(report, "page_fault_summary");
  if (faults.is_array() && !faults.empty())
    return add_fault(faults[0], line_of(text, "\"offending_va\""), log);
  log.add(EventKind::fault_excluded, start, "but this JSON would omit a fault at address zero");
}

}  // namespace gpucrash
