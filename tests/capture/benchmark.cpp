// What a marker costs on a backend that does nothing, and whether memory grows. docs/capture-testing.md has
// the method and the figures.
#include <sys/resource.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include "tests/capture/null_backend.h"

namespace {

constexpr int kPairsPerList = 1'000;
constexpr int kFramesPerRun = 2'000;
constexpr int kRuns = 9;

void check(gpucrash_result result) {
  if (result == GPUCRASH_OK) return;
  std::fprintf(stderr, "%s\n", gpucrash_result_name(result));
  std::exit(EXIT_FAILURE);
}

// Each frame is one list. The frame's and the list's own calls are charged to its markers.
void run_frames(gpucrash_context* context, gpucrash_queue queue, int frames) {
  static std::atomic<std::uint64_t> frame_number;
  static const char* const kNames[] = {"Shadows", "Water simulation", "Depth prepass: opaque geometry",
                                       "Bloom"};
  for (int frame = 0; frame < frames; ++frame) {
    check(gpucrash_frame_begin(context, ++frame_number));
    null_commands commands{};
    gpucrash_list list;
    check(gpucrash_list_begin(context, &commands, "Main", 0, &list));
    for (int pair = 0; pair < kPairsPerList; ++pair) {
      check(gpucrash_marker_begin(list, GPUCRASH_MARKER_DRAW, kNames[pair % 4]));
      check(gpucrash_marker_end(list));
    }
    check(gpucrash_list_end(list));
    check(gpucrash_submit(context, queue, &list, 1));
    null_finish(&commands);
  }
}

gpucrash_queue make_queue(gpucrash_context* context) {
  gpucrash_queue queue;
  check(gpucrash_queue_create(context, GPUCRASH_QUEUE_GRAPHICS, "Graphics", &queue));
  return queue;
}

// CPU time of the whole process, so that other programs matter less and contention still counts.
void measure_time(const char* label, std::size_t thread_count, const char* flight_recorder) {
  gpucrash_config config{sizeof config};
  config.flight_recorder_path = flight_recorder;
  gpucrash_context* context = nullptr;
  check(null_create(&config, &context));
  std::vector<double> times;
  for (int run = 0; run < kRuns; ++run) {
    const std::clock_t start = std::clock();
    std::vector<std::thread> threads(thread_count);
    for (std::thread& thread : threads)
      thread = std::thread(run_frames, context, make_queue(context), kFramesPerRun);
    for (std::thread& thread : threads) thread.join();
    const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
    times.push_back(1e9 * seconds / static_cast<double>(thread_count * kFramesPerRun * kPairsPerList));
  }
  gpucrash_destroy(context);
  std::sort(times.begin(), times.end());
  std::printf("%-28s %5.1f ns a pair (%.1f to %.1f)\n", label, times[kRuns / 2], times.front(), times.back());
}

void measure_memory() {
  std::size_t allocated = 0;
  gpucrash_config config{sizeof config};
  config.user = &allocated;
  config.allocate = [](void* user, std::size_t size) {
    *static_cast<std::size_t*>(user) += size;
    return std::malloc(size);
  };
  config.deallocate = [](void*, void* block) { std::free(block); };
  gpucrash_context* context = nullptr;
  check(null_create(&config, &context));
  const gpucrash_queue queue = make_queue(context);
  std::printf("%d pairs a frame\n", kPairsPerList);
  int done = 0;
  for (const int frames : {100, 1'000, 100'000}) {
    run_frames(context, queue, frames - done);
    done = frames;
    rusage usage{};
    getrusage(RUSAGE_SELF, &usage);
    std::printf("after %6d frames: %zu bytes ever allocated, peak resident %ld KiB\n", frames, allocated,
                usage.ru_maxrss);
  }
  gpucrash_destroy(context);
}

}  // namespace

int main() {
  measure_memory();
  measure_time("one thread", 1, nullptr);
  measure_time("two threads", 2, nullptr);
  const std::string path = (std::filesystem::temp_directory_path() / "gpucrash-benchmark.gcdump").string();
  measure_time("one thread, flight recorder", 1, path.c_str());
  std::filesystem::remove(path);
}
