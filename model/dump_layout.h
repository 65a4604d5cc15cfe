// The .gcdump file, declared once for its writer and its reader. docs/dump-format.md explains it.
//
// Stored dumps must stay readable: only add sections, enumerators, flags, and fields at a record's end.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>
#include <type_traits>

#if defined(__BYTE_ORDER__) && __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "Dumps are little-endian, and are copied to and from these structures as they are."
#endif

namespace gpucrash::dump {

inline constexpr std::string_view kMagic{"\x89GCDUMP\n", 8};
inline constexpr std::uint32_t kVersion = 1;  // Raised only by a change that older readers would misread.

// UTF-8 that ends at a zero byte or fills the field.
template <std::size_t Size>
struct Text {
  char bytes[Size];

  [[nodiscard]] std::string_view view() const {
    const void* end = std::memchr(bytes, 0, Size);
    return {bytes, end ? static_cast<std::size_t>(static_cast<const char*>(end) - bytes) : Size};
  }

  // Text that does not fit is cut between characters.
  void assign(std::string_view text) { write_at(0, text); }
  void append(std::string_view text) { write_at(view().size(), text); }

 private:
  void write_at(std::size_t start, std::string_view text) {
    std::size_t length = text.size();
    if (length > Size - start) {
      length = Size - start;
      while (length > 0 && (text[length] & 0xC0) == 0x80) --length;
    }
    // Not memcpy, which GCC turns into a string instruction that is slow for short text.
    if (length > 0) std::memmove(bytes + start, text.data(), length);
    if (start + length < Size) bytes[start + length] = 0;
  }
};

struct Header {
  static constexpr std::uint32_t kChecksummed = 1;  // Clear in a flight recorder, which never stops changing.

  char magic[8];
  std::uint32_t version;
  std::uint32_t directory_offset;
  std::uint32_t section_size;
  std::uint32_t section_count;
  std::uint32_t flags;
  std::uint32_t checksum;  // Of the header up to this field, then the directory.
};

enum class SectionKind : std::uint32_t {
  unused,
  status,
  setup,
  queues,
  submissions,
  progress,
  markers,
  pipelines,
  resources,
  findings,
  dred_lists,
  dred_operations,
  dred_contexts,
};
inline constexpr std::size_t kSectionKindCount = static_cast<std::size_t>(SectionKind::dred_contexts) + 1;

// A directory entry. Every section is an array of records of one size.
struct Section {
  SectionKind kind;
  std::uint32_t record_size;
  std::uint32_t record_count;
  std::uint32_t checksum;  // Of `kind`, then the records.
  std::uint64_t offset;
};

enum class Ending : std::uint32_t { running, closed, requested, call_failed, device_lost, watchdog };
enum class Overrun : std::uint32_t { none, slow, stuck };

// Why the file exists, and what did not fit in it.
struct Status {
  static constexpr SectionKind kSection = SectionKind::status;

  Ending ending;
  std::int32_t result;  // The VkResult or HRESULT that the application passed, or zero.
  std::int32_t reason;  // From GetDeviceRemovedReason, or zero.
  Overrun overrun;      // The next three fields describe it.
  std::uint32_t overrun_queue;
  std::uint32_t overrun_ms;  // How long the work had run.
  std::uint32_t still_ms;    // How long its markers had stood still.
  std::uint32_t limit_ms;
  std::uint64_t frame;
  std::int64_t unix_time;
  std::uint64_t dropped_markers;
  std::uint64_t dropped_lists;
  std::uint64_t dropped_submissions;
  std::uint64_t dropped_pipelines;
  std::uint64_t dropped_resources;
};

enum class Api : std::uint32_t { other, d3d12, vulkan };
enum class Platform : std::uint32_t { other, windows, linux_os, apple, android };

// What stays the same for a whole run.
struct Setup {
  static constexpr SectionKind kSection = SectionKind::setup;
  static constexpr std::uint32_t kMirrored = 1;  // Progress is a copy of the GPU's buffer, made at intervals.

  Api api;
  Platform platform;
  std::uint32_t vendor_id;
  std::uint32_t device_id;
  std::uint32_t flags;
  Text<108> method;  // How markers were written, for people to read.
  Text<128> device;
  Text<128> driver;
  Text<128> application;
  Text<64> build;
  Text<64> engine_version;
  Text<256> sync_filter;  // Empty when sync mode is off.
};

enum class QueueType : std::uint32_t { other, graphics, compute, copy };

struct Queue {
  static constexpr SectionKind kSection = SectionKind::queues;

  std::uint32_t id;  // Zero in an empty record, here and in the tables below.
  QueueType type;
  Text<56> name;
};

// One execution of one command list.
struct Submission {
  static constexpr SectionKind kSection = SectionKind::submissions;
  static constexpr std::uint32_t kFinished = 1;    // Seen to finish. Progress may be a later execution's.
  static constexpr std::uint32_t kUnobserved = 2;  // Progress says nothing about this execution.

