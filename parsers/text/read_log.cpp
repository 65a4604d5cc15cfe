#include "parsers/text/read_log.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <memory>
#include <utility>

#include "model/limits.h"
#include "parsers/text/dispatcher.h"
#include "parsers/text/line_ends.h"
#include "parsers/unreal/entry.h"

namespace gpucrash {
namespace {

// A read is still in the second-level cache when it is examined, and a slice fits in the first.
constexpr std::size_t kReadBytes = 128 << 10;
constexpr std::size_t kSliceBytes = 16 << 10;
constexpr std::size_t kBatchLines = 64;
constexpr std::size_t kSlack = std::max({kLineEndSlack, KeywordIndex::kSlack, EntryFilter::kSlack});

struct Buffers {
  char bytes[limits::kLineBytes + kReadBytes + kSlack];
  std::uint32_t ends[1 + kSliceBytes + kLineEndSlack];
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
      std::memset(bytes + size, '\n', kSlack);
      std::size_t start = 0;
      for (std::size_t slice = examined; slice < settled; slice += kSliceBytes) {
        start = read_lines(start, slice, std::min(kSliceBytes, settled - slice));
      }
      note_entry(std::exchange(last_entry_, {}));
      while (settled - start >= limits::kLineBytes) start += offer_piece({bytes + start, settled - start});
      std::memmove(bytes, bytes + start, size - start);
      size -= start;
      examined = settled - start;
    }
    if (size > 0) {
      std::memset(bytes + size, '\n', kSlack);
      note_entry({bytes, size});
      dispatcher_.offer({bytes, size}, number_++, bytes[size - 1] != '\r');
    }
    log_.crash.extent.lines = number_ - 1;
    dispatcher_.finish();
  }

 private:
  // Reads the lines that end in a slice, the first of which begins at `start`. Returns where the next begins.
  std::size_t read_lines(std::size_t start, std::size_t slice, std::size_t size) {
    const char* const bytes = buffers_.bytes;
    std::uint32_t* const ends = buffers_.ends;
    // With the end of the line before in front, which wraps around if that was in an earlier slice.
    ends[0] = static_cast<std::uint32_t>(start - slice - 1);
    const std::size_t count = find_line_ends(bytes + slice, size, ends + 1);
    const auto line_at = [bytes, ends, base = static_cast<std::uint32_t>(slice + 1)](std::size_t i) {
      return std::string_view(bytes + (base + ends[i]), ends[i + 1] - ends[i] - 1);
    };
    const std::uint64_t first_number = number_;

    // Until the log is known to be Unreal's, a line that begins like a category may be anything.
    std::size_t i = 0;
    for (; i < count && !log_.is_unreal(); ++i, ++number_) {
      note_entry(line_at(i));
      offer(line_at(i));
    }
    for (std::size_t j = i; j < count && !log_.crash.extent.first_time; ++j) {
      if (has_stamp(line_at(j))) note_entry(line_at(j));
    }
    for (; i < count; i += kBatchLines) {
      offer_batch(std::min(kBatchLines, count - i), first_number + i,
                  [line_at, i](std::size_t j) { return line_at(i + j); });
    }
    number_ = first_number + count;

    for (i = count; i > 0 && !has_stamp(line_at(i - 1));) --i;
    if (i > 0) last_entry_ = line_at(i - 1);
    return count == 0 ? start : slice + ends[count] + 1;
  }

  // Which lines matter is a toss-up, so they are first marked in a word of bits, without a branch.
  void offer_batch(std::size_t count, std::uint64_t first_number, auto line_at) {
    const EntryFilter& filter = dispatcher_.filter();
    std::uint64_t read = 0;
    for (std::size_t i = count; i-- > 0;) read = 2 * read + filter.is_read(line_at(i));
    std::uint64_t searched = 0;
    for (std::uint64_t rest = read; rest != 0; rest &= rest - 1) {
      const int i = std::countr_zero(rest);
      searched |= filter.is_searched(line_at(i)) << i;
    }
    // A routine entry matters only while some parser is awake.
    for (std::uint64_t ahead = ~std::uint64_t{0};;) {
      const std::uint64_t due = (dispatcher_.is_idle() ? searched : read) & ahead;
      if (due == 0) return;
      const int i = std::countr_zero(due);
      ahead = ~std::uint64_t{1} << i;
      number_ = first_number + i;
      offer(line_at(i));
    }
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
  std::string_view last_entry_;  // In the buffer, since it was last filled.
};

}  // namespace

void read_log(Source& text, const std::string& file, Crash& crash, std::uint64_t first_line) {
  thread_local const auto buffers = std::make_unique_for_overwrite<Buffers>();
  Log log(file, crash);
  LineReader(log, *buffers, first_line).read(text);
}

}  // namespace gpucrash
