#include <algorithm>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "model/limits.h"
#include "model/tree_builder.h"
#include "parsers/dump/readers.h"

namespace gpucrash::dump {
namespace {

// Where a marker's record is. Sorting these puts each list's markers together and in order.
struct Place {
  std::uint32_t list;
  std::uint32_t index;
  std::uint32_t position;

  bool operator<(const Place& other) const {
    return std::tie(list, index, position) < std::tie(other.list, other.index, other.position);
  }
};

struct Execution {
  Submission submission;
  MarkerState state = MarkerState::unknown;
};

// A marker of the list being read.
struct Node {
  std::uint32_t position = 0;
  std::size_t parent = 0;
  std::size_t last_child = 0;
  std::uint16_t depth = 0;
  std::uint8_t type = 0;
  std::uint32_t ordinal = 0;  // From 1 in a run of siblings of one type, and 0 outside one.
  MarkerState state = MarkerState::unknown;
};

QueueKind to_model(QueueType type) {
  switch (type) {
    case QueueType::graphics: return QueueKind::graphics;
    case QueueType::compute: return QueueKind::compute;
    case QueueType::copy: return QueueKind::copy;
    default: return QueueKind::unknown;
  }
}

bool has_begun(MarkerState state) {
  return state == MarkerState::active || state == MarkerState::finished;
}

gpucrash::Marker container(std::string name, MarkerState state) {
  gpucrash::Marker marker;
  marker.name = std::move(name);
  marker.state = state;
  marker.kind = MarkerKind::container;
  return marker;
}

template <class Iterator>
MarkerState frame_state(Iterator first, Iterator last) {
  MarkerState common = first->state;
  for (; first != last; ++first) {
    if (first->state == MarkerState::active) return MarkerState::active;
    if (first->state != common) common = MarkerState::unknown;
  }
  return common;
}

class MarkerReader {
 public:
  MarkerReader(const Sections& sections, Crash& crash);

  void read_queue(const Queue& record, std::vector<Execution>& executions);

 private:
  [[nodiscard]] std::vector<Place>::const_iterator find_list(std::uint32_t list) const;
  [[nodiscard]] MarkerState written_state(std::size_t position) const;
  [[nodiscard]] MarkerState own_state(const Submission& submission) const;
  [[nodiscard]] std::vector<Node> nest(const Submission& submission) const;
  [[nodiscard]] gpucrash::Marker describe(const Node& node) const;
  void resolve_states(std::vector<Node>& nodes, const Execution& execution) const;
  void read_list(const Execution& execution);

