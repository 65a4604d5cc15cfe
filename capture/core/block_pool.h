// The blocks that markers are recorded in. Each links to the next of its list or, while free, its stack.
#pragma once

#include <atomic>
#include <cstdint>

#include "capture/core/memory.h"

namespace gpucrash::capture {

inline constexpr std::uint32_t kNone = UINT32_MAX;

// Free blocks lie on lock-free stacks, one for each lane. A thread records in a lane of its own and gets the
// same blocks back, so threads share no cache line until one runs short and takes from the others.
class BlockPool {
 public:
  static constexpr std::uint32_t kLanes = 16;

  void create(Arena& arena, std::uint32_t count) {
    stacks_ = arena.make<Stack>(kLanes + 1);
    links_ = arena.make<Link>(count);
    if (arena.failed()) return;
    for (std::uint32_t block = 1; block < count; ++block) link(block - 1, block);
    give_back(kUnused, 0, count - 1);
  }

  // Beyond kLanes threads, they share. Not thread-safe, unlike the rest.
  std::uint32_t lane_of(std::uintptr_t thread) {
    for (std::uint32_t lane = 0; lane < kLanes; ++lane) {
      if (threads_[lane] == thread) return lane;
    }
    last_lane_ = (last_lane_ + 1) % kLanes;
    threads_[last_lane_] = thread;
    return last_lane_;
  }

  // kNone if there is none.
  std::uint32_t take(std::uint32_t lane) {
    std::uint32_t block = pop(lane);
    for (std::uint32_t other = kUnused + 1; block == kNone && other-- > 0;) block = pop(other);
    return block;
  }

  // Takes a whole chain at once.
  void give_back(std::uint32_t lane, std::uint32_t first, std::uint32_t last) {
    std::atomic<std::uint64_t>& stack = stacks_[lane].top;
    std::uint64_t top = stack.load(std::memory_order_relaxed);
    do {
      link(last, block_of(top));
    } while (!stack.compare_exchange_weak(top, successor(top, first), std::memory_order_release,
                                          std::memory_order_relaxed));
  }

  void link(std::uint32_t block, std::uint32_t next) {
    links_[block].next.store(next, std::memory_order_relaxed);
  }
  [[nodiscard]] std::uint32_t next(std::uint32_t block) const {
    return links_[block].next.load(std::memory_order_relaxed);
  }

 private:
  static constexpr std::uint32_t kUnused = kLanes;  // The stack that all blocks start on.

  // The upper half of `top` counts changes, so that a block taken and given back meanwhile is noticed.
  struct alignas(Arena::kAlignment) Stack {
    std::atomic<std::uint64_t> top{kNone};
  };
  struct alignas(Arena::kAlignment) Link {
    std::atomic<std::uint32_t> next{kNone};
  };

  static std::uint32_t block_of(std::uint64_t top) { return static_cast<std::uint32_t>(top); }
  static std::uint64_t successor(std::uint64_t top, std::uint32_t block) {
    return ((top >> 32) + 1) << 32 | block;
  }

  std::uint32_t pop(std::uint32_t lane) {
    std::atomic<std::uint64_t>& stack = stacks_[lane].top;
    std::uint64_t top = stack.load(std::memory_order_acquire);
    while (block_of(top) != kNone && !stack.compare_exchange_weak(top, successor(top, next(block_of(top))),
                                                                  std::memory_order_acquire)) {
    }
    return block_of(top);
  }

  Span<Stack> stacks_;
  Span<Link> links_;
  std::uintptr_t threads_[kLanes] = {};
  std::uint32_t last_lane_ = 0;
};

}  // namespace gpucrash::capture
