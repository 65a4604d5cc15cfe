// One report as text, which other formats quote.
#pragma once

#include "cli/report/page.h"
#include "cli/report/wording.h"

namespace gpucrash {

void write_report(const Report& report, Page& page);
void write_rows(const std::vector<Row>& rows, std::string_view indent, Page& page);
Ink ink_of(CrashClass crash_class);

}  // namespace gpucrash
