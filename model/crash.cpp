#include "model/crash.h"

#include <algorithm>
#include <utility>

#include "model/limits.h"

namespace gpucrash {

void Crash::add(Event event) {
  std::uint32_t& count = event_counts[static_cast<std::size_t>(event.kind)];
  if (count > limits::kEventsOfOneKind && !event.reason && !(event.code && event.code->means_device_lost()))
    return;
  // A flood of harmless failed calls must not crowd out the one that lost the device.
  if (count >= 2 * limits::kEventsOfOneKind) return;
  if (++count == limits::kEventsOfOneKind + 1) {
    add(Diagnostic{DiagnosticKind::limit,
                   "an error or warning repeats over 1,000 times; later ones are not kept", event.origin.file,
                   event.origin.line});
  }
  events.push_back(std::move(event));
}

void Crash::add(Resource resource) {
  // Those that hold the fault address matter most, and are often listed after their neighbours.
  if (resources.size() < limits::kResources * (resource.listed_at_fault ? 2 : 1)) {
    resources.push_back(std::move(resource));
  } else {
    add(Diagnostic{DiagnosticKind::limit, "more than 1,000 resources are listed; the rest are not kept",
                   resource.origin.file, resource.origin.line});
  }
}

void Crash::add(Attachment attachment) {
  const bool listed = std::any_of(attachments.begin(), attachments.end(),
                                  [&](const Attachment& other) { return other.name == attachment.name; });
  if (!listed && attachments.size() < limits::kListLength) attachments.push_back(std::move(attachment));
}

void Crash::add(Diagnostic diagnostic) {
  const bool listed = std::any_of(diagnostics.begin(), diagnostics.end(), [&](const Diagnostic& other) {
    return other.message == diagnostic.message && other.file == diagnostic.file;
  });
  if (!listed && diagnostics.size() < limits::kListLength) diagnostics.push_back(std::move(diagnostic));
}

void Crash::add_personal_word(std::string_view word) {
  const bool listed = std::find(personal_words.begin(), personal_words.end(), word) != personal_words.end();
  if (!word.empty() && !listed && personal_words.size() < limits::kListLength) {
    personal_words.emplace_back(word.substr(0, limits::kTextBytes));
  }
}

Vendor vendor_from_id(std::uint32_t pci_id) {
  switch (pci_id) {
    case 0x10DE: return Vendor::nvidia;
    case 0x1002: return Vendor::amd;
    case 0x8086: return Vendor::intel;
    case 0x106B: return Vendor::apple;
    case 0x5143: return Vendor::qualcomm;
    case 0x13B5: return Vendor::arm;
    case 0x1414: return Vendor::microsoft;
    default: return Vendor::unknown;
  }
}

Vendor vendor_from_name(std::string_view adapter) {
  constexpr std::pair<std::string_view, Vendor> kBrands[] = {{"NVIDIA", Vendor::nvidia},
                                                             {"GeForce", Vendor::nvidia},
                                                             {"Quadro", Vendor::nvidia},
                                                             {"TITAN", Vendor::nvidia},
                                                             {"AMD", Vendor::amd},
                                                             {"Radeon", Vendor::amd},
                                                             {"Intel", Vendor::intel},
                                                             {"Apple", Vendor::apple},
                                                             {"Adreno", Vendor::qualcomm},
                                                             {"Mali", Vendor::arm},
                                                             {"Microsoft", Vendor::microsoft}};
  for (const auto& [brand, vendor] : kBrands) {
    if (adapter.find(brand) != std::string_view::npos) return vendor;
  }
  return Vendor::unknown;
}

}  // namespace gpucrash
