#include "capture/core/monitor.h"

#include "capture/core/dump.h"
#include "capture/core/history.h"

namespace gpucrash::capture {
namespace {

constexpr std::uint32_t kMirrorIntervalMs = 10;
constexpr std::uint32_t kLongestIntervalMs = 50;

struct Outcome {
  gpucrash_watchdog_event event = 0;
  gpucrash_result result = GPUCRASH_OK;
};

bool is_mirrored(const Context& context) {
  return (context.tables.setup->flags & dump::Setup::kMirrored) != 0;
}

bool is_lost(const Context& context) {
  return context.tables.status->ending == dump::Ending::device_lost;
}

std::uint32_t saturate(std::uint64_t value) {
  return static_cast<std::uint32_t>(std::min<std::uint64_t>(value, UINT32_MAX));
}

// True if a new overrun began. After a loss the tables keep what was known then.
bool update_tables(Context& context, std::uint32_t elapsed_ms) {
  if (is_lost(context)) return false;
  settle(context);
  if (is_mirrored(context)) mirror_progress(context);
  const std::uint64_t limit_ms = context.config.watchdog_limit_ms;
  if (limit_ms == 0) return false;

  const bool raised = context.watchdog.advance(observe_queues(context), elapsed_ms, limit_ms);
  const Alarm alarm = context.watchdog.alarm();
  dump::Status& status = *context.tables.status;
  status.overrun_queue = alarm.queue + 1;
  status.overrun_ms = saturate(alarm.running_ms);
  status.still_ms = saturate(alarm.still_ms);
  status.limit_ms = saturate(limit_ms);
  order_stores();
  status.overrun = alarm.overrun;
  return raised;
}

Outcome look(Context& context, std::uint32_t elapsed_ms) {
  const Lock lock(context.mutex);
  const bool was_stuck = context.tables.status->overrun == dump::Overrun::stuck;
  if (!update_tables(context, elapsed_ms) || was_stuck) return {};

  // Slow work must not overwrite the record of a hang that the driver recovered from.
  const bool stuck = context.tables.status->overrun == dump::Overrun::stuck;
  if (!stuck && context.stuck_dump_written) return {};
  const gpucrash_result result = write_dump(context, context.watchdog_path.bytes, dump::Ending::watchdog, 0);
  if (stuck && result == GPUCRASH_OK) context.stuck_dump_written = true;
  if (is_lost(context)) return {GPUCRASH_WATCHDOG_DEVICE_LOST, result};
  return {stuck ? GPUCRASH_WATCHDOG_STUCK : GPUCRASH_WATCHDOG_SLOW, result};
}

void poll(Context& context, std::uint32_t elapsed_ms) {
  const Outcome outcome = look(context, elapsed_ms);
  if (outcome.event != 0 && context.config.on_watchdog != nullptr) {
    context.config.on_watchdog(context.config.user, outcome.event, outcome.result);
  }
}

void run(void* argument) {
  Context& context = *static_cast<Context*>(argument);
  const std::uint64_t limit_ms = context.config.watchdog_limit_ms;
  std::uint32_t interval = is_mirrored(context) ? kMirrorIntervalMs : kLongestIntervalMs;
  if (limit_ms != 0) interval = std::clamp(saturate(limit_ms / 10), 1U, interval);

  for (std::uint64_t before = monotonic_ms(); !context.stopping;) {
    sleep_ms(interval);
    const std::uint64_t now = monotonic_ms();
    // Time spent in a debugger or asleep is not the GPU's fault.
    poll(context, std::min(saturate(now - before), 4 * interval));
    before = now;
  }
}

}  // namespace

bool start_monitor(Context& context) {
  const bool needed = context.config.watchdog_limit_ms != 0 || is_mirrored(context);
  const bool allowed = (context.config.flags & GPUCRASH_CONFIG_NO_THREAD) == 0;
  return !needed || !allowed || context.thread.start(run, &context);
}

void stop_monitor(Context& context) {
  context.stopping = true;
  context.thread.join();
  update_tables(context, 0);
}

}  // namespace gpucrash::capture

gpucrash_result gpucrash_poll(gpucrash_context* context, uint32_t elapsed_ms) {
  if (context == nullptr) return GPUCRASH_ERROR_INVALID_ARGUMENT;
  if ((context->config.flags & GPUCRASH_CONFIG_NO_THREAD) == 0) return GPUCRASH_ERROR_INVALID_STATE;
  gpucrash::capture::poll(*context, elapsed_ms);
  return GPUCRASH_OK;
}
