// Finds where lines end. This is the one loop that touches every byte of a log.
#pragma once

#include <cstddef>
#include <cstdint>

namespace gpucrash {

// Bytes past the end of the data that find_line_ends may read, and entries past the last that it may write.
inline constexpr std::size_t kLineEndSlack = 264;

// Stores the offset of each LF, and of each CR that no LF follows, and returns how many there are. `ends`
// needs room for one per byte. data[size] is looked at, to see whether it completes a CRLF.
std::size_t find_line_ends(const char* data, std::size_t size, std::uint32_t* ends);

// The same without vector instructions; find_line_ends uses it where there are none.
std::size_t find_line_ends_portable(const char* data, std::size_t size, std::uint32_t* ends);

}  // namespace gpucrash
