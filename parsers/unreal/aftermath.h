// What Aftermath's two grammars share.
#pragma once

#include <string_view>

#include "parsers/text/parser.h"

namespace gpucrash {

// Records a device status, such as "Timeout" or "PageFault".
bool add_aftermath_status(std::string_view status, const Line& line, Log& log);

}  // namespace gpucrash
