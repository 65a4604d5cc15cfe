// Streams of bytes. Files, decompressors and decoders stack on one another through this interface.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>

#include "model/crash.h"

namespace gpucrash {

// Why an input, or the rest of it, cannot be read. The message does not repeat the input's name.
struct ReadError : std::runtime_error {
  explicit ReadError(const std::string& message, DiagnosticKind why = DiagnosticKind::damaged)
      : std::runtime_error(message), kind(why) {}
  DiagnosticKind kind;
};

class Source {
 public:
  Source() = default;
  Source(const Source&) = delete;
  Source& operator=(const Source&) = delete;
  virtual ~Source() = default;

  // Reads at most `size` bytes, and none only at the end. Throws ReadError.
  virtual std::size_t read(char* buffer, std::size_t size) = 0;
};

class SeekableSource : public Source {
 public:
  // Nothing for a pipe or a terminal, where seek() is of no use.
  [[nodiscard]] virtual std::optional<std::uint64_t> size() const = 0;
  virtual void seek(std::uint64_t offset) = 0;
};

class MemorySource final : public SeekableSource {
 public:
  explicit MemorySource(std::string_view bytes) : bytes_(bytes) {}
  std::size_t read(char* buffer, std::size_t size) override;
  [[nodiscard]] std::optional<std::uint64_t> size() const override { return bytes_.size(); }
  void seek(std::uint64_t offset) override;

 private:
  std::string_view bytes_;
  std::size_t offset_ = 0;
};

// Bytes that are made a stretch at a time, from those of another source.
class DecodingSource : public Source {
 public:
  std::size_t read(char* buffer, std::size_t size) final;

 private:
  // Appends the next stretch, which is empty only at the end.
  virtual void decode_more(std::string& decoded) = 0;

  std::string decoded_;
  std::size_t offset_ = 0;
};

// Lets a reader look ahead. It turns a ReadError into an early end and keeps it, so that whoever reads
// through it keeps what came before the damage.
class Stream final : public Source {
 public:
  explicit Stream(Source& inner) : inner_(inner) {}
  std::size_t read(char* buffer, std::size_t size) override;

  // The next `size` bytes, or as many as there are. Valid until the next call.
  std::string_view peek(std::size_t size);
  void skip(std::size_t peeked) { offset_ += peeked; }

  // The rest, up to `limit` bytes. If there is more, error() then says that `what` is too large.
  std::string read_rest(std::size_t limit, std::string_view what);

  [[nodiscard]] const std::optional<ReadError>& error() const { return error_; }

 private:
  std::size_t read_inner(char* buffer, std::size_t size);

  Source& inner_;
  std::string ahead_;
  std::size_t offset_ = 0;
  bool ended_ = false;
  std::optional<ReadError> error_;
};

}  // namespace gpucrash
