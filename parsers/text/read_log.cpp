#include "parsers/text/read_log.h"

#include <cstring>
#include <memory>

#include "model/limits.h"
#include "parsers/text/dispatcher.h"
#include "parsers/text/line_ends.h"
#include "parsers/unreal/entry.h"

namespace gpucrash {
namespace {

// Small enough for the bytes to be still in the cache when they are examined.
constexpr std::size_t kReadBytes = 128 << 10;
constexpr std::size_t kBufferBytes = limits::kLineBytes + kReadBytes;
constexpr std::size_t kSliceBytes = 16 << 10;

struct Buffers {
  char bytes[kBufferBytes + kLineEndSlack] = {};
  std::uint32_t ends[kSliceBytes + kLineEndSlack] = {};
};

class LineReader {
 public:
  LineReader(Log& log, Buffers& buffers, std::uint64_t first_line)
      : log_(log), dispatcher_(log), buffers_(buffers), number_(first_line) {}

  void read(Source& source) {
    char* const bytes = buffers_.bytes;
    std::size_t size = 0;  // Of the unfinished line at the front of the buffer, then of all that it holds.
    std::size_t examined = 0;  // Bytes known to hold no line end.
    while (const std::size_t count = source.read(bytes + size, kReadBytes)) {
      size += count;
      const std::size_t settled = size - (bytes[size - 1] == '\r' ? 1 : 0);  // An LF may yet follow.
      bytes[size] = '\0';
      std::size_t start = read_lines(examined, settled);
      while (settled - start >= limits::kLineBytes) start += offer_piece({bytes + start, settled - start});
      std::memmove(bytes, bytes + start, size - start);
      size -= start;
      examined = settled - start;
    }
    if (size > 0) {
      note_entry({bytes, size});
      dispatcher_.offer({bytes, size}, number_++, bytes[size - 1] != '\r');
    }
    log_.crash.extent.lines = number_ - 1;
    dispatcher_.finish();
  }

 private:
  // Reads the lines that end in [begin, end) of the buffer, and returns where the next one starts.
  std::size_t read_lines(std::size_t begin, std::size_t end) {
    const char* const bytes = buffers_.bytes;
    std::size_t start = 0;
    std::string_view last_entry;
    for (std::size_t slice = begin; slice < end; slice += kSliceBytes) {
      const std::size_t count =
          find_line_ends(bytes + slice, std::min(kSliceBytes, end - slice), buffers_.ends);
      for (std::size_t i = 0; i < count; ++i, ++number_) {
        const std::size_t line_end = slice + buffers_.ends[i];
        const std::string_view line(bytes + start, line_end - start);
        start = line_end + 1;
        if (has_stamp(line)) {
          last_entry = line;
          if (!log_.crash.extent.first_time) note_entry(line);
          if (!is_unread_category(line.substr(kStampBytes))) offer(line);
        } else if (!(log_.is_unreal() && is_unread_category(line))) {
          offer(line);
        }
      }
    }
    note_entry(last_entry);
    return start;
  }

  void offer(std::string_view line) {
    while (line.size() >= limits::kLineBytes) [[unlikely]] {
        line.remove_prefix(offer_piece(line));
      }
    dispatcher_.offer(line, number_);
  }

  // Offers the front of an overlong line, and returns how far to advance. Pieces overlap, so that a message
  // which one of them cuts is whole in the next.
  std::size_t offer_piece(std::string_view line) {
    const std::string_view piece = line.substr(0, limits::kLineBytes);
    const bool is_padding = piece.back() == '\0' || piece.front() == '\0';
    if (!is_padding)
      log_.note(DiagnosticKind::limit, "a line is over 64 KiB long, and is read in pieces", number_);
    dispatcher_.offer(piece, number_, true);
    return limits::kLineBytes - limits::kTextBytes;
  }

  void note_entry(std::string_view line) {
    const std::optional<double> time = has_stamp(line) ? stamp_time(line) : std::nullopt;
    if (!time) return;
    if (!log_.crash.extent.first_time) log_.crash.extent.first_time = time;
    log_.crash.extent.last_time = time;
    log_.crash.clock_epoch = 0;
    log_.crash.recognized = true;
    if (!log_.is_unreal()) log_.crash.application.runtime = {Runtime::unreal, {log_.file, number_}};
  }

  Log& log_;
  Dispatcher dispatcher_;
  Buffers& buffers_;
  std::uint64_t number_;
};

}  // namespace

void read_log(Source& text, const std::string& file, Crash& crash, std::uint64_t first_line) {
  thread_local const auto buffers = std::make_unique<Buffers>();
  Log log(file, crash);
  LineReader(log, *buffers, first_line).read(text);
}

}  // namespace gpucrash
