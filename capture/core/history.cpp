#include "capture/core/history.h"

#include <ctime>

#include "capture/core/arguments.h"

namespace gpucrash::capture {
namespace {

constexpr auto kRelaxed = std::memory_order_relaxed;

static_assert(static_cast<dump::QueueType>(GPUCRASH_QUEUE_COPY) == dump::QueueType::copy);

// Whether the words of its list are about this execution, and can still change.
bool is_watched(const dump::Submission& submission) {
  return (submission.flags & (dump::Submission::kFinished | dump::Submission::kUnobserved)) == 0;
}

bool has_begun(const Context& context, const Execution& execution) {
  return context.gpu_words[execution.slot * kBlockSize].begin.load(kRelaxed) ==
         context.lists[execution.slot].id;
}

bool has_ended(const Context& context, const Execution& execution) {
  return context.gpu_words[execution.slot * kBlockSize].end.load(kRelaxed) ==
         context.lists[execution.slot].id;
}

template <class Visit>
void for_each_marker(const Context& context, std::uint32_t slot, Visit visit) {
  for_each_block(context, slot, [&](std::uint32_t first, std::uint32_t count) {
    for (std::uint32_t marker = first; marker < first + count; ++marker) visit(marker);
  });
}

// Drops, oldest first, the finished executions for which `wanted` holds.
template <class Predicate>
void forget_finished(Context& context, Predicate wanted) {
  std::uint32_t kept = 0;
  for (const Execution execution : history(context)) {
    dump::Submission& submission = record_of(context, execution);
    if (!is_finished(submission) || !wanted(submission)) {
      context.history[kept++] = execution;
      continue;
    }
    submission.sequence = 0;
    order_stores();
    context.submission_ids.give_back(execution.id);
    --context.lists[execution.slot].submissions;
    free_if_unused(context, execution.slot);
  }
  context.history_size = kept;
}

// Frames are counted back from the oldest unfinished one, so that those before a hang stay however far the
// CPU runs ahead.
void forget_old_frames(Context& context) {
  std::uint64_t frame = context.tables.status->frame;
  for (const Execution& execution : history(context)) {
    const dump::Submission& submission = record_of(context, execution);
    if (is_watched(submission)) frame = std::min(frame, submission.frame);
  }
  forget_finished(context, [&](const dump::Submission& submission) {
    return submission.frame < frame && frame - submission.frame > context.config.kept_frames;
  });
}

// Makes room until try_take() succeeds. That costs a pass over the history, so it frees a quarter at a time.
template <class TryTake>
void take_or_reclaim(Context& context, TryTake try_take) {
  if (try_take()) return;
  settle(context);
  for (std::uint32_t before = kNone; context.history_size < before;) {
    before = context.history_size;
    std::uint32_t seen = 0;
    forget_finished(context, [&](const dump::Submission&) { return seen++ <= before / 4; });
    if (try_take()) return;
  }
}

void clear_words(Context& context, std::uint32_t slot) {
  order_stores();
  for (Words* words : {context.gpu_words, context.tables.progress.data}) {
    for_each_marker(context, slot, [words](std::uint32_t marker) {
      words[marker].begin.store(0, kRelaxed);
      words[marker].end.store(0, kRelaxed);
    });
    if (context.gpu_words == context.tables.progress.data) break;
  }
}

// There are twice as many records as lists, and at most half go to unobserved executions. So there is always
// one for an execution that is observed, whose blocks must not be reused while the GPU can write to them.
bool add_execution(Context& context, std::uint32_t queue, std::uint32_t slot, std::uint64_t batch) {
  List& list = context.lists[slot];
  const bool unwritten = (context.tables.markers[slot * kBlockSize].flags & dump::Marker::kUnwritten) != 0;
  // Words cannot be cleared under an execution that may still be running.
  const bool observed = !unwritten && !list.untracked && list.unfinished == 0;
  if (!observed && context.unobserved_count == context.lists.size) {
    list.untracked = true;
    ++context.tables.status->dropped_submissions;
    return false;
  }
  ++list.submissions;
  ++list.unfinished;
  Execution execution{0, slot, batch};
  take_or_reclaim(context, [&] { return (execution.id = context.submission_ids.take()) != 0; });
  if (!observed) ++context.unobserved_count;
  if (observed && list.submitted) clear_words(context, slot);  // Until then, no word holds its id.
  list.submitted = true;
  publish(record_of(context, execution),
          {++context.last_sequence, context.tables.status->frame, list.id, queue, list.marker_count,
           observed ? 0 : dump::Submission::kUnobserved},
          &dump::Submission::sequence);
  context.history[context.history_size++] = execution;
  return true;
}

gpucrash_result check_submittable(Context& context, const gpucrash_list* handles, std::uint32_t count) {
  for (const gpucrash_list* handle = handles; handle != handles + count; ++handle) {
    if (handle->context != &context) return GPUCRASH_ERROR_INVALID_ARGUMENT;
    if (handle->slot == kNone) continue;
    const List* list = find_list(context, *handle);
    if (list == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
    if (list->recording_id.load(kRelaxed) != 0) return GPUCRASH_ERROR_INVALID_STATE;
    const auto same = [&](const gpucrash_list& other) { return other.id == handle->id; };
    if (!list->reusable && std::any_of(handles, handle, same)) return GPUCRASH_ERROR_INVALID_STATE;
  }
  return GPUCRASH_OK;
}

}  // namespace

void settle(Context& context) {
  bool later_finished[kMaxQueues] = {};
  for (std::uint32_t i = context.history_size; i-- > 0;) {
    const Execution& execution = context.history[i];
    dump::Submission& submission = record_of(context, execution);
    bool& queue_got_past = later_finished[submission.queue - 1];
    if (!is_finished(submission)) {
      // A queue finishes its work in order, which settles the executions that leave no trace of their own.
      const bool watched = is_watched(submission);
      const bool finished =
          watched ? has_ended(context, execution) || (queue_got_past && !has_begun(context, execution))
                  : queue_got_past;
      if (!finished) continue;
      submission.flags |= dump::Submission::kFinished;
      --context.lists[execution.slot].unfinished;
      if (!watched) --context.unobserved_count;
    }
    queue_got_past = true;
  }
}

void mirror_progress(Context& context) {
  if (context.gpu_words == context.tables.progress.data) return;
  for (const Execution& execution : history(context)) {
    if (!is_watched(record_of(context, execution)) || !has_begun(context, execution)) continue;
    // Only ever set: a lost device's memory can turn to zeros.
    const std::uint32_t id = context.lists[execution.slot].id;
    for_each_marker(context, execution.slot, [&](std::uint32_t marker) {
      const Words& written = context.gpu_words[marker];
      Words& copy = context.tables.progress[marker];
      if (written.begin.load(kRelaxed) == id) copy.begin.store(id, kRelaxed);
      if (written.end.load(kRelaxed) == id) copy.end.store(id, kRelaxed);
    });
  }
}

std::uint32_t reclaim_block(Context& context, std::uint32_t lane) {
  std::uint32_t block = kNone;
  take_or_reclaim(context, [&] { return (block = context.blocks.take(lane)) != kNone; });
  return block;
}

void free_if_unused(Context& context, std::uint32_t slot) {
  List& list = context.lists[slot];
  if (!list.released || list.submissions > 0) return;
  list.id = 0;
  context.blocks.give_back(list.lane, slot, (list.recording.next - 1) / kBlockSize);
}

QueueViews observe_queues(const Context& context) {
  QueueViews views{};
  for (const Execution& execution : history(context)) {
    const dump::Submission& submission = record_of(context, execution);
    if (!is_watched(submission)) continue;
    QueueView& view = views[submission.queue - 1];
    if (view.sequence == 0) view = {execution.batch, submission.sequence, 0};
    if (!has_begun(context, execution)) continue;
    for_each_marker(context, execution.slot, [&](std::uint32_t marker) {
      view.written += context.gpu_words[marker].begin.load(kRelaxed) == submission.list ? 1 : 0;
      view.written += context.gpu_words[marker].end.load(kRelaxed) == submission.list ? 1 : 0;
    });
  }
  return views;
}

List* find_list(Context& context, gpucrash_list handle) {
  if (handle.slot >= context.lists.size || handle.id == 0) return nullptr;
  List& list = context.lists[handle.slot];
  return list.id == handle.id && !list.released ? &list : nullptr;
}

}  // namespace gpucrash::capture

using namespace gpucrash;
using namespace gpucrash::capture;

gpucrash_result gpucrash_frame_begin(gpucrash_context* context, uint64_t frame) {
  if (context == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  const Lock lock(context->mutex);
  context->tables.status->frame = frame;
  context->tables.status->unix_time = std::time(nullptr);
  settle(*context);
  forget_old_frames(*context);
  return GPUCRASH_OK;
}

gpucrash_result gpucrash_queue_create(gpucrash_context* context, gpucrash_queue_type type, const char* name,
                                      gpucrash_queue* queue) {
  if (queue != nullptr) *queue = {};
  if (context == nullptr || queue == nullptr || type > GPUCRASH_QUEUE_COPY)
    return GPUCRASH_ERROR_INVALID_ARGUMENT;
  const Lock lock(context->mutex);
  if (context->queue_count == kMaxQueues) return GPUCRASH_ERROR_UNSUPPORTED;
  dump::Queue record{++context->queue_count, static_cast<dump::QueueType>(type), {}};
  record.name.assign(text_or_empty(name));
  publish(context->tables.queues[record.id - 1], record, &dump::Queue::id);
  queue->id = record.id;
  return GPUCRASH_OK;
}

gpucrash_result gpucrash_submit(gpucrash_context* context, gpucrash_queue queue, const gpucrash_list* lists,
                                uint32_t list_count) {
  if (context == nullptr || (lists == nullptr && list_count > 0)) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  const Lock lock(context->mutex);
  if (queue.id == 0 || queue.id > context->queue_count) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  if (const gpucrash_result problem = check_submittable(*context, lists, list_count)) return problem;

  settle(*context);
  gpucrash_result result = GPUCRASH_OK;
  const std::uint64_t batch = context->last_sequence + 1;
  for (const gpucrash_list& handle : Span<const gpucrash_list>{lists, list_count}) {
    if (handle.slot == kNone || !add_execution(*context, queue.id, handle.slot, batch))
      result = GPUCRASH_ERROR_FULL;
    if (handle.slot == kNone || context->lists[handle.slot].reusable) continue;
    context->lists[handle.slot].released = true;
    free_if_unused(*context, handle.slot);
  }
  return result;
}
