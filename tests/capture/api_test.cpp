// Creation, and every way of misusing the API.
#include <cstdlib>
#include <set>

#include "tests/capture/rig.h"

namespace gpucrash::test {
namespace {

constexpr gpucrash_result kArgument = GPUCRASH_ERROR_INVALID_ARGUMENT;
constexpr gpucrash_result kState = GPUCRASH_ERROR_INVALID_STATE;

gpucrash_result try_create(const gpucrash_config* config, const gpucrash_backend* backend = &fake_backend()) {
  FakeGpu gpu;
  gpucrash_context* context = nullptr;
  const gpucrash_result result = gpucrash_create(config, backend, &gpu, &context);
  CHECK((context != nullptr) == (result == GPUCRASH_OK));
  gpucrash_destroy(context);
  return result;
}

gpucrash_result try_with(void (*change)(gpucrash_config&)) {
  gpucrash_config config = default_config();
  change(config);
  return try_create(&config);
}

TEST_CASE("a configuration that makes no sense is refused") {
  using Config = gpucrash_config;
  CHECK(try_create(nullptr) == GPUCRASH_OK);
  CHECK(try_create(nullptr, nullptr) == kArgument);
  const gpucrash_backend cannot_write{sizeof cannot_write};
  CHECK(try_create(nullptr, &cannot_write) == kArgument);
  CHECK(try_with([](Config& c) { c.struct_size = 0; }) == kArgument);
  CHECK(try_with([](Config& c) { c.flags = 0x100; }) == kArgument);
  CHECK(try_with([](Config& c) { c.max_markers = UINT32_MAX; }) == kArgument);
  CHECK(try_with([](Config& c) { c.watchdog_limit_ms = 100; }) == kArgument);
  CHECK(try_with([](Config& c) { c.watchdog_path = "dump"; }) == kArgument);
  CHECK(try_with([](Config& c) { c.deallocate = [](void*, void*) {}; }) == kArgument);
  CHECK(try_with([](Config& c) { c.sync_filter = "#20-10"; }) == kArgument);
  CHECK(try_with([](Config& c) { c.sync_filter = "#x"; }) == kArgument);
  CHECK(std::string(gpucrash_result_name(kArgument)) == "GPUCRASH_ERROR_INVALID_ARGUMENT");
}

TEST_CASE("a struct from a newer header is accepted while its new fields are zero") {
  struct {
    gpucrash_config config = default_config();
    std::uint64_t new_field = 0;
  } newer;
  newer.config.struct_size = sizeof newer;
  CHECK(try_create(&newer.config) == GPUCRASH_OK);
  newer.new_field = 1;
  CHECK(try_create(&newer.config) == GPUCRASH_ERROR_UNSUPPORTED);
}

TEST_CASE("the application's allocator is used, and may fail at any point without a leak") {
  struct Heap {
    int allowed = 0;
    std::set<void*> live;
  };
  int allowed = 0;
  for (gpucrash_result result = GPUCRASH_ERROR_OUT_OF_MEMORY; result != GPUCRASH_OK; ++allowed) {
    REQUIRE(result == GPUCRASH_ERROR_OUT_OF_MEMORY);
    Heap heap{allowed};
    gpucrash_config config = default_config();
    config.user = &heap;
    config.allocate = [](void* user, std::size_t size) -> void* {
      Heap& from = *static_cast<Heap*>(user);
      return from.allowed-- == 0 ? nullptr : *from.live.insert(std::malloc(size)).first;
    };
    config.deallocate = [](void* user, void* block) {
      CHECK(static_cast<Heap*>(user)->live.erase(block) == 1);
      std::free(block);
    };
    result = try_create(&config);
    CHECK(heap.live.empty());
  }
  CHECK(allowed > 5);
}

TEST_CASE("null contexts and zeroed handles are errors") {
  gpucrash_list list{};
  gpucrash_queue queue{};
  gpucrash_pipeline pipeline{};
  gpucrash_resource resource{};
  FakeCommands commands;
  CHECK(gpucrash_dump(nullptr, "dump", 0) == kArgument);
  CHECK(gpucrash_poll(nullptr, 0) == kArgument);
  CHECK(gpucrash_frame_begin(nullptr, 0) == kArgument);
  CHECK(gpucrash_queue_create(nullptr, 0, "", &queue) == kArgument);
  CHECK(gpucrash_pipeline_create(nullptr, 0, "", nullptr, 0, &pipeline) == kArgument);
  CHECK(gpucrash_pipeline_destroy(nullptr, pipeline) == kArgument);
  CHECK(gpucrash_resource_create(nullptr, "", 0, 1, 0, &resource) == kArgument);
  CHECK(gpucrash_resource_destroy(nullptr, resource) == kArgument);
  CHECK(gpucrash_list_begin(nullptr, &commands, "", 0, &list) == kArgument);
  CHECK(gpucrash_marker_begin(list, 0, "") == kArgument);
  CHECK(gpucrash_marker_end(list) == kArgument);
  CHECK(gpucrash_list_set_pipeline(list, pipeline) == kArgument);
  CHECK(gpucrash_list_end(list) == kArgument);
  CHECK(gpucrash_list_release(list) == kArgument);
  CHECK(gpucrash_submit(nullptr, queue, &list, 1) == kArgument);
  CHECK(gpucrash_report_add(nullptr, 0, 0, 0, "") == kArgument);
}

TEST_CASE("bad arguments are errors") {
  const Rig rig;
  gpucrash_list list{};
  gpucrash_queue queue{};
  gpucrash_pipeline pipeline{};
  gpucrash_resource resource{};
  FakeCommands commands;
  CHECK(gpucrash_dump(rig.context, nullptr, 0) == kArgument);
  CHECK(gpucrash_list_begin(rig.context, nullptr, "", 0, &list) == kArgument);
  CHECK(gpucrash_list_begin(rig.context, &commands, "", 0x100, &list) == kArgument);
  CHECK(gpucrash_queue_create(rig.context, 9, "", &queue) == kArgument);
  CHECK(gpucrash_pipeline_create(rig.context, 9, "", nullptr, 0, &pipeline) == kArgument);
  CHECK(gpucrash_pipeline_create(rig.context, 0, "", nullptr, 1, &pipeline) == kArgument);
  CHECK(gpucrash_resource_create(rig.context, "", 0x1000, 0, 0, &resource) == kArgument);
  CHECK(gpucrash_resource_create(rig.context, "", UINT64_MAX, 2, 0, &resource) == kArgument);

  REQUIRE(gpucrash_resource_create(rig.context, "", 0x1000, 1, 0, &resource) == GPUCRASH_OK);
  CHECK(gpucrash_resource_destroy(rig.context, resource) == GPUCRASH_OK);
  CHECK(gpucrash_resource_destroy(rig.context, resource) == kArgument);

  list = rig.record("A").list;
  CHECK(gpucrash_submit(rig.context, {2}, &list, 1) == kArgument);
  CHECK(gpucrash_submit(rig.context, rig.queue, nullptr, 1) == kArgument);
  const Rig other;
  CHECK(gpucrash_submit(other.context, other.queue, &list, 1) == kArgument);
  for (int i = 1; i < 64; ++i) REQUIRE(gpucrash_queue_create(rig.context, 0, "", &queue) == GPUCRASH_OK);
  CHECK(gpucrash_queue_create(rig.context, 0, "", &queue) == GPUCRASH_ERROR_UNSUPPORTED);
}

TEST_CASE("calls out of order are errors, and the tree stays sound") {
  const Rig rig;
  Recorded recorded;
  gpucrash_list& list = recorded.list;
  REQUIRE(gpucrash_list_begin(rig.context, &recorded.commands, "L", 0, &list) == GPUCRASH_OK);
  CHECK(gpucrash_marker_end(list) == kState);
  CHECK(gpucrash_submit(rig.context, rig.queue, &list, 1) == kState);
  CHECK(gpucrash_marker_begin(list, GPUCRASH_MARKER_RENDER_PASS, "Outer") == GPUCRASH_OK);
  CHECK(gpucrash_marker_begin(list, GPUCRASH_MARKER_RENDER_PASS, "Nested") == kState);
  CHECK(gpucrash_marker_end(list) == GPUCRASH_OK);
  CHECK(gpucrash_marker_begin(list, 200, "Untyped") == kArgument);
  CHECK(gpucrash_list_end(list) == kState);
  CHECK(gpucrash_list_end(list) == kState);
  CHECK(gpucrash_marker_begin(list, GPUCRASH_MARKER_PASS, "Late") == kState);

  const gpucrash_list twice[] = {list, list};
  CHECK(gpucrash_submit(rig.context, rig.queue, twice, 2) == kState);
  rig.submit(recorded);
  CHECK(gpucrash_submit(rig.context, rig.queue, &list, 1) == kArgument);
  CHECK(gpucrash_list_release(list) == kArgument);
  rig.gpu.run(recorded.commands);
  CHECK(outline(rig.crash().queues.at(0).markers) == "+Frame 0(+L(+Outer(+Nested +Untyped)))");
}

TEST_CASE("a stale handle cannot touch the list that took its slot") {
  const Rig rig;
  const gpucrash_list stale = rig.record("Old").list;
  REQUIRE(gpucrash_list_release(stale) == GPUCRASH_OK);
  Recorded fresh;
  gpucrash_list_begin(rig.context, &fresh.commands, "L", 0, &fresh.list);
  REQUIRE(fresh.list.slot == stale.slot);
  CHECK(gpucrash_marker_begin(stale, GPUCRASH_MARKER_PASS, "Intruder") == kArgument);
  CHECK(gpucrash_list_end(stale) == kArgument);
  CHECK(gpucrash_list_release(stale) == kArgument);
  CHECK(fresh.commands.size() == 1);
}

}  // namespace
}  // namespace gpucrash::test
