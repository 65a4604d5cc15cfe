// The NVIDIA kernel driver's Xid reports, and the failures that it logs without one.
//
//   NVRM: Xid (PCI:0000:1a:00): 31, pid=8643, name=skiff, Ch 00000051, intr 00000000. MMU Fault: ENGINE ...
#include <algorithm>

#include "parsers/kernel/record.h"

namespace gpucrash {
namespace {

struct Xid {
  std::int64_t first;
  std::int64_t last;
  EventKind kind;
  std::string_view meaning;
  bool follow_up = false;
  bool doubtful = false;
};

constexpr Xid kXids[] = {
    {8, 8, EventKind::timeout, "the watchdog saw the GPU stop making progress"},
    {13, 13, EventKind::device_lost, "the graphics engine or a shader raised an exception"},
    {31, 31, EventKind::page_fault, "the GPU's memory unit faulted"},
    // Some games give this one every time.
    {.first = 32,
     .last = 32,
     .kind = EventKind::driver_failure,
     .meaning = "the command stream was corrupt",
     .doubtful = true},
    {38, 38, EventKind::driver_failure, "the driver's firmware failed"},
    {43, 43, EventKind::device_lost, "a channel was stopped after an application's fault", true},
    {44, 44, EventKind::driver_failure, "the graphics engine faulted during a context switch"},
    {45, 45, EventKind::reset_victim,
     "a channel was cleaned up because of something else, or its process was killed", true},
    {46, 46, EventKind::timeout, "the GPU stopped processing"},
    {48, 48, EventKind::driver_failure, "video memory had an uncorrectable error"},
    {56, 56, EventKind::driver_failure, "the display engine failed"},
    {61, 61, EventKind::driver_failure, "an internal microcontroller hit a breakpoint"},
    {62, 62, EventKind::driver_failure, "an internal microcontroller halted"},
    {63, 63, EventKind::notice, "a page of video memory was retired"},
    {64, 64, EventKind::driver_failure, "a page of video memory could not be retired"},
    {69, 69, EventKind::device_lost, "the graphics engine rejected a command"},
    {74, 74, EventKind::driver_failure, "NVLink failed"},
    {79, 79, EventKind::driver_failure, "the GPU fell off the bus"},
    {92, 92, EventKind::notice, "video memory had many corrected errors"},
    {94, 94, EventKind::driver_failure, "video memory had a contained error"},
    {95, 95, EventKind::driver_failure, "video memory had an uncontained error"},
    {109, 109, EventKind::timeout, "a context switch timed out"},
    {119, 119, EventKind::driver_failure, "the GSP firmware stopped answering"},
    {120, 120, EventKind::driver_failure, "the GSP firmware failed"},
    {144, 150, EventKind::driver_failure, "NVLink failed"},
    {154, 154, EventKind::driver_failure, "the GPU needs a recovery action", true},
};

constexpr Xid kUnlistedXid = {0, 0, EventKind::device_lost,
                              "a code that gpucrash does not know; see NVIDIA's Xid catalog"};

// "faulted @ 0x17_00592000. Fault is of type FAULT_PDE ACCESS_TYPE_VIRT_READ"
void read_fault(std::string_view text, Event& fault) {
  if (const auto address = after(text, "faulted @")) {
    std::string digits(first_word(*address));
    std::erase(digits, '_');
    fault.address = parse_hex(digits);
  }
  const std::string_view access = first_word(after(text, "ACCESS_TYPE_").value_or(""));
  if (access.ends_with("READ")) fault.access = "read";
  if (access.ends_with("WRITE")) fault.access = "write";
}

// The rest of an Xid 31 that was wrapped when it was pasted.
bool read_wrapped_fault(const KernelRecord& record) {
  constexpr std::uint64_t kMostLines = 4;
  std::vector<Event>& events = record.log.crash.events;
  if (events.empty() || events.back().subject != "Xid 31" ||
      record.line.number >= events.back().origin.line + kMostLines)
    return false;
  read_fault(record.text, events.back());
  return true;
}

bool read_xid(const KernelRecord& record, std::int64_t code, std::string_view rest) {
  const Xid* xid =
      std::ranges::find_if(kXids, [&](const Xid& row) { return row.first <= code && code <= row.last; });
  if (xid == std::end(kXids)) xid = &kUnlistedXid;
  const std::string label = "Xid " + std::to_string(code);
  Event event = record.event(xid->kind, label, label + ": " + std::string(xid->meaning));
  event.follow_up = xid->follow_up;
  event.doubtful = xid->doubtful;
  if (contains(rest, " Nonfatal ")) {
    event.kind = EventKind::notice;
    event.detail = label + ": an error that the driver calls not fatal";
  }
  if (const auto cause = after(rest, "caused by previous Xid"))
    event.detail = label + ": a channel was cleaned up after Xid " + kept(first_word(*cause));

  const std::string_view name = before(after(rest, "name=").value_or(""), ",");
  if (!contains(name, "<unknown>")) event.process = kept(name);
  if (code == 13 &&
      contains_any(lower_case(rest), {"out of range address", "illegal address", "mmu fault"})) {
    event.kind = EventKind::page_fault;
  }
  read_fault(rest, event);
  return record.add(std::move(event));
}

bool read_record(const KernelRecord& record) {
  const std::string_view text = record.text;
  if (const auto xid = after(text, "Xid (")) {
    const std::string_view rest = after(*xid, "):").value_or("");
    const auto code = parse_integer(rest);
    return code && read_xid(record, *code, rest);
  }
  if (contains_any(text, {"faulted @", "ACCESS_TYPE_"})) return read_wrapped_fault(record);
  if (contains(text, "Rate limiting GSP RPC error"))
    return record.add_unless_explained(EventKind::driver_failure, "Xid 119",
                                       "the GSP firmware stopped answering");
  if (contains(text, "NVRM") && contains(text, "fallen off the bus")) {
    return record.add(EventKind::driver_failure, "Xid 79", "the GPU fell off the bus");
  }
  // The Xid after it says the same, and names the process.
  if (contains(text, "GPU is probably locked"))
    return record.add_unless_explained(EventKind::timeout, {},
                                       "the watchdog saw the GPU stop making progress");
  if (contains(text, "RmInitAdapter failed"))
    return record.add_unless_explained(EventKind::driver_failure, "nvidia start",
                                       "the driver could not start the GPU");
  if (contains(text, "Failed to allocate NVKMS memory")) return record.add(EventKind::allocation_failed);
  if (contains(text, "NV_ERR_NO_MEMORY"))
    return record.add(EventKind::allocation_failed, {}, "the driver gives this code for system memory too");
  // NVRM: loading NVIDIA UNIX Open Kernel Module for x86_64  535.54.03  Release Build
  if (const auto module = text.starts_with("NVRM: loading") ? after(text, "Kernel Module") : std::nullopt) {
    const std::string_view version = before(after(*module, "  ").value_or(*module), " ");
    const std::string_view number = module->starts_with("for ") ? version : before(*module, " ");
    record.log.set(record.log.crash.device.driver_version, number, record.line);
  }
  return text.starts_with("NVRM");
}

bool read(const Line& line, Log& log) {
  return read_records(line, log, Vendor::nvidia, read_record);
}

}  // namespace

Grammar nvidia_kernel() {
  return line_grammar<read>({"NVRM: Xid", "NVRM: GPU", "NVRM: loading", "fallen off the bus",
                             "probably locked", "NV_ERR_NO_MEMORY", "NVKMS memory", "faulted @",
                             "ACCESS_TYPE_", "GSP RPC error", "RmInitAdapter"});
}

}  // namespace gpucrash
