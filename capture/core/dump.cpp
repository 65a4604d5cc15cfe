#include "capture/core/dump.h"

#include <ctime>

#include "capture/core/dump_writer.h"
#include "capture/core/history.h"

namespace gpucrash::capture {
namespace {

// The first loss stands: later calls fail for its sake, and may give vaguer reasons.
void note_if_lost(Context& context, dump::Ending ending, std::int32_t error) {
  dump::Status& status = *context.tables.status;
  if (status.ending == dump::Ending::device_lost) {
    if (status.result == 0) status.result = error;
    return;
  }
  std::int32_t reason = 0;
  const bool lost = context.backend.is_lost != nullptr
                        ? context.backend.is_lost(context.backend_state, error, &reason) != 0
                        : error != 0;
  if (!lost) return;
  status.result = error;
  status.reason = reason;
  // The watchdog can only now have found the loss. The markers may have stood still because of it.
  if (ending == dump::Ending::watchdog) status.overrun = dump::Overrun::none;
  order_stores();
  status.ending = dump::Ending::device_lost;
}

// Visits the blocks of each submitted list once. Unfinished lists come first, so a cut dump keeps them.
template <class Visit>
void for_each_submitted_block(Context& context, Visit visit) {
  for (const Execution& execution : history(context)) context.lists[execution.slot].dumped = false;
  for (const bool unfinished : {true, false}) {
    for (const Execution& execution : history(context)) {
      List& list = context.lists[execution.slot];
      if (list.dumped || (list.unfinished > 0) != unfinished) continue;
      list.dumped = true;
      for_each_block(context, execution.slot, visit);
    }
  }
}

void add_progress(Context& context, DumpWriter& writer) {
  for_each_submitted_block(context, [&](std::uint32_t first, std::uint32_t count) {
    for (const Words& words : Span<Words>{&context.tables.progress[first], count}) {
      const dump::Progress progress{words.begin.load(std::memory_order_relaxed),
                                    words.end.load(std::memory_order_relaxed)};
      writer.add(&progress);
    }
  });
}

template <class Record>
void add_filled(Span<Record> table, DumpWriter& writer) {
  for (const Record& record : table) {
    if (record.id != 0) writer.add(&record);
  }
}

}  // namespace

gpucrash_result write_dump(Context& context, const char* path, dump::Ending ending, std::int32_t error) {
  settle(context);
  mirror_progress(context);
  note_if_lost(context, ending, error);
  const Tables& tables = context.tables;
  tables.status->unix_time = std::time(nullptr);
  dump::Status status = *tables.status;
  const bool lost = status.ending == dump::Ending::device_lost;
  if (!lost) {
    status.ending = ending;
    status.result = error;
  }

  DumpWriter writer(path);
  writer.add(&status);
  writer.add(tables.setup);
  add_filled(tables.queues, writer);
  for (const Execution& execution : history(context)) writer.add(&record_of(context, execution));
  add_progress(context, writer);
  if (lost && context.backend.explain != nullptr) context.backend.explain(context.backend_state, &writer);
  for_each_submitted_block(
      context, [&](std::uint32_t first, std::uint32_t count) { writer.add(&tables.markers[first], count); });
  add_filled(tables.pipelines, writer);
  add_filled(tables.resources, writer);
  return writer.commit() ? GPUCRASH_OK : GPUCRASH_ERROR_IO;
}

}  // namespace gpucrash::capture

gpucrash_result gpucrash_dump(gpucrash_context* context, const char* path, int32_t error) {
  using gpucrash::dump::Ending;
  if (context == nullptr || path == nullptr || *path == 0) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  const gpucrash::capture::Lock lock(context->mutex);
  return gpucrash::capture::write_dump(*context, path, error != 0 ? Ending::call_failed : Ending::requested,
                                       error);
}
