// Reads one file that is no container, whatever its format and encoding.
#pragma once

#include <functional>
#include <optional>
#include <string>

#include "model/crash.h"
#include "parsers/input/source.h"

namespace gpucrash {

// Every format can be told from this many bytes.
inline constexpr std::size_t kHeadBytes = 4096;

// With nothing set, the file held saved reports.
struct FileContent {
  std::optional<Crash> crash;
  std::optional<AttachmentKind> attachment;
  std::string refusal;  // Why there is no crash, for an attachment or another binary file.
};

FileContent read_file(Stream& stream, const std::string& name,
                      const std::function<void(const std::string& name, Stream& text)>& on_saved_reports);

}  // namespace gpucrash
