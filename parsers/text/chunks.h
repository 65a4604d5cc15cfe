// Reads a log into buffers that the scanner can work in. Copying a log's bytes from the system costs as much
// as examining them, so a second thread shares the rest of a long one.
#pragma once

#include <cstddef>
#include <functional>
#include <string_view>

#include "parsers/input/source.h"

namespace gpucrash {

struct Chunk {
  static constexpr std::size_t kLineEndsAfter = 320;  // LFs that follow the text, for searches to run into.

  std::string_view text;
  std::size_t carried = 0;  // Bytes at its front that the chunk before left unfinished.

  [[nodiscard]] bool is_last() const { return text.size() == carried; }
};

// Returns the end of the text that it leaves unfinished, of at most limits::kLineBytes.
using ChunkReader = std::function<std::string_view(const Chunk&)>;

// Calls `read` with one chunk at a time and in order, though not always on the caller's thread.
void read_chunks(Source& source, const ChunkReader& read, std::size_t bytes_read_alone = 64 << 20);

}  // namespace gpucrash
