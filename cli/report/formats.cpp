#include "cli/report/formats.h"

namespace gpucrash {

std::unique_ptr<ReportStream> make_report_stream(Format format, Style style) {
  switch (format) {
    case Format::text: return text_stream(style);
    case Format::json: return json_stream();
    case Format::jsonl: return jsonl_stream();
    default: return nullptr;
  }
}

std::string format_groups(Format format, const TriageResult& result, const RunSummary& summary, Style style) {
  switch (format) {
    case Format::text: return groups_as_text(result, summary, style);
    case Format::json: return groups_as_json(result, summary);
    case Format::jsonl: return groups_as_jsonl(result);
    case Format::markdown: return groups_as_markdown(result, summary);
    case Format::junit: return groups_as_junit(result, summary);
    case Format::sentry: return groups_as_sentry(result);
    case Format::html: return groups_as_html(result, summary);
  }
  return {};
}

}  // namespace gpucrash
