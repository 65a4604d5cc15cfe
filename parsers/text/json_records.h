// A log that a container runtime or a build farm has stored as JSON, with a record on each line:
//
//   {"log":"LogRHI: Error: Active GPU breadcrumbs:\n","stream":"stdout","time":"2025-03-04T10:15:30Z"}
//   {"time":"2025-03-04T10:15:30","level":"Error","message":"LogRHI: Error: Active GPU breadcrumbs:"}
#pragma once

#include <string>
#include <string_view>

#include "parsers/input/source.h"

namespace gpucrash {

bool is_json_records(std::string_view head);

// Gives the text of each record, and any other line as it is.
class JsonRecordSource final : public DecodingSource {
 public:
  explicit JsonRecordSource(Stream& inner) : inner_(inner) {}

  // Whether a record so far held several lines, after which the text's line numbers are not the file's.
  [[nodiscard]] bool added_lines() const { return added_lines_; }

 private:
  void decode_more(std::string& decoded) override;
  void decode_line(std::string_view line, std::string& decoded);

  Stream& inner_;
  bool holds_unreal_ = false;
  bool added_lines_ = false;
};

}  // namespace gpucrash
