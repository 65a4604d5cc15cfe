#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <ctime>

#include "capture/core/platform.h"

namespace gpucrash::capture {

void Mutex::lock() {
  pthread_mutex_lock(&handle_);
}

void Mutex::unlock() {
  pthread_mutex_unlock(&handle_);
}

bool Thread::start(void (*function)(void*), void* argument) {
  function_ = function;
  argument_ = argument;
  const auto run = [](void* self) -> void* {
    static_cast<Thread*>(self)->function_(static_cast<Thread*>(self)->argument_);
    return nullptr;
  };
  if (pthread_create(&handle_, nullptr, run, this) == 0) return true;
  function_ = nullptr;
  return false;
}

void Thread::join() {
  if (function_ == nullptr) return;
  pthread_join(handle_, nullptr);
  function_ = nullptr;
}

bool File::create(const char* path) {
  handle_ = open(path, O_RDWR | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  return handle_ != -1;
}

bool File::write(std::uint64_t offset, const void* data, std::size_t size) {
  for (std::size_t done = 0; done < size;) {
    const ssize_t count = pwrite(static_cast<int>(handle_), static_cast<const char*>(data) + done,
                                 size - done, static_cast<off_t>(offset + done));
    if (count < 0 && errno == EINTR) continue;
    if (count <= 0) return false;
    done += static_cast<std::size_t>(count);
  }
  return true;
}

bool File::flush() {
  return fsync(static_cast<int>(handle_)) == 0 ||
         errno == EINVAL;  // Some file systems have nothing to flush.
}

void File::close() {
  if (handle_ != -1) ::close(static_cast<int>(handle_));
  handle_ = -1;
}

Pages::~Pages() {
  if (data_ != nullptr) munmap(data_, size_);
}

namespace {

void* map_pages(std::size_t size, int flags, int descriptor, std::size_t offset) {
  void* data = mmap(nullptr, size, PROT_READ | PROT_WRITE, flags, descriptor, static_cast<off_t>(offset));
  return data == MAP_FAILED ? nullptr : data;  // NOLINT(performance-no-int-to-ptr): the macro casts -1.
}

}  // namespace

bool Pages::allocate(std::size_t size) {
  size_ = size;
  data_ = map_pages(size, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  return data_ != nullptr;
}

bool Pages::map(const File& file, std::size_t offset, std::size_t size) {
  size_ = size;
  data_ = map_pages(size, MAP_SHARED, static_cast<int>(file.handle_), offset);
  return data_ != nullptr;
}

bool is_special_file(const char* path) {
  struct stat status {};
  return stat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

bool rename_file(const char* from, const char* to) {
  return std::rename(from, to) == 0;
}

void remove_file(const char* path) {
  unlink(path);
}

std::uint32_t process_id() {
  return static_cast<std::uint32_t>(getpid());
}

std::uintptr_t thread_id() {
  return reinterpret_cast<std::uintptr_t>(&errno);  // Each thread has its own, whatever type a pthread_t is.
}

std::uint64_t monotonic_ms() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return static_cast<std::uint64_t>(now.tv_sec) * 1000 + static_cast<std::uint64_t>(now.tv_nsec) / 1'000'000;
}

void sleep_ms(std::uint32_t duration) {
  const timespec time{static_cast<time_t>(duration / 1000), static_cast<long>(duration % 1000) * 1'000'000};
  nanosleep(&time, nullptr);
}

}  // namespace gpucrash::capture
