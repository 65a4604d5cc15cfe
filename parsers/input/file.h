// Files and standard input. Paths are UTF-8 on every platform.
#pragma once

#include <cstdint>
#include <string>

#include "parsers/input/source.h"

namespace gpucrash {

// Reads rather than maps, so a file that shrinks meanwhile just ends early. A file that another program is
// still writing can be opened, and that program can still rename or delete it.
class FileSource final : public SeekableSource {
 public:
  explicit FileSource(const std::string& path);  // "-" is standard input. Throws ReadError.
  ~FileSource() override;

  std::size_t read(char* buffer, std::size_t size) override;
  [[nodiscard]] std::optional<std::uint64_t> size() const override;
  void seek(std::uint64_t offset) override;

  [[nodiscard]] const std::uint64_t& bytes_read() const { return bytes_read_; }

 private:
  std::intptr_t handle_;
  bool owned_;
  std::uint64_t bytes_read_ = 0;
};

}  // namespace gpucrash
