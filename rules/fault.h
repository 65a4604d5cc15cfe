// Places a fault's address among the resources that the inputs list.
#pragma once

#include <optional>
#include <vector>

#include "rules/report.h"
#include "rules/timeline.h"

namespace gpucrash {

std::optional<Fault> find_fault(const Incident& incident, const std::vector<Resource>& resources);

// Tools differ in whether they sign-extend an address, and whether they round it to its page.
bool is_same_page(std::uint64_t a, std::uint64_t b);

}  // namespace gpucrash
