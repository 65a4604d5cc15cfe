// A backend whose GPU is a list of commands that a test runs one step at a time.
#pragma once

#include <gpucrash/backend.h>

#include <atomic>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace gpucrash::test {

struct FakeCommand {
  enum Kind { begin, end, barrier } kind;
  std::uint32_t word = 0;
  std::uint32_t value = 0;
};
using FakeCommands = std::vector<FakeCommand>;

struct FakeGpu {
  // Set before the context is created.
  std::uint32_t writes = GPUCRASH_WRITES_ANYWHERE;
  bool own_memory = false;
  std::function<void(gpucrash_report*)> explain;

  std::atomic<std::uint32_t>* words = nullptr;
  std::vector<std::atomic<std::uint32_t>> memory;

  // Runs the commands before `last`. Running one twice changes nothing.
  void run(const FakeCommands& commands, std::size_t last = SIZE_MAX) const {
    for (std::size_t i = 0; i < commands.size() && i < last; ++i) {
      if (commands[i].kind != FakeCommand::barrier) words[commands[i].word] = commands[i].value;
    }
  }
};

// The argument of its `open` is a FakeGpu*, and its command lists are FakeCommands.
const gpucrash_backend& fake_backend();

inline gpucrash_config default_config() {
  gpucrash_config config{};
  config.struct_size = sizeof config;
  config.flags = GPUCRASH_CONFIG_NO_THREAD;
  config.max_markers = 1024;
  config.max_pipelines = 16;
  config.max_resources = 16;
  return config;
}

// A folder that is removed with its contents.
class Folder {
 public:
  Folder();
  ~Folder();
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;

  [[nodiscard]] std::string file(const std::string& name) const { return path_ + '/' + name; }
  [[nodiscard]] std::vector<std::string> names() const;  // Sorted.

 private:
  std::string path_;
};

}  // namespace gpucrash::test