  std::uint64_t sequence;  // Order of submission, from 1. Zero in an empty record.
  std::uint64_t frame;
  std::uint32_t list;
  std::uint32_t queue;
  std::uint32_t marker_count;
  std::uint32_t flags;
};

// The words that the GPU writes for the marker at the same position. Only the id of its list means "written".
struct Progress {
  static constexpr SectionKind kSection = SectionKind::progress;

  std::uint32_t begin;
  std::uint32_t end;
};

// Indexed by Marker::type.
inline constexpr std::array kMarkerTypeNames{"Pass",         "RenderPass",
                                             "Draw",         "DrawIndexed",
                                             "DrawIndirect", "DrawMesh",
                                             "Dispatch",     "DispatchIndirect",
                                             "TraceRays",    "BuildAccelerationStructure",
                                             "Copy",         "Clear",
                                             "Resolve",      "Barrier",
                                             "Query",        "ExecuteCommands"};

struct Marker {
  static constexpr SectionKind kSection = SectionKind::markers;
  static constexpr std::uint8_t kUnwritten = 1;  // The GPU could not be asked to write its progress.
  static constexpr std::uint8_t kSynced = 2;     // Sync mode put a barrier after it.

  std::uint32_t list;
  std::uint32_t index;  // In order of beginning. Marker 0, at depth 0, is the command list itself.
  std::uint32_t pipeline;
  std::uint16_t depth;
  std::uint8_t type;
  std::uint8_t flags;
  Text<112> name;
};

struct Pipeline {
  static constexpr SectionKind kSection = SectionKind::pipelines;

  std::uint32_t id;
  Text<76> name;
  Text<176> shaders;  // "vertex Water.vs, pixel Water.ps"
};

struct Resource {
  static constexpr SectionKind kSection = SectionKind::resources;
  static constexpr std::uint32_t kFreed = 1;
  static constexpr std::uint32_t kHeap = 2;

  std::uint32_t id;
  std::uint32_t flags;
  std::uint64_t address;
  std::uint64_t size;
  std::uint64_t freed_frame;
  Text<96> name;
};

enum class FindingKind : std::uint32_t {
  note,
  fault,  // By an access of unknown kind.
  read_fault,
  write_fault,
  execute_fault,
  live_object,  // The driver says that it holds the fault address.
  freed_object,
  live_heap,
  freed_heap,
};

// Something the driver said after the loss.
struct Finding {
  static constexpr SectionKind kSection = SectionKind::findings;

  std::uint64_t address;
  std::uint64_t precision;  // The fault lies in the aligned range of this size. Zero or one means exact.
  FindingKind kind;
  Text<300> text;
};

struct DredList {
  static constexpr SectionKind kSection = SectionKind::dred_lists;

  std::uint32_t recorded;
  std::uint32_t completed;
  std::uint32_t kept;  // The last `kept` operations follow those of earlier lists in their section.
  Text<116> name;
  Text<64> queue;
};

struct DredOperation {
  static constexpr SectionKind kSection = SectionKind::dred_operations;

  std::uint32_t type;  // A D3D12_AUTO_BREADCRUMB_OP.
};

// In order of list, then operation.
struct DredContext {
  static constexpr SectionKind kSection = SectionKind::dred_contexts;

  std::uint32_t list;  // A position in the section of lists.
  std::uint32_t operation;
  Text<120> text;
};

template <class Record, std::size_t Size>
constexpr bool is_packed() {
  return sizeof(Record) == Size && std::has_unique_object_representations_v<Record>;
}
static_assert(is_packed<Header, 32>() && is_packed<Section, 24>() && is_packed<Status, 88>() &&
              is_packed<Setup, 896>() && is_packed<Queue, 64>() && is_packed<Submission, 32>() &&
              is_packed<Progress, 8>() && is_packed<Marker, 128>() && is_packed<Pipeline, 256>() &&
              is_packed<Resource, 128>() && is_packed<Finding, 320>() && is_packed<DredList, 192>() &&
              is_packed<DredOperation, 4>() && is_packed<DredContext, 128>());

inline constexpr auto kCrcTable = [] {
  std::array<std::uint32_t, 256> table{};
  for (std::uint32_t byte = 0; byte < table.size(); ++byte) {
    std::uint32_t remainder = byte;
    for (int bit = 0; bit < 8; ++bit) remainder = (remainder >> 1) ^ (remainder & 1 ? 0xEDB88320 : 0);
    table[byte] = remainder;
  }
  return table;
}();

// The CRC-32 of zlib and PNG. Pass an earlier result as `crc` to continue it.
inline std::uint32_t checksum(const void* data, std::size_t size, std::uint32_t crc = 0) {
  const auto* bytes = static_cast<const unsigned char*>(data);
  crc = ~crc;
  for (std::size_t i = 0; i < size; ++i) crc = kCrcTable[(crc ^ bytes[i]) & 0xFF] ^ (crc >> 8);
  return ~crc;
}

}  // namespace gpucrash::dump
