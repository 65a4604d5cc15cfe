// The submissions that a context remembers: which have finished, and when their room is taken back.
// The caller holds the context's mutex.
#pragma once

#include "capture/core/context.h"

namespace gpucrash::capture {

// Notes which executions the GPU has finished.
void settle(Context& context);

// Where the GPU writes a buffer of its own, copies the progress of unfinished work into the tables.
void mirror_progress(Context& context);

// A free block, for which the oldest finished executions are forgotten if need be. kNone if there is none.
std::uint32_t reclaim_block(Context& context, std::uint32_t lane);

// Frees the list's blocks, if neither the application nor the history refers to it.
void free_if_unused(Context& context, std::uint32_t slot);

// How far each queue has got, as of the last settle().
QueueViews observe_queues(const Context& context);

// The list of a handle that has been neither released nor reused, or null.
List* find_list(Context& context, gpucrash_list handle);

inline Span<Execution> history(const Context& context) {
  return {context.history.data, context.history_size};
}

inline dump::Submission& record_of(const Context& context, const Execution& execution) {
  return context.tables.submissions[context.submission_ids.slot_of(execution.id)];
}

inline bool is_finished(const dump::Submission& submission) {
  return (submission.flags & dump::Submission::kFinished) != 0;
}

}  // namespace gpucrash::capture
