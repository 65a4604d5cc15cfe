// VK_EXT_device_fault's addresses, as Unreal and Godot print them. An instruction pointer is no memory fault.
//
//   - VK_DEVICE_FAULT_ADDRESS_TYPE_READ_INVALID_EXT : 0x00000001C93E5000 (range:...)
//
//   Type            : READ_INVALID
//   Reported address: 11674083328
#include "parsers/text/parser.h"
#include "parsers/text/pattern.h"

namespace gpucrash {
namespace {

constinit const Pattern kInvalidAccess(
    R"((READ|WRITE|EXECUTE)_INVALID(?:_EXT|_KHR)?\s*(?:$|[:,]?\s*(0x[0-9a-fA-F]+)))");

class VulkanFaultParser final : public Parser {
 public:
  using Parser::Parser;

  bool read(const Line& line) override {
    const std::string_view text = trim(line.text);
    if (text.starts_with("DEVICE FAULT REPORT")) return log_.add(EventKind::device_lost, line);
    if (const auto address = after(text, "Reported address:"); address && !access_.empty()) {
      const auto signed_address = parse_integer(*address);  // A high address prints as negative.
      log_.add_fault(
          line,
          address->starts_with("0x") ? parse_hex(*address) : std::optional<std::uint64_t>(signed_address),
          access_);
      access_.clear();
      return true;
    }
    const Match match = contains(text, "_INVALID") ? kInvalidAccess.find(text) : Match();
    if (!match) return false;
    log_.imply(log_.crash.application.api, Api::vulkan, line);
    if (!match[2].empty()) return log_.add_fault(line, parse_hex(match[2]), lower_case(match[1]));
    access_ = lower_case(match[1]);
    return true;
  }

 private:
  std::string access_;  // Of the address on the next line.
};

}  // namespace

Grammar vulkan_fault() {
  return block_grammar<VulkanFaultParser>(
      {"DEVICE FAULT REPORT", "READ_INVALID", "WRITE_INVALID", "EXECUTE_INVALID"});
}

}  // namespace gpucrash
