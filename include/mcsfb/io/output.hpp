// Writes a file whole or not at all.
#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <unistd.h>
#endif

#include "mcsfb/io/text/source.hpp"

namespace mcsfb {
namespace detail {

[[noreturn]] inline void fail_to_write(const std::filesystem::path& path, const std::string& cause) {
  fail(path == "-" ? "standard output" : path.string(), ": cannot write the file: ", cause);
}

inline bool put_bytes(std::FILE* file, std::string_view bytes) {
  return file != nullptr && (bytes.empty() || std::fwrite(bytes.data(), 1, bytes.size(), file) == bytes.size()) &&
         std::fflush(file) == 0;
}

/// A file beside the target that takes its place once it is complete. On Linux it has no name until then, so that not
/// even a killed process leaves it behind.
class Draft {
 public:
  explicit Draft(std::filesystem::path target) : target_(std::move(target)) {
#ifdef O_TMPFILE
    if (access("/proc/self/fd", F_OK) == 0) {
      const int descriptor = open(target_.parent_path().c_str(), O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
      if (descriptor >= 0) file_.reset(fdopen(descriptor, "wb"));
    }
#endif
    if (file_) return;
    take_free_name([&](const std::string& name) {
      file_.reset(std::fopen(name.c_str(), "wbx"));
      return file_ != nullptr;
    });
  }
  Draft(const Draft&) = delete;
  Draft(Draft&&) = delete;
  Draft& operator=(const Draft&) = delete;
  Draft& operator=(Draft&&) = delete;
  ~Draft() {
    if (!name_.empty()) static_cast<void>(std::remove(name_.c_str()));
  }

  void commit(std::string_view bytes) {
    if (!put_bytes(file_.get(), bytes)) fail_to_write(target_, last_system_error());
#ifdef _POSIX_VERSION
    if (fsync(fileno(file_.get())) != 0 && errno != EINVAL) fail_to_write(target_, last_system_error());
#endif
#ifdef O_TMPFILE
    const std::string unnamed = "/proc/self/fd/" + std::to_string(fileno(file_.get()));
    if (name_.empty()) {
      take_free_name([&](const std::string& name) {
        return linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
      });
    }
#endif
    if (std::fclose(file_.release()) != 0) fail_to_write(target_, last_system_error());
    std::error_code error;
    const auto earlier = std::filesystem::status(target_, error);
    if (!error) std::filesystem::permissions(name_, earlier.permissions(), error);
    std::filesystem::rename(name_, target_, error);
    if (error) fail_to_write(target_, error.message());
    name_.clear();
  }

 private:
  template <class Create>
  void take_free_name(const Create& create) {
    for (int attempt = 0; name_.empty(); ++attempt) {
      const std::string name = (target_.parent_path() / (".mcsfb-draft-" + std::to_string(attempt))).string();
      if (create(name)) {
        name_ = name;
      } else if (errno != EEXIST) {
        fail_to_write(target_, last_system_error());
      }
    }
  }

  std::filesystem::path target_;
  std::string name_;
  FileHandle file_;
};

/// Standard output, a pipe or a device, which is written to and never replaced.
inline bool is_stream(const std::filesystem::path& path) {
  std::error_code ignored;
  return path == "-" || path == "/dev/stdout" || path == "/dev/stderr" || path.parent_path() == "/dev/fd" ||
         std::filesystem::is_other(std::filesystem::status(path, ignored));
}

/// The file that `path` leads to through any symbolic links, once it is known that it may be replaced.
inline std::filesystem::path writable_target(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  require(!path.empty(), "the name of the output file is empty");
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int links = 0; fs::is_symlink(target, error); ++links) {
    if (links == 40) fail_to_write(path, "its symbolic links form a loop");
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  if (fs::is_directory(target, error)) fail_to_write(path, "it is a directory");
  if (!fs::is_directory(target.parent_path(), error)) fail_to_write(path, "its directory does not exist");
#ifdef _POSIX_VERSION
  if (access(target.parent_path().c_str(), W_OK) != 0 || (access(target.c_str(), W_OK) != 0 && errno != ENOENT)) {
    fail_to_write(path, last_system_error());
  }
#endif
  return target;
}

}  // namespace detail

/// Refuses an output that cannot be written, or that is one of the inputs under any name. Call it before the work.
inline void check_output(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs = {}) {
  if (detail::is_stream(output)) return;
  for (const std::filesystem::path& input : inputs) {
    std::error_code absent;
    detail::require(!std::filesystem::equivalent(output, input == "-" ? "/dev/stdin" : input, absent), output.string(),
                    ": the output would replace the input ", input.string(), "; choose another name");
  }
  detail::writable_target(output);
}

/// If the write fails or the process is stopped, an earlier file stays as it was. `-` is standard output.
inline void write_file(const std::filesystem::path& path, std::string_view bytes) {
  if (!detail::is_stream(path)) return detail::Draft(detail::writable_target(path)).commit(bytes);
  const detail::FileHandle opened(path == "-" ? nullptr : std::fopen(path.string().c_str(), "ab"));
  if (!detail::put_bytes(path == "-" ? stdout : opened.get(), bytes)) {
    detail::fail_to_write(path, detail::last_system_error());
  }
}

}  // namespace mcsfb