  const Sections& sections_;
  TreeBuilder tree_;
  Table<Marker> markers_;
  Table<Progress> progress_;
  Table<Pipeline> pipelines_;
  std::vector<Place> places_;
  std::map<std::uint32_t, std::size_t> pipeline_positions_;
  std::set<std::pair<std::uint32_t, MarkerState>> lists_read_;
  std::size_t repeated_markers_ = 0;
};

MarkerReader::MarkerReader(const Sections& sections, Crash& crash)
    : sections_(sections),
      tree_(crash),
      markers_(sections.salvaged<Marker>()),
      progress_(sections.trusted<Progress>()),
      pipelines_(sections.salvaged<Pipeline>()) {
  for (std::uint32_t position = 0; position < markers_.size(); ++position) {
    const Marker marker = markers_[position];
    if (marker.list != 0) places_.push_back({marker.list, marker.index, position});
  }
  std::sort(places_.begin(), places_.end());
  for (std::size_t position = 0; position < pipelines_.size(); ++position) {
    if (const std::uint32_t id = pipelines_[position].id) pipeline_positions_.emplace(id, position);
  }
}

// The place of the list's own marker, or the end.
std::vector<Place>::const_iterator MarkerReader::find_list(std::uint32_t list) const {
  const auto place = std::lower_bound(places_.begin(), places_.end(), Place{list, 0, 0});
  return place != places_.end() && place->list == list && place->index == 0 ? place : places_.end();
}

MarkerState MarkerReader::written_state(std::size_t position) const {
  const Marker marker = markers_[position];
  if ((marker.flags & Marker::kUnwritten) != 0 || position >= progress_.size()) return MarkerState::unknown;
  const Progress progress = progress_[position];
  if (progress.end == marker.list) return MarkerState::finished;
  return progress.begin == marker.list ? MarkerState::active : MarkerState::not_started;
}

MarkerState MarkerReader::own_state(const Submission& submission) const {
  if (sections_.damaged<Submission>()) return MarkerState::unknown;
  if ((submission.flags & Submission::kFinished) != 0) return MarkerState::finished;
  const auto root = find_list(submission.list);
  if ((submission.flags & Submission::kUnobserved) != 0 || root == places_.end()) return MarkerState::unknown;
  return written_state(root->position);
}

// The list's markers with their parents and ordinals, up to the first that is missing or makes no sense.
std::vector<Node> MarkerReader::nest(const Submission& submission) const {
  std::vector<Node> nodes;
  std::vector<std::size_t> open;
  for (auto place = find_list(submission.list);
       place != places_.end() && nodes.size() < submission.marker_count; ++place) {
    const Marker marker = markers_[place->position];
    if (place->list != submission.list || place->index != nodes.size()) break;
    if (marker.depth > open.size() || (marker.depth == 0 && !nodes.empty())) break;

    Node node;
    node.position = place->position;
    node.depth = marker.depth;
    node.type = marker.type;
    open.resize(marker.depth);
    if (!open.empty()) {
      node.parent = open.back();
      const std::size_t sibling = std::exchange(nodes[node.parent].last_child, nodes.size());
      if (sibling != 0 && nodes[sibling].type == node.type) {
        nodes[sibling].ordinal = std::max(nodes[sibling].ordinal, 1U);
        node.ordinal = nodes[sibling].ordinal + 1;
      }
    }
    open.push_back(nodes.size());
    nodes.push_back(node);
  }
  return nodes;
}

void MarkerReader::resolve_states(std::vector<Node>& nodes, const Execution& execution) const {
  if (execution.state != MarkerState::active) {
    for (Node& node : nodes) node.state = execution.state;
    return;
  }
  for (Node& node : nodes) node.state = written_state(node.position);
  // A write can be held up in a cache, so what a marker's relatives show also counts.
  for (std::size_t i = nodes.size() - 1; i > 0; --i) {
    MarkerState& parent = nodes[nodes[i].parent].state;
    if (has_begun(nodes[i].state) && parent == MarkerState::not_started) parent = MarkerState::active;
  }
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    const MarkerState parent = nodes[nodes[i].parent].state;
    if (parent != MarkerState::active) nodes[i].state = parent;
  }
}

gpucrash::Marker MarkerReader::describe(const Node& node) const {
  const Marker record = markers_[node.position];
  const std::string name(record.name.view());
  if (node.depth == 0) return container(name.empty() ? "Command list" : name, node.state);

  std::string command = record.type < kMarkerTypeNames.size() ? kMarkerTypeNames[record.type] : "Command";
  if (node.ordinal != 0) command += ' ' + std::to_string(node.ordinal);

  gpucrash::Marker marker;
  marker.state = node.state;
  marker.name = name.empty() ? command : name;
  marker.kind = name.empty() ? MarkerKind::command : MarkerKind::pass;
  const auto add_detail = [&](const std::string& text) {
    marker.detail += (marker.detail.empty() ? "" : ", ") + text;
  };
  if (!name.empty() && record.type != 0) add_detail(command);
  if (const auto found = pipeline_positions_.find(record.pipeline); found != pipeline_positions_.end()) {
    const Pipeline pipeline = pipelines_[found->second];
    const std::string shaders(pipeline.shaders.view());
    add_detail("pipeline " + std::string(pipeline.name.view()) +
               (shaders.empty() ? "" : " (" + shaders + ")"));
  }
  if ((record.flags & Marker::kSynced) != 0) add_detail("barrier after");
  return marker;
}

void MarkerReader::read_list(const Execution& execution) {
  // A few bytes can submit a long list again, so repeats have a budget of their own.
  const bool repeat = !lists_read_.emplace(execution.submission.list, execution.state).second;
  if (repeat && repeated_markers_ >= limits::kMarkers) {
    sections_.report(DiagnosticKind::limit, "command lists are submitted again too often to list them all");
    return;
  }
  std::vector<Node> nodes = nest(execution.submission);
  if (repeat) repeated_markers_ += nodes.size() + 1;
  if (nodes.size() < execution.submission.marker_count) {
    sections_.report(DiagnosticKind::damaged, "some markers of a submitted command list are missing");
  }
  if (nodes.empty()) {
    tree_.add(1, container("Command list", execution.state));
    return;
  }
  resolve_states(nodes, execution);
  for (const Node& node : nodes) tree_.add(std::size_t{1} + node.depth, describe(node));
}

void MarkerReader::read_queue(const Queue& record, std::vector<Execution>& executions) {
  gpucrash::Queue queue;
  queue.name = record.name.view().empty() ? "Queue " + std::to_string(record.id) : record.name.view();
  queue.kind = to_model(record.type);
  queue.source = "capture";
  queue.file = sections_.file();
  tree_.begin_queue(std::move(queue));
  if (tree_.queue() == nullptr) return;

  std::stable_sort(executions.begin(), executions.end(), [](const Execution& a, const Execution& b) {
    return a.submission.sequence < b.submission.sequence;
  });
  // A queue finishes its work in order, which settles the executions that left no trace of their own.
  bool later_finished = false;
  std::for_each(executions.rbegin(), executions.rend(), [&](Execution& execution) {
    execution.state = own_state(execution.submission);
    if (later_finished && execution.state != MarkerState::active) execution.state = MarkerState::finished;
    if (execution.state == MarkerState::finished) later_finished = true;
  });

  for (auto first = executions.begin(); first != executions.end();) {
    const std::uint64_t frame = first->submission.frame;
    const auto last = std::find_if(first, executions.end(),
                                   [&](const Execution& e) { return e.submission.frame != frame; });
    tree_.add(0, container("Frame " + std::to_string(frame), frame_state(first, last)));
    for (; first != last; ++first) read_list(*first);
  }
}

}  // namespace

void read_markers(const Sections& sections, Crash& crash) {
  std::map<std::uint32_t, std::vector<Execution>> by_queue;
  const Table<Submission> submissions = sections.salvaged<Submission>();
  for (std::size_t i = 0; i < submissions.size(); ++i) {
    const Submission submission = submissions[i];
    if (submission.sequence == 0) continue;
    // One past the limit, so that the tree builder reports it.
    if (by_queue.size() > limits::kQueues && by_queue.count(submission.queue) == 0) continue;
    by_queue[submission.queue].push_back({submission});
  }

  std::map<std::uint32_t, Queue> records;
  const Table<Queue> queues = sections.salvaged<Queue>();
  for (std::size_t i = 0; i < queues.size(); ++i) {
    if (by_queue.count(queues[i].id) != 0) records.emplace(queues[i].id, queues[i]);
  }

  MarkerReader reader(sections, crash);
  for (auto& [id, executions] : by_queue) {
    Queue& record = records[id];
    record.id = id;
    reader.read_queue(record, executions);
  }
}

}  // namespace gpucrash::dump
