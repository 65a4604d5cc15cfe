// Builds a queue's marker tree from markers listed parent first, within the limits on depth and count.
#pragma once

#include <cstddef>
#include <vector>

#include "model/crash.h"

namespace gpucrash {

class TreeBuilder {
 public:
  explicit TreeBuilder(Crash& crash) : crash_(crash) {}

  // Appends `queue` to the crash; later markers go into it.
  void begin_queue(Queue queue);

  // The queue being built: null before the first, and past the limit on queues.
  [[nodiscard]] Queue* queue();

  // Adds a marker under the nearest earlier one with a smaller `indent`. Any measure of indentation serves.
  // The result is null if the marker was dropped, and is valid until the next call.
  Marker* add(std::size_t indent, Marker marker);

 private:
  static constexpr std::size_t kNoQueue = static_cast<std::size_t>(-1);

  void report_limit(const char* message, const std::string& file, std::uint64_t line);

  Crash& crash_;
  std::size_t queue_ = kNoQueue;
  std::vector<std::size_t> open_indents_;  // Of the last marker at each depth.
};

}  // namespace gpucrash
