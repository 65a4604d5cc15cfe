// The files inside a CrashReportClient upload, once it is inflated.
//
// Integers are 32-bit little-endian, and a string is a length and that many NUL-padded bytes.
//   header: directory name, file name, size, file count
//   entry:  index, name, length, data
// UE5 writes "CR1", the header and the entries. UE4 writes a header of junk, the entries and the real header.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "parsers/input/source.h"

namespace gpucrash {

bool is_upload(std::string_view head);

// Visits each entry, up to any damage, and returns what was wrong. An entry's name is only ever a label.
std::vector<ReadError> read_upload(Stream& stream,
                                   const std::function<void(const std::string& name, Source&)>& visit);

}  // namespace gpucrash
