// Dumps and flight recorders of the capture library (.gcdump).
#pragma once

#include <string>
#include <string_view>

#include "model/crash.h"

namespace gpucrash {

// Whether a file that starts with `head` is a dump. Eight bytes are enough.
bool is_dump(std::string_view head);

// Adds what the dump holds to `crash`. Any bytes are safe: what is cut or damaged becomes a diagnostic.
void read_dump(std::string_view bytes, const std::string& file, Crash& crash);

}  // namespace gpucrash
