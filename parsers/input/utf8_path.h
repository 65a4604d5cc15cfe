// Conversions between std::filesystem's paths and the UTF-8 strings that name files everywhere else.
#pragma once

#include <filesystem>
#include <string>

namespace gpucrash {

inline std::filesystem::path to_path(const std::string& utf8) {
#ifdef _WIN32
  return std::u8string(utf8.begin(), utf8.end());
#else
  return utf8;  // A name that is not UTF-8 must still open.
#endif
}

inline std::string from_path(const std::filesystem::path& path) {
#ifdef _WIN32
  const std::u8string utf8 = path.u8string();
  return {utf8.begin(), utf8.end()};
#else
  return path.native();
#endif
}

}  // namespace gpucrash
