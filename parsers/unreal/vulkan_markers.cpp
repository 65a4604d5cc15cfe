// What the Vulkan RHI prints after a loss with -gpucrashdebugging, in versions without RHI breadcrumbs. AMD's
// lines are a stack. NVIDIA's name the last pass whose start reached each stage of the pipeline.
//
//   [VK_AMD_buffer_info] 1: Scene (CRC 0x5d1e07b2)
//   [VK_NV_device_diagnostic_checkpoints] 0: Stage 0x2000, BasePass (CRC 0x9a40c113)
//   [VK_NV_device_diagnostic_checkpoints] 1: Stage VK_PIPELINE_STAGE_... (0x00000001), Fog (CRC 0x7be2a01c)
#include "parsers/unreal/breadcrumb_tree.h"

namespace gpucrash {
namespace {

class VulkanMarkerParser final : public Parser {
 public:
  using Parser::Parser;

  bool read(const Line& line) override {
    const auto stacked = labelled(line.text, "[VK_AMD_buffer_info]");
    const auto entry = stacked ? stacked : labelled(line.text, "[VK_NV_device_diagnostic_checkpoints]");
    const auto index = parse_integer(entry.value_or(""));
    // Later versions print checkpoints without a CRC, beside breadcrumbs that say more.
    if (!index || !contains(*entry, " (CRC 0x")) return false;

    if (*index == 0 || tree_.queue() == nullptr) begin_queue(stacked ? Vendor::amd : Vendor::nvidia, line);
    const std::string_view name = after(before(*entry, " (CRC 0x"), stacked ? ":" : ",").value_or("");
    if (name.empty() || name == "<undefined>") return true;
    tree_.add(stacked ? static_cast<std::size_t>(*index) : 0,
              unreal_marker(name, MarkerState::active, line.number));
    return true;
  }

  // Any other source's markers say more, and these must not displace them from a signature.
  void finish() override {
    if (!log_.crash.queues.empty()) return;
    log_.crash.queues = std::move(found_.queues);
    for (Diagnostic& limit : found_.diagnostics) log_.crash.add(std::move(limit));
  }

 private:
  void begin_queue(Vendor vendor, const Line& line) {
    log_.imply(log_.crash.device.vendor, vendor, line);
    log_.imply_unreal(line);
    log_.imply(log_.crash.application.api, Api::vulkan, line);
    log_.add(EventKind::marker_report, line);
    Queue queue = log_.queue("Graphics queue", "vulkan_markers", line);
    queue.approximate = true;  // A pass that was reached may have ended too.
    tree_.begin_queue(std::move(queue));
  }

  Crash found_;
  TreeBuilder tree_{found_};
};

}  // namespace

Grammar unreal_vulkan_markers() {
  return keyword_grammar<VulkanMarkerParser>({"AMD_buffer_info]", "_checkpoints] "});
}

}  // namespace gpucrash
