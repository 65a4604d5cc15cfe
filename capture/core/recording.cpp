// Command lists and markers: the path that runs thousands of times a frame.
#include <cstring>

#include "capture/core/arguments.h"
#include "capture/core/context.h"
#include "capture/core/history.h"

namespace gpucrash::capture {
namespace {

constexpr std::uint32_t kListFlags = GPUCRASH_LIST_REUSABLE | GPUCRASH_LIST_INSIDE_RENDER_PASS;
constexpr std::uint32_t kMaxDepth = UINT16_MAX;

static_assert(GPUCRASH_MARKER_EXECUTE_COMMANDS + 1 == dump::kMarkerTypeNames.size());

// The type of pipeline that a marker's work runs, or kNone.
constexpr std::uint32_t pipeline_type_of(gpucrash_marker_type type) {
  if (type >= GPUCRASH_MARKER_DRAW && type <= GPUCRASH_MARKER_DRAW_MESH) return GPUCRASH_PIPELINE_GRAPHICS;
  if (type == GPUCRASH_MARKER_DISPATCH || type == GPUCRASH_MARKER_DISPATCH_INDIRECT)
    return GPUCRASH_PIPELINE_COMPUTE;
  return type == GPUCRASH_MARKER_TRACE_RAYS ? std::uint32_t{GPUCRASH_PIPELINE_RAY_TRACING} : kNone;
}

List* recording_list(gpucrash_list handle) {
  if (handle.context == nullptr || handle.slot >= handle.context->lists.size || handle.id == 0)
    return nullptr;
  List& list = handle.context->lists[handle.slot];
  return list.recording_id.load(std::memory_order_relaxed) == handle.id ? &list : nullptr;
}

gpucrash_result why_not_recording(gpucrash_list handle) {
  if (handle.context == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  if (handle.slot == kNone) return GPUCRASH_ERROR_FULL;
  const Lock lock(handle.context->mutex);
  return find_list(*handle.context, handle) ? GPUCRASH_ERROR_INVALID_STATE : GPUCRASH_ERROR_INVALID_ARGUMENT;
}

bool can_write(const List& list) {
  return list.target.writes == GPUCRASH_WRITES_ANYWHERE ||
         (list.target.writes == GPUCRASH_WRITES_OUTSIDE_RENDER_PASSES &&
          list.recording.render_pass_depth == kNone);
}

// Links another block to the list. The lock is taken only when the buffer has run out.
bool grow(Context& context, List& list) {
  std::uint32_t block = context.blocks.take(list.lane);
  if (block == kNone) {
    const Lock lock(context.mutex);
    block = reclaim_block(context, list.lane);
    if (block == kNone) return false;
  }
  context.blocks.link(list.recording.next / kBlockSize - 1, block);
  list.recording.next = block * kBlockSize;
  return true;
}

// There must be room for it in the list's last block.
inline void open_marker(Context& context, List& list, gpucrash_marker_type type, std::string_view name) {
  Recording& recording = list.recording;
  const std::uint32_t position = recording.next++;
  const std::uint32_t pipeline_type = pipeline_type_of(type);
  const bool written = can_write(list);

  dump::Marker& marker = context.tables.markers[position];
  marker.list = list.target.value;
  marker.index = list.marker_count++;
  marker.pipeline = pipeline_type != kNone ? recording.pipelines[pipeline_type] : 0;
  marker.depth = static_cast<std::uint16_t>(recording.depth++);
  marker.type = static_cast<std::uint8_t>(type);
  marker.flags = written ? 0 : dump::Marker::kUnwritten;
  marker.name.assign(name);

  context.parents[position] = recording.open;
  recording.open = position;
  if (type == GPUCRASH_MARKER_RENDER_PASS) recording.render_pass_depth = recording.depth;
  if (written) context.backend.write_begin(context.backend_state, &list.target, 2 * position);
}

// A barrier is illegal inside a render pass, so a match there is passed up until it reaches the pass.
void sync_after(Context& context, const List& list, dump::Marker& marker) {
  const std::string_view name = marker.name.view();
  const bool wanted =
      (marker.flags & dump::Marker::kSynced) != 0 ||
      context.sync_filter.matches(name.empty() ? dump::kMarkerTypeNames[marker.type] : name, marker.index);
  if (!wanted) return;
  if (list.recording.render_pass_depth == kNone) {
    marker.flags |= dump::Marker::kSynced;
    context.backend.barrier(context.backend_state, &list.target);
  } else {
    marker.flags &= static_cast<std::uint8_t>(~dump::Marker::kSynced);
    if (marker.depth > 1) context.tables.markers[list.recording.open].flags |= dump::Marker::kSynced;
  }
}

inline void close_marker(Context& context, List& list) {
  Recording& recording = list.recording;
  const std::uint32_t position = recording.open;
  recording.open = context.parents[position];
  if (recording.render_pass_depth == recording.depth--) recording.render_pass_depth = kNone;
  if (can_write(list)) context.backend.write_end(context.backend_state, &list.target, 2 * position + 1);
  if (context.sync_filter.enabled() && recording.depth > 0) {
    sync_after(context, list, context.tables.markers[position]);
  }
}

inline gpucrash_result begin_marker(gpucrash_list handle, gpucrash_marker_type type, std::string_view name) {
  List* list = recording_list(handle);
  if (list == nullptr) return why_not_recording(handle);
  Recording& recording = list->recording;
  // After one drop the rest of the list is dropped too, so a full buffer costs one lock a list.
  if (recording.dropped > 0 || recording.depth == kMaxDepth ||
      (recording.next % kBlockSize == 0 && !grow(*handle.context, *list))) {
    ++recording.dropped;
    ++recording.dropped_open;
    return GPUCRASH_ERROR_FULL;
  }
  // A mistaken marker is still opened, or its end would close its parent, perhaps inside a render pass.
  gpucrash_result result = GPUCRASH_OK;
  if (type >= dump::kMarkerTypeNames.size()) result = GPUCRASH_ERROR_INVALID_ARGUMENT;
  if (type == GPUCRASH_MARKER_RENDER_PASS && recording.render_pass_depth != kNone) {
    result = GPUCRASH_ERROR_INVALID_STATE;
  }
  open_marker(*handle.context, *list,
              result == GPUCRASH_OK ? type : gpucrash_marker_type{GPUCRASH_MARKER_PASS}, name);
  return result;
}

// Claims a slot and an id. The slot is kNone if the buffer is full.
gpucrash_list claim_list(Context& context, bool reusable) {
  const Lock lock(context.mutex);
  const std::uint32_t lane = context.blocks.lane_of(thread_id());
  const std::uint32_t slot = reclaim_block(context, lane);
  if (slot == kNone) {
    ++context.tables.status->dropped_lists;
    return {&context, kNone, 0};
  }
  if (++context.last_list_id == 0) ++context.last_list_id;
  List& list = context.lists[slot];
  list.id = context.last_list_id;
  list.lane = lane;
  list.reusable = reusable;
  list.submitted = false;
  list.released = false;
  list.untracked = false;
  list.recording_id.store(list.id, std::memory_order_relaxed);
  return {&context, slot, list.id};
}

}  // namespace
}  // namespace gpucrash::capture

using namespace gpucrash;
using namespace gpucrash::capture;

gpucrash_result gpucrash_list_begin(gpucrash_context* context, void* commands, const char* name,
                                    uint32_t flags, gpucrash_list* list) {
  if (list != nullptr) *list = {};
  if (context == nullptr || commands == nullptr || list == nullptr || (flags & ~kListFlags) != 0) {
    return GPUCRASH_ERROR_INVALID_ARGUMENT;
  }
  *list = claim_list(*context, (flags & GPUCRASH_LIST_REUSABLE) != 0);
  if (list->slot == kNone) return GPUCRASH_ERROR_FULL;

  List& state = context->lists[list->slot];
  state.target = {commands, list->slot, list->id, GPUCRASH_WRITES_ANYWHERE, 0};
  state.marker_count = 0;
  state.recording = {};
  state.recording.next = list->slot * kBlockSize;
  state.recording.render_pass_depth = (flags & GPUCRASH_LIST_INSIDE_RENDER_PASS) != 0 ? 0 : kNone;
  if (context->backend.begin_list != nullptr)
    context->backend.begin_list(context->backend_state, &state.target);
  open_marker(*context, state, GPUCRASH_MARKER_PASS, text_or_empty(name));
  return GPUCRASH_OK;
}

gpucrash_result gpucrash_list_end(gpucrash_list list) {
  List* state = recording_list(list);
  if (state == nullptr) return why_not_recording(list);
  Context& context = *list.context;
  const bool balanced = state->recording.depth == 1 && state->recording.dropped_open == 0;
  while (state->recording.depth > 0) close_marker(context, *state);
  if (context.backend.end_list != nullptr && can_write(*state)) {
    context.backend.end_list(context.backend_state, &state->target);
  }

  const Lock lock(context.mutex);
  context.tables.status->dropped_markers += state->recording.dropped;
  state->recording_id.store(0, std::memory_order_relaxed);
  return balanced ? GPUCRASH_OK : GPUCRASH_ERROR_INVALID_STATE;
}

gpucrash_result gpucrash_list_release(gpucrash_list list) {
  if (list.context == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  if (list.slot == kNone) return GPUCRASH_OK;
  const Lock lock(list.context->mutex);
  List* state = find_list(*list.context, list);
  if (state == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  state->recording_id.store(0, std::memory_order_relaxed);
  state->released = true;
  free_if_unused(*list.context, list.slot);
  return GPUCRASH_OK;
}

gpucrash_result gpucrash_list_set_pipeline(gpucrash_list list, gpucrash_pipeline pipeline) {
  List* state = recording_list(list);
  if (state == nullptr) return why_not_recording(list);
  if (pipeline.type >= kPipelineTypeCount) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  state->recording.pipelines[pipeline.type] = pipeline.id;
  dump::Marker& open = list.context->tables.markers[state->recording.open];
  if (state->recording.dropped_open == 0 && pipeline_type_of(open.type) == pipeline.type)
    open.pipeline = pipeline.id;
  return GPUCRASH_OK;
}

gpucrash_result gpucrash_marker_begin(gpucrash_list list, gpucrash_marker_type type, const char* name) {
  return begin_marker(list, type, text_or_empty(name));
}

gpucrash_result gpucrash_marker_begin_n(gpucrash_list list, gpucrash_marker_type type, const char* name,
                                        size_t name_length) {
  return begin_marker(list, type, {name, name != nullptr ? name_length : 0});
}

gpucrash_result gpucrash_marker_end(gpucrash_list list) {
  List* state = recording_list(list);
  if (state == nullptr) return why_not_recording(list);
  if (state->recording.dropped_open > 0) {
    --state->recording.dropped_open;
    return GPUCRASH_ERROR_FULL;
  }
  if (state->recording.depth == 1) return GPUCRASH_ERROR_INVALID_STATE;
  close_marker(*list.context, *state);
  return GPUCRASH_OK;
}
