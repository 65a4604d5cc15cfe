#include "model/tree_builder.h"

#include <utility>

#include "model/limits.h"

namespace gpucrash {

void TreeBuilder::begin_queue(Queue queue) {
  open_indents_.clear();
  if (crash_.queues.size() >= limits::kQueues) {
    queue_ = kNoQueue;
    report_limit("more than 1,000 queues or command lists; the rest are not kept", queue.file, 0);
    return;
  }
  queue_ = crash_.queues.size();
  crash_.queues.push_back(std::move(queue));
}

Queue* TreeBuilder::queue() {
  return queue_ < crash_.queues.size() ? &crash_.queues[queue_] : nullptr;
}

Marker* TreeBuilder::add(std::size_t indent, Marker marker) {
  Queue* current = queue();
  if (current == nullptr) return nullptr;
  while (!open_indents_.empty() && open_indents_.back() >= indent) open_indents_.pop_back();

  const std::size_t reserve = marker.state == MarkerState::active ? limits::kActiveMarkerReserve : 0;
  if (crash_.marker_count >= limits::kMarkers + reserve) {
    report_limit("more than 50,000 markers; beyond them only some in flight are kept", current->file,
                 marker.line);
    return nullptr;
  }
  if (open_indents_.size() >= limits::kTreeDepth) {
    report_limit("markers nest more than 100 deep; deeper ones are not kept", current->file, marker.line);
    return nullptr;
  }

  std::vector<Marker>* siblings = &current->markers;
  for (std::size_t depth = 0; depth < open_indents_.size(); ++depth) siblings = &siblings->back().children;
  if (marker.name.empty()) marker.name = "(unnamed)";
  open_indents_.push_back(indent);
  ++crash_.marker_count;
  return &siblings->emplace_back(std::move(marker));
}

void TreeBuilder::report_limit(const char* message, const std::string& file, std::uint64_t line) {
  if (crash_.diagnostics.empty() || crash_.diagnostics.back().message != message) {
    crash_.add(Diagnostic{DiagnosticKind::limit, message, file, line});
  }
}

}  // namespace gpucrash
