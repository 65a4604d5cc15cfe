#include "tests/capture/fake_gpu.h"

#include <algorithm>
#include <filesystem>
#include <random>

namespace gpucrash::test {
namespace {

constexpr std::int32_t kDeviceLost = -4;

struct State {
  FakeGpu* gpu;
};

FakeGpu& gpu_of(void* state) {
  return *static_cast<State*>(state)->gpu;
}

void record(const gpucrash_backend_list* list, FakeCommand::Kind kind, std::uint32_t word) {
  static_cast<FakeCommands*>(list->commands)->push_back({kind, word, list->value});
}

gpucrash_result open_gpu(void* state, const void* argument, const gpucrash_backend_request* request,
                         gpucrash_backend_device* device) {
  FakeGpu& gpu = *static_cast<FakeGpu*>(const_cast<void*>(argument));
  static_cast<State*>(state)->gpu = &gpu;
  if (gpu.own_memory)
    gpu.memory = std::vector<std::atomic<std::uint32_t>>(request->size / sizeof(std::uint32_t));
  gpu.words = gpu.own_memory ? gpu.memory.data() : static_cast<std::atomic<std::uint32_t>*>(request->pages);
  *device = {gpu.words, GPUCRASH_API_VULKAN, 0x1002, 0x744C, "Fake GPU", "1.2.3", "fake writes"};
  return GPUCRASH_OK;
}

}  // namespace

const gpucrash_backend& fake_backend() {
  using List = const gpucrash_backend_list;
  static const gpucrash_backend backend{
      .struct_size = sizeof backend,
      .state_size = sizeof(State),
      .open = open_gpu,
      .begin_list = [](void* state, gpucrash_backend_list* list) { list->writes = gpu_of(state).writes; },
      .write_begin = [](void*, List* list, std::uint32_t word) { record(list, FakeCommand::begin, word); },
      .write_end = [](void*, List* list, std::uint32_t word) { record(list, FakeCommand::end, word); },
      .barrier = [](void*, List* list) { record(list, FakeCommand::barrier, 0); },
      .is_lost = [](void*, std::int32_t error, std::int32_t*) -> int { return error == kDeviceLost; },
      .explain =
          [](void* state, gpucrash_report* report) {
            if (gpu_of(state).explain) gpu_of(state).explain(report);
          },
  };
  return backend;
}

Folder::Folder() {
  std::filesystem::path path;
  do {
    path =
        std::filesystem::temp_directory_path() / ("gpucrash-test-" + std::to_string(std::random_device()()));
  } while (!std::filesystem::create_directory(path));
  path_ = path.string();
}

Folder::~Folder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::vector<std::string> Folder::names() const {
  std::vector<std::string> names;
  for (const auto& entry : std::filesystem::directory_iterator(path_))
    names.push_back(entry.path().filename().string());
  std::sort(names.begin(), names.end());
  return names;
}

}  // namespace gpucrash::test
