// Zip archives, read through minizip. Nothing is written to disk.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "parsers/input/inflate.h"
#include "parsers/input/source.h"

namespace gpucrash {

bool is_zip(std::string_view head);

class ZipArchive {
 public:
  struct Entry {
    std::string name;  // Only ever a label.
    std::uint64_t directory_offset = 0;
    std::uint64_t number = 0;
  };

  ZipArchive(SeekableSource& source, InflationBudget& budget);  // Throws ReadError.
  ZipArchive(const ZipArchive&) = delete;
  ZipArchive& operator=(const ZipArchive&) = delete;
  ~ZipArchive();

  // The files, sorted by name.
  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }

  // Why entries() is incomplete, if it is.
  [[nodiscard]] const std::optional<ReadError>& listing_error() const { return listing_error_; }

  // An entry that cannot be opened gives a source whose first read throws the reason.
  void read(const Entry& entry, const std::function<void(Source&)>& visit);

  struct Cursor {
    SeekableSource& source;
    std::uint64_t offset = 0;
  };

 private:
  void list_entries();

  Cursor cursor_;
  InflationBudget& budget_;
  void* zip_;
  std::vector<Entry> entries_;
  std::optional<ReadError> listing_error_;
};

}  // namespace gpucrash
