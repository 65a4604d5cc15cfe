// Time passes only through gpucrash_poll, so nothing here depends on the machine's speed.
#include "tests/capture/rig.h"

namespace gpucrash::test {
namespace {

using Events = std::vector<gpucrash_watchdog_event>;

// A limit of 100 ms, polled every 10.
struct Watched {
  Folder folder;
  std::string path = folder.file("watchdog.gcdump");
  Events events;
  Rig rig{config()};

  gpucrash_config config() {
    gpucrash_config config = default_config();
    config.watchdog_limit_ms = 100;
    config.watchdog_path = path.c_str();
    config.user = &events;
    config.on_watchdog = [](void* user, gpucrash_watchdog_event event, gpucrash_result result) {
      CHECK(result == GPUCRASH_OK);
      static_cast<Events*>(user)->push_back(event);
    };
    return config;
  }

  void pass(int milliseconds) const {
    for (int i = 0; i < milliseconds; i += 10) REQUIRE(gpucrash_poll(rig.context, 10) == GPUCRASH_OK);
  }

  // Runs one more command every 30 ms.
  void crawl(const Recorded& list, std::size_t from, std::size_t to) const {
    for (std::size_t i = from; i <= to; ++i) {
      rig.gpu.run(list.commands, i);
      pass(30);
    }
  }

  [[nodiscard]] Recorded submit_elsewhere(std::string_view script) const {
    gpucrash_queue queue{};
    gpucrash_queue_create(rig.context, GPUCRASH_QUEUE_COMPUTE, "Async", &queue);
    Recorded recorded = rig.record(script);
    REQUIRE(gpucrash_submit(rig.context, queue, &recorded.list, 1) == GPUCRASH_OK);
    return recorded;
  }

  [[nodiscard]] Crash dumped() const { return parse(read_bytes(path)); }
};

const Events kSlow{GPUCRASH_WATCHDOG_SLOW};
const Events kStuck{GPUCRASH_WATCHDOG_STUCK};

TEST_CASE_FIXTURE(Watched, "an idle GPU, and a backlog of quick work, raise no alarm") {
  pass(1000);
  std::vector<Recorded> backlog(20);
  for (Recorded& list : backlog) list = rig.submit("A");
  for (const Recorded& list : backlog) {
    rig.gpu.run(list.commands, 2);
    pass(80);
    rig.gpu.run(list.commands);
  }
  pass(1000);
  CHECK(events.empty());
  CHECK(folder.names().empty());
}

TEST_CASE_FIXTURE(Watched, "markers that stand still for the limit are stuck, once") {
  rig.gpu.run(rig.submit("A B C").commands, 4);
  pass(100);
  CHECK(events.empty());
  pass(1000);
  CHECK(events == kStuck);
  const Crash crash = dumped();
  REQUIRE(only_event_is(crash, EventKind::watchdog_stuck));
  CHECK(crash.events[0].origin.text ==
        "watchdog: work on queue \"Graphics\" was unfinished after 100 ms (limit 100 ms); no marker had "
        "moved for 100 ms");
  CHECK(last_outline(crash) == "+A >B -C");
}

TEST_CASE_FIXTURE(Watched, "markers that advance past the limit are slow, until they stop") {
  const Recorded list = rig.submit("A B C D E F");
  crawl(list, 1, 10);
  CHECK(events == kSlow);
  CHECK(only_event_is(dumped(), EventKind::watchdog_slow));
  pass(100);
  CHECK(events == Events{GPUCRASH_WATCHDOG_SLOW, GPUCRASH_WATCHDOG_STUCK});
  CHECK(only_event_is(dumped(), EventKind::watchdog_stuck));
}

TEST_CASE_FIXTURE(Watched, "work that hangs just before the limit is never called slow") {
  crawl(rig.submit("A B C"), 1, 4);
  pass(1000);
  CHECK(events == kStuck);
}

TEST_CASE_FIXTURE(Watched, "the limit covers all the lists of one submission") {
  const Recorded lists[] = {rig.record("A"), rig.record("B"), rig.record("C")};
  const gpucrash_list batch[] = {lists[0].list, lists[1].list, lists[2].list};
  gpucrash_submit(rig.context, rig.queue, batch, 3);
  for (const Recorded& list : lists) crawl(list, 3, 4);
  CHECK(events == kSlow);
}

TEST_CASE_FIXTURE(Watched, "a busy queue does not hide a stuck one") {
  rig.gpu.run(submit_elsewhere("Hung").commands, 2);
  for (int i = 0; i < 5; ++i) crawl(rig.submit("A"), 3, 4);
  CHECK(events == kStuck);
  CHECK(dumped().events.at(0).origin.text.find("\"Async\"") != std::string::npos);
}

TEST_CASE_FIXTURE(Watched, "work that waits is stuck only when nothing else runs") {
  const Recorded waiting = submit_elsewhere("Waiting");
  for (int i = 0; i < 5; ++i) crawl(rig.submit("A"), 3, 4);
  CHECK(events.empty());
  SUBCASE("it gets its turn") {
    crawl(waiting, 3, 4);
    pass(1000);
    CHECK(events.empty());
  }
  SUBCASE("it never does") {
    pass(1000);
    CHECK(events == kStuck);
  }
}

TEST_CASE_FIXTURE(Watched, "slow work does not overwrite the dump of a hang") {
  const Recorded hung = rig.submit("Hung");
  rig.gpu.run(hung.commands, 2);
  pass(200);
  rig.gpu.run(hung.commands);
  crawl(rig.submit("A B C D"), 1, 10);
  CHECK(events == kStuck);
  CHECK(last_outline(dumped()) == ">Hung");
}

TEST_CASE_FIXTURE(Watched, "a later dump carries an overrun only while it lasts") {
  const Recorded list = rig.submit("A");
  rig.gpu.run(list.commands, 2);
  pass(200);
  SUBCASE("the device is lost") {
    const Crash crash = rig.crash();
    REQUIRE(crash.events.size() == 2);
    CHECK(crash.events[0].kind == EventKind::watchdog_stuck);
    CHECK(crash.events[1].kind == EventKind::device_lost);
  }
  SUBCASE("the work finishes") {
    rig.gpu.run(list.commands);
    pass(10);
    CHECK(only_event_is(rig.crash(), EventKind::device_lost));
  }
}

TEST_CASE_FIXTURE(Watched, "after the application has reported a loss, the watchdog is silent") {
  rig.gpu.run(rig.submit("A").commands, 2);
  dump_bytes(rig.context);
  pass(1000);
  CHECK(events.empty());
}

}  // namespace
}  // namespace gpucrash::test
