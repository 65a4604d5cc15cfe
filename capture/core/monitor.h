// What must be done at intervals: the watchdog's looks, and the flight recorder's copy of the GPU's progress.
#pragma once

#include "capture/core/context.h"

namespace gpucrash::capture {

// Starts a thread, if the context needs one and is allowed one. False if that fails.
bool start_monitor(Context& context);

// Stops the thread, then brings the tables up to date one last time.
void stop_monitor(Context& context);

}  // namespace gpucrash::capture
