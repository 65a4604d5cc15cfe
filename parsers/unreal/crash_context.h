// CrashContext.runtime-xml.
#pragma once

#include <string>
#include <string_view>

#include "model/crash.h"

namespace gpucrash {

bool is_crash_context(std::string_view head);

// `text` is UTF-8, whatever its declaration says. A cut or damaged context gives what it holds.
void read_crash_context(std::string_view text, const std::string& file, Crash& crash);

}  // namespace gpucrash
