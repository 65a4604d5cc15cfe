// Runs jobs in parallel and hands over their results in the jobs' order, in bounded memory.
#pragma once

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace gpucrash {

template <class Result>
class OrderedJobs {
 public:
  using Emit = std::function<void(Result)>;
  using Job = std::function<void(std::size_t index, const Emit& emit)>;  // May emit any number of results.
  using Consumer = std::function<bool(std::size_t index, Result)>;  // One call at a time; false stops all.

  OrderedJobs(Job job, Consumer consume) : job_(std::move(job)), consume_(std::move(consume)) {}

  // Rethrows the first exception of a job or of the consumer.
  void run(std::size_t count, std::size_t threads) {
    count_ = count;
    threads = std::min(threads, count);
    slots_.resize(std::max<std::size_t>(threads, 1) * kJobsAheadPerThread);
    {
      std::vector<std::jthread> helpers;
      for (std::size_t i = 1; i < threads; ++i) helpers.emplace_back([this] { work(); });
      work();
    }
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  static constexpr std::size_t kJobsAheadPerThread = 32;
  static constexpr std::size_t kResultsHeldPerJob = 64;

  struct Slot {
    std::vector<Result> held;
    bool done = false;
  };
  struct Stopped {};

  Slot& slot(std::size_t index) { return slots_[index % slots_.size()]; }

  void work() {
    try {
      for (std::size_t index = take(); index < count_; index = finish_and_take(index)) {
        job_(index, [&](Result result) { emit(index, std::move(result)); });
      }
    } catch (const Stopped&) {
      stop(nullptr);
    } catch (...) {
      stop(std::current_exception());
    }
  }

  std::size_t take() {
    std::unique_lock lock(mutex_);
    return take(lock);
  }

  std::size_t take(std::unique_lock<std::mutex>& lock) {
    changed_.wait(lock, [&] { return stopped_ || next_ >= count_ || next_ < oldest_ + slots_.size(); });
    return stopped_ ? count_ : next_++;
  }

  // The oldest job's results go straight to the consumer, so one huge archive streams.
  void emit(std::size_t index, Result result) {
    std::unique_lock lock(mutex_);
    changed_.wait(
        lock, [&] { return stopped_ || index == oldest_ || slot(index).held.size() < kResultsHeldPerJob; });
    if (stopped_) throw Stopped();
    slot(index).held.push_back(std::move(result));
    if (index == oldest_) hand_over();
  }

  std::size_t finish_and_take(std::size_t index) {
    std::unique_lock lock(mutex_);
    slot(index).done = true;
    while (!stopped_ && slot(oldest_).done) {
      slot(oldest_++).done = false;
      hand_over();
      changed_.notify_all();
    }
    return take(lock);
  }

  void hand_over() {
    stopped_ = true;  // Until the consumer has returned: if it throws, no other thread may call it again.
    for (Result& result : slot(oldest_).held) {
      if (!consume_(oldest_, std::move(result))) throw Stopped();
    }
    slot(oldest_).held.clear();
    stopped_ = false;
  }

  void stop(std::exception_ptr failure) {
    const std::lock_guard lock(mutex_);
    stopped_ = true;
    if (!failure_) failure_ = std::move(failure);
    changed_.notify_all();
  }

  Job job_;
  Consumer consume_;
  std::size_t count_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Slot> slots_;
  std::size_t next_ = 0;
  std::size_t oldest_ = 0;
  bool stopped_ = false;
  std::exception_ptr failure_;
};

}  // namespace gpucrash
