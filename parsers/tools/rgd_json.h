// Radeon GPU Detective's JSON report.
#pragma once

#include <string>
#include <string_view>

#include "model/crash.h"

namespace gpucrash {

bool is_rgd_json(std::string_view head);
void read_rgd_json(std::string_view text, const std::string& file, Crash& crash);

}  // namespace gpucrash
