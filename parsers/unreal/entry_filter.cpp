#include "parsers/unreal/entry_filter.h"

#include <stdexcept>

namespace gpucrash {
namespace {

// The categories that some parser reads, up to where their messages begin. The first seven bytes decide, so
// "LogD3D12RHI" stands for "LogD3D11RHI" too, and "LogRenderer" for "LogRendererCore".
constexpr std::string_view kReadCategories[] = {
    "LogD3D12RHI: ",
    "LogRHI: ",
    "LogRHICore: ",
    "LogVulkanRHI: ",
    "LogMetal: ",
    "LogAGX: ",
    "LogNvidiaAftermath: ",
    "LogRenderer: ",
    "LogSynthBenchmark: ",
    "LogInit: ",
    "LogLoad: ",
    "LogExit: ",
    "LogOutputDevice: ",
    "LogCore: ",
    "LogWindows: ",
    "LogLinux: ",
    "LogUnix: ",
    "LogMac: ",
    "LogIOS: ",
    "LogAndroid: ",
    "LogConfig: Set CVar [[",  // A third of a log; the variable's name serves as the opening.
};

}  // namespace

EntryFilter::EntryFilter(const std::vector<Opening>& openings) {
  for (const std::string_view name : kReadCategories) {
    Category& category = categories_[slot_of(four_bytes(&name[3]))];
    if (category.key != 0) throw std::logic_error("two categories share a slot; change the multiplier");
    category = {four_bytes(&name[3]), static_cast<std::uint8_t>(name.size()), name[name.size() - 2]};
  }
  for (const Opening opening : openings) openings_[opening_slot_of(four_bytes(opening.text))] = 1;
  for (const char* verbosity : {"Error", "Fatal", "Warning"})
    openings_[opening_slot_of(four_bytes(verbosity))] = 1;
}

bool EntryFilter::is_unread_category(std::string_view category) const {
  if (category.size() < 7) return !category.empty();
  const std::uint32_t key = four_bytes(&category[3]);
  return categories_[slot_of(key)].key != key;
}

}  // namespace gpucrash
