// What to do next, in the terms of the crash's own engine, API and platform.
#pragma once

#include <string>
#include <vector>

#include "rules/rule.h"

namespace gpucrash {

// `report` is complete but for these.
std::vector<std::string> next_steps(const Rule& rule, const Case& subject, const Report& report);

}  // namespace gpucrash
