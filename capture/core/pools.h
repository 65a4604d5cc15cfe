// Fixed sets of slots, and the two orders in which they are handed out.
#pragma once

#include <atomic>
#include <cstdint>

#include "capture/core/memory.h"

namespace gpucrash::capture {

inline constexpr std::uint32_t kNone = UINT32_MAX;

// A lock-free stack of free slots. The last one given back is taken first, while it is still in the cache.
class SlotStack {
 public:
  void create(Arena& arena, std::uint32_t count) {
    below_ = arena.make<std::atomic<std::uint32_t>>(count);
    for (std::uint32_t slot = below_.size; slot-- > 0;) give_back(slot);
  }

  // kNone if there is none.
  std::uint32_t take() {
    std::uint64_t top = top_.load(std::memory_order_acquire);
    while (slot_of(top) != kNone) {
      const std::uint32_t below = below_[slot_of(top)].load(std::memory_order_relaxed);
      if (top_.compare_exchange_weak(top, successor(top, below), std::memory_order_acquire)) break;
    }
    return slot_of(top);
  }

  void give_back(std::uint32_t slot) {
    std::uint64_t top = top_.load(std::memory_order_relaxed);
    do {
      below_[slot].store(slot_of(top), std::memory_order_relaxed);
    } while (!top_.compare_exchange_weak(top, successor(top, slot), std::memory_order_release,
                                         std::memory_order_relaxed));
  }

 private:
  // The upper half counts changes, so that a slot taken and given back meanwhile is noticed.
  static std::uint32_t slot_of(std::uint64_t top) { return static_cast<std::uint32_t>(top); }
  static std::uint64_t successor(std::uint64_t top, std::uint32_t slot) {
    return ((top >> 32) + 1) << 32 | slot;
  }

  Span<std::atomic<std::uint32_t>> below_;
  // The gaps keep this busy word off the cache lines of whatever lies around it.
  [[maybe_unused]] char gap_before_[Arena::kAlignment] = {};
  std::atomic<std::uint64_t> top_{kNone};
  [[maybe_unused]] char gap_after_[Arena::kAlignment] = {};
};

// Ids for the slots of a table. The slot that has been free for longest is taken first, so the records of
// destroyed objects last as long as they can. A reused slot gets a new id. Not thread-safe.
class IdPool {
 public:
  void create(Arena& arena, std::uint32_t count) {
    live_ids_ = arena.make<std::uint32_t>(count);
    next_ids_ = arena.make<std::uint32_t>(count);
    for (std::uint32_t& id : next_ids_) id = ++free_;
  }

  // Zero if every slot is live.
  std::uint32_t take() {
    if (free_ == 0) return 0;
    const std::uint32_t id = next_ids_[first_];
    first_ = (first_ + 1) % next_ids_.size;
    --free_;
    live_ids_[slot_of(id)] = id;
    return id;
  }

  // False unless the id is live.
  bool give_back(std::uint32_t id) {
    if (id == 0 || live_ids_[slot_of(id)] != id) return false;
    live_ids_[slot_of(id)] = 0;
    const std::uint32_t count = next_ids_.size;
    next_ids_[(first_ + free_++) % count] = id <= UINT32_MAX - count ? id + count : slot_of(id) + 1;
    return true;
  }

  [[nodiscard]] std::uint32_t slot_of(std::uint32_t id) const { return (id - 1) % live_ids_.size; }

 private:
  Span<std::uint32_t> live_ids_;  // By slot.
  Span<std::uint32_t> next_ids_;  // A ring of `free_` ids, from `first_`.
  std::uint32_t first_ = 0;
  std::uint32_t free_ = 0;
};

}  // namespace gpucrash::capture
