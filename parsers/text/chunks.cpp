#include "parsers/text/chunks.h"

#include <chrono>
#include <cstring>
#include <future>
#include <memory>
#include <mutex>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "model/limits.h"

namespace gpucrash {
namespace {

template <std::size_t Bytes>
struct Buffer {
  static constexpr std::size_t kBytes = Bytes;

  // The system copies faster to an aligned address.
  alignas(64) char bytes[limits::kLineBytes + Bytes + Chunk::kLineEndsAfter];

  char* data() { return bytes + limits::kLineBytes; }

  // `unfinished` may lie in this buffer.
  void put_before(std::string_view unfinished) {
    std::memmove(data() - unfinished.size(), unfinished.data(), unfinished.size());
  }

  Chunk chunk(std::size_t carried, std::size_t count) {
    std::memset(data() + count, '\n', Chunk::kLineEndsAfter);
    return {{data() - carried, carried + count}, carried};
  }
};

// A read of this size is still in the second-level cache when it is examined.
struct OwnBuffer : Buffer<128 << 10> {
  std::uint64_t bytes_read = 0;

  std::size_t fill(Source& source) {
    // Touching a page for the first time costs more than a system call, so a run over one log keeps to a few.
    const std::size_t count = source.read(data(), bytes_read < 8 * kBytes ? kBytes / 8 : kBytes);
    bytes_read += count;
    return count;
  }
};

// Kept until the program ends: MinGW frees a thread's variables before it runs their destructors.
OwnBuffer& buffer_of_this_thread() {
  thread_local OwnBuffer* const own = [] {
    static std::mutex mutex;
    static std::vector<std::unique_ptr<OwnBuffer>> all;
    const std::lock_guard lock(mutex);
    return all.emplace_back(std::make_unique_for_overwrite<OwnBuffer>()).get();
  }();
  return *own;
}

// Large, since each change of turn takes time.
struct RelayBuffer : Buffer<1 << 20> {
  std::size_t fill(Source& source) {
    std::size_t count = 0;
    for (std::size_t more = 1; more > 0 && count < kBytes; count += more)
      more = source.read(data() + count, kBytes - count);
    return count;
  }
};

// A thread is slow to wake, so this stays awake for about as long as a turn takes.
std::unique_lock<std::mutex> lock_soon(std::mutex& mutex) {
  const auto give_up = std::chrono::steady_clock::now() + std::chrono::microseconds(200);
  std::unique_lock lock(mutex, std::defer_lock);
  while (!lock.try_lock()) {
    if (std::chrono::steady_clock::now() >= give_up) return std::unique_lock(mutex);
    std::this_thread::yield();
  }
  return lock;
}

// One thread copies a chunk while the other examines the one before. Each examines what it has copied, since
// fetching bytes from a distant core's cache costs as much as the second thread saves.
class Relay {
 public:
  Relay(Source& source, const ChunkReader& read, std::string_view unfinished)
      : source_(source), read_(read), unfinished_(unfinished) {}

  void run() {
    std::future<void> helper = std::async(std::launch::async, [this] { take_turns(); });
    take_turns();
    helper.get();
  }

 private:
  // Each flag is raised around its step, so that an exception there stops the other thread too.
  void take_turns() {
    const auto buffer = std::make_unique_for_overwrite<RelayBuffer>();
    while (true) {
      std::unique_lock copying = lock_soon(copying_);
      if (std::exchange(copying_ended_, true)) return;
      const std::size_t count = buffer->fill(source_);
      copying_ended_ = count == 0;

      const std::unique_lock examining = lock_soon(examining_);
      copying.unlock();  // Only now, which keeps the chunks in order.
      if (std::exchange(examining_failed_, true)) return;
      buffer->put_before(unfinished_);
      unfinished_ = read_(buffer->chunk(unfinished_.size(), count));
      examining_failed_ = false;
    }
  }

  std::mutex copying_;
  Source& source_;
  bool copying_ended_ = false;

  std::mutex examining_;
  const ChunkReader& read_;
  std::string unfinished_;
  bool examining_failed_ = false;
};

}  // namespace

void read_chunks(Source& source, const ChunkReader& read, std::size_t bytes_read_alone) {
  OwnBuffer& buffer = buffer_of_this_thread();
  std::string_view unfinished = "";
  for (std::size_t total = 0; total < bytes_read_alone;) {
    buffer.put_before(unfinished);
    const std::size_t count = buffer.fill(source);
    unfinished = read(buffer.chunk(unfinished.size(), count));
    if (count == 0) return;
    total += count;
  }
  Relay(source, read, unfinished).run();
}

}  // namespace gpucrash
