#include "cli/ordered_jobs.h"

#include <doctest/doctest.h>

#include <numeric>
#include <stdexcept>

namespace gpucrash {
namespace {

using Jobs = OrderedJobs<std::size_t>;
constexpr std::size_t kResultsPerJob = 100;  // More than a job may hold back.

void count_up(std::size_t index, const Jobs::Emit& emit) {
  for (std::size_t i = 0; i < kResultsPerJob; ++i) emit(index * kResultsPerJob + i);
}

TEST_CASE("results arrive in order, whatever the number of threads") {
  std::vector<std::size_t> wanted(300 * kResultsPerJob);
  std::iota(wanted.begin(), wanted.end(), 0);
  for (const std::size_t threads : {0, 1, 2, 9}) {
    std::vector<std::size_t> results;
    Jobs(count_up, [&](std::size_t, std::size_t result) {
      return results.emplace_back(result) == result;
    }).run(300, threads);
    CHECK(results == wanted);
  }
}

TEST_CASE("a consumer that stops, or throws, is not called again") {
  std::size_t calls = 0;
  Jobs(count_up, [&](std::size_t, std::size_t) { return ++calls < 250; }).run(300, 4);
  CHECK(calls == 250);
  Jobs failing(count_up, [&](std::size_t, std::size_t) {
    return ++calls < 700 ? true : throw std::runtime_error("full");
  });
  CHECK_THROWS_WITH(failing.run(300, 4), "full");
  CHECK(calls == 700);
}

}  // namespace
}  // namespace gpucrash
