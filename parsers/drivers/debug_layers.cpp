// The Direct3D debug layer and the Vulkan validation layers: a removal's reason, and errors counted by id.
#include <algorithm>

#include "model/limits.h"
#include "parsers/text/parser.h"
#include "parsers/text/pattern.h"

namespace gpucrash {
namespace {

// Validation Error: [ VUID-vkCmdDraw-None-02699 ] Object 0: ...
constinit const Pattern kVulkanId(R"((?:VUID|SYNC-HAZARD|UNASSIGNED)-[\w.-]*\w)");
// D3D12 ERROR: ID3D12CommandList::Close: ... [ RESOURCE_MANIPULATION ERROR #527: INVALID_SUBRESOURCE_STATE]
constinit const Pattern kDirect3dId(R"( (?:ERROR|CORRUPTION) #\d+: (\w+) ?\])");

class DebugLayerParser final : public Parser {
 public:
  using Parser::Parser;

  bool read(const Line& line) override {
    const std::string_view text = trim(line.text);
    if (read_removal(text, line)) return true;
    if (contains_any(text, {"VUID-", "SYNC-HAZARD-", "UNASSIGNED-"})) {
      // A message names its id several times, on lines of their own in recent layers.
      const bool opens_error =
          contains_any(text, {"Validation Error", "(ERROR", "ERROR:", "Error:", "error:"});
      const bool repeats = contains(text, "spec states") && !contains(text, "Validation Error");
      if (opens_error && !repeats) count(kVulkanId.find(text)[0], line);
      return true;
    }
    if (const Match match = contains(text, " #") ? kDirect3dId.find(text) : Match())
      return count(match[1], line);
    // Unreal relays the debug layer without its ids; the function's name is the next best.
    const auto relayed = labelled(text, "[D3DDebug]");
    return relayed && (line.verbosity != Verbosity::error || count(before(*relayed, ": "), line));
  }

  void finish() override {
    if (removal_) log_.crash.add(std::move(*removal_));
    removal_.reset();
  }

 private:
  // ID3D12Device::RemoveDevice: Device removal has been triggered for the following reason (DXGI_ERROR_...
  bool read_removal(std::string_view text, const Line& line) {
    constexpr std::uint64_t kMostWrappedLines = 12;
    if (text.ends_with(": Removing Device.")) return log_.add(EventKind::device_lost, line);
    if (contains(text, "::RemoveDevice:")) {
      finish();
      removal_ = log_.event(EventKind::device_lost, line);
      log_.imply(log_.crash.application.api, api_named_in(text), line);
    }
    if (removal_ && line.number - removal_->origin.line > kMostWrappedLines) finish();
    if (!removal_) return false;
    if (const std::size_t code = text.find("DXGI_ERROR_"); code != text.npos && !removal_->reason) {
      removal_->reason = parse_result_code(first_word(text.substr(code)));
    }
    if (contains(text, "NOT_AT_FAULT")) removal_->kind = EventKind::reset_victim;
    if (contains(text, "_AT_FAULT")) finish();
    return true;
  }

  // Errors after a loss are its consequences, and are not counted.
  bool count(std::string_view id, const Line& line) {
    const std::vector<Event>& events = log_.crash.events;
    for (; events_seen_ < events.size(); ++events_seen_) {
      const Event& event = events[events_seen_];
      lost_ = lost_ || event.has_loss_code() || event.kind == EventKind::device_lost ||
              event.kind == EventKind::timeout;
    }
    if (lost_ || id.empty()) return true;
    id = id.substr(0, limits::kTextBytes);
    std::vector<ValidationCount>& counts = log_.crash.validation;
    if (const auto known = std::ranges::find(counts, id, &ValidationCount::id); known != counts.end()) {
      ++known->count;
    } else if (counts.size() < limits::kListLength) {
      counts.push_back({std::string(id), 1, log_.origin(line)});
    }
    return true;
  }

  std::optional<Event> removal_;
  std::size_t events_seen_ = 0;
  bool lost_ = false;
};

}  // namespace

Grammar debug_layers() {
  return block_grammar<DebugLayerParser>(
      {"::RemoveDevice", "Removing Device.", "[ VUID-v", "[ VUID-V", "VUID-vkC", "VUID-vkQ", "VUID-Runtime",
       "VUID-Standalone", "SYNC-HAZARD-", "UNASSIGNED-", " ERROR #", "CORRUPTION #", "[D3DDebug]"});
}

}  // namespace gpucrash
