// Turns the paths on a command line into a list of things to read.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace gpucrash {

enum class InputKind {
  named_file,    // The user asked for it, so whatever is wrong with it is an error.
  found_file,    // Met in a folder, among files that may have nothing to do with crashes.
  crash_folder,  // Its files describe one crash.
  special_file,  // A pipe, socket or device met in a folder. Opening it could block for ever.
  unreadable,
};

struct Input {
  InputKind kind = InputKind::named_file;
  std::string path;
  std::string error;  // For `unreadable`.
};

// Expands wildcards (*, ? and ** for any depth) and walks folders, each in order of name. A folder that a
// link leads back to is walked once.
std::vector<Input> expand_paths(const std::vector<std::string>& arguments);

// The regular files directly inside a folder, in order of name.
std::vector<std::string> files_in(const std::string& folder);

// Whether a file of this name, in a folder of that name, makes the folder a crash folder.
bool marks_crash_folder(std::string_view folder_name, std::string_view file_name);

bool matches_wildcard(std::string_view pattern, std::string_view name);

}  // namespace gpucrash
