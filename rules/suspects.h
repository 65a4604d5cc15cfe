// The deepest markers in flight, merged across sources and ranked.
#pragma once

#include <vector>

#include "rules/report.h"

namespace gpucrash {

// Most likely first.
std::vector<Suspect> find_suspects(const Crash& crash);

}  // namespace gpucrash
