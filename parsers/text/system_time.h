// The time stamps that dmesg, syslog, journalctl and most other loggers put before a message.
#pragma once

#include <optional>
#include <string_view>

namespace gpucrash {

// Seconds, good only for comparing with other lines of the same log: the year and zone are often missing.
std::optional<double> system_time(std::string_view line);

}  // namespace gpucrash
