// Streams records into a dump file, with no allocation. The file gets its name only when it is whole.
#pragma once

#include <cstddef>
#include <cstdint>

#include "capture/core/platform.h"
#include "model/dump_layout.h"

// The C API's name for the writer, which backends add their findings to.
struct gpucrash_report : gpucrash::capture::Pinned {
 public:
  // Failures are remembered, and reported by commit().
  explicit gpucrash_report(const char* path);

  // All records of one type must be added together: they form a section.
  template <class Record>
  void add(const Record* records, std::uint32_t count = 1) {
    add_records(Record::kSection, sizeof(Record), records, count);
  }

  // Call it once. On failure the destination is left as it was.
  bool commit();

 private:
  void add_records(gpucrash::dump::SectionKind kind, std::uint32_t record_size, const void* records,
                   std::uint32_t count);
  void flush_buffer();

  const char* path_;
  gpucrash::capture::Path temporary_path_{};
  gpucrash::capture::File file_;
  bool ok_ = false;
  gpucrash::dump::Section sections_[gpucrash::dump::kSectionKindCount - 1] = {};
  std::uint32_t section_count_ = 0;
  std::uint64_t offset_ = sizeof(gpucrash::dump::Header) + sizeof sections_;  // Where the buffer goes.
  std::size_t buffered_ = 0;
  char buffer_[8 << 10];
};

namespace gpucrash::capture {

using DumpWriter = gpucrash_report;

}  // namespace gpucrash::capture
