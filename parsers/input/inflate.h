// Decompression, within the limit on what one input may inflate to.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string_view>
#include <vector>

#include "parsers/input/source.h"

struct z_stream_s;

namespace gpucrash {

// Shared by every decompressor nested in one input.
class InflationBudget {
 public:
  // `bytes_read` counts what has been read from the input itself, and must outlive this.
  explicit InflationBudget(const std::uint64_t& bytes_read) : bytes_read_(bytes_read) {}

  void spend(std::size_t inflated) { spent_ += inflated; }
  [[nodiscard]] bool exhausted() const;
  void check() const;  // Throws ReadError if exhausted.

 private:
  const std::uint64_t& bytes_read_;
  std::uint64_t spent_ = 0;
};

bool is_gzip(std::string_view head);
bool is_zlib(std::string_view head);

// Inflates a zlib stream, or the members of a gzip file.
class InflateSource final : public Source {
 public:
  InflateSource(Stream& compressed, InflationBudget& budget);
  ~InflateSource() override;
  std::size_t read(char* buffer, std::size_t size) override;

 private:
  Stream& compressed_;
  InflationBudget& budget_;
  std::unique_ptr<z_stream_s> zlib_;
  std::vector<char> input_;
  bool ended_ = false;
  bool between_members_ = false;
  std::optional<ReadError> error_;  // Thrown once the bytes before it have been returned.
};

}  // namespace gpucrash
