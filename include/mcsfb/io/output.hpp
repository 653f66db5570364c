// Writes a file whole or not at all.
#pragma once

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

#include "mcsfb/io/text/decimal.hpp"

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
class TemporaryFile {
 public:
  /// A library that opens the file by itself needs it `named`.
  enum Naming { unnamed_if_possible, named };

  explicit TemporaryFile(std::filesystem::path target, [[maybe_unused]] Naming naming = unnamed_if_possible)
      : target_(std::move(target)) {
#ifdef O_TMPFILE
    if (naming != named && access("/proc/self/fd", F_OK) == 0) {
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
  TemporaryFile(const TemporaryFile&) = delete;
  TemporaryFile& operator=(const TemporaryFile&) = delete;
  ~TemporaryFile() {
    if (!name_.empty()) static_cast<void>(std::remove(name_.c_str()));
  }

  /// By which this process can open it again.
  [[nodiscard]] std::string name() const {
#ifdef O_TMPFILE
    if (name_.empty()) return "/proc/self/fd/" + std::to_string(fileno(file_.get()));
#endif
    return name_;
  }

  void commit(std::string_view bytes) {
    if (!put_bytes(file_.get(), bytes)) fail_to_write(target_, last_system_error());
#ifdef _POSIX_VERSION
    keep_owner();
    if (fsync(fileno(file_.get())) != 0 && errno != EINVAL) fail_to_write(target_, last_system_error());
#endif
#ifdef O_TMPFILE
    take_free_name([&, unnamed = name()](const std::string& name) {
      return linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, name.c_str(), AT_SYMLINK_FOLLOW) == 0;
    });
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
#ifdef _POSIX_VERSION
  /// Only root may give a file away, but anyone may give it to a group of their own.
  bool keep_owner() {
    struct stat earlier {};
    const int descriptor = fileno(file_.get());
    return stat(target_.c_str(), &earlier) == 0 && (fchown(descriptor, earlier.st_uid, earlier.st_gid) == 0 ||
                                                    fchown(descriptor, static_cast<uid_t>(-1), earlier.st_gid) == 0);
  }
#endif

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

/// Whether the path is an entry of /dev/fd or /proc/PID/fd, by whatever name that folder is reached.
inline bool is_descriptor_entry(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path folder = std::filesystem::canonical(path.parent_path(), error);
  return folder == "/dev/fd" || (folder.filename() == "fd" && folder.string().starts_with("/proc/"));
}

/// Follows symbolic links, but not from a descriptor to its file.
inline std::filesystem::path follow_links(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  constexpr int most_links = 40;  // As in Linux.
  require(!path.empty(), "the name of the output file is empty");
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int links = 0; fs::is_symlink(target, error) && !is_descriptor_entry(target); ++links) {
    if (links == most_links) fail_to_write(path, "its symbolic links form a loop");
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  return target;
}

/// The open descriptor of this process that the path names, or the standard stream that goes to the same file.
inline std::optional<int> descriptor_of(const std::filesystem::path& path) {
  if (path == "-") return 1;
#ifdef _POSIX_VERSION
  struct stat file {};
  if (stat(path.c_str(), &file) != 0) return std::nullopt;
  const auto leads_there = [&](int descriptor) {
    struct stat opened {};
    return fstat(descriptor, &opened) == 0 && opened.st_dev == file.st_dev && opened.st_ino == file.st_ino;
  };
  const std::filesystem::path target = follow_links(path);
  int named = -1;
  if (!is_descriptor_entry(target) || !parse_plain(target.filename().string(), named) || !leads_there(named))
    named = -1;
  if (named == STDOUT_FILENO) return named;
  // Two writers to /dev/null do not get in each other's way, nor do two descriptors of a terminal.
  for (const int standard : {STDOUT_FILENO, STDERR_FILENO}) {
    if (leads_there(standard) && (!S_ISCHR(file.st_mode) || (named < 0 && isatty(standard) != 0))) return standard;
  }
  if (named >= 0) return named;
#endif
  return std::nullopt;
}

/// A descriptor, a pipe or a device, which is written to and never replaced.
inline bool is_stream(const std::filesystem::path& path) {
  std::error_code ignored;
  return descriptor_of(path) || is_descriptor_entry(follow_links(path)) ||
         std::filesystem::is_other(std::filesystem::status(path, ignored));
}

/// A copy of a descriptor shares its offset, whereas opening its file again would let two writers overwrite each other.
inline FileHandle open_stream(const std::filesystem::path& path, [[maybe_unused]] std::optional<int> descriptor) {
#ifdef _POSIX_VERSION
  if (descriptor) {
    const int copy = dup(*descriptor);
    FileHandle file(copy < 0 ? nullptr : fdopen(copy, "wb"));
    if (!file && copy >= 0) close(copy);
    return file;
  }
#endif
  return FileHandle(std::fopen(path.string().c_str(), "ab"));
}

inline void require_open_for_writing(const std::filesystem::path& path) {
#ifdef _POSIX_VERSION
  const std::optional<int> descriptor = descriptor_of(path);
  if (descriptor ? (fcntl(*descriptor, F_GETFL) & O_ACCMODE) == O_RDONLY : access(path.c_str(), W_OK) != 0) {
    fail_to_write(path, "it is not open for writing");
  }
#endif
}

/// The file that `path` leads to through any symbolic links, once it is known that it may be replaced.
inline std::filesystem::path writable_target(const std::filesystem::path& path) {
  namespace fs = std::filesystem;
  std::error_code error;
  fs::path target = follow_links(path);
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

/// Whether writing to `path` writes to standard output: it is `-`, a name such as /dev/fd/1, a link to one, or the very
/// file, pipe or terminal that standard output goes to. A program should then print nothing else there.
inline bool is_standard_output(const std::filesystem::path& path) {
  return detail::descriptor_of(path) == 1;
}

/// Throws `Error` for an output that cannot be written, or that is one of the `inputs` under any name. Call it before
/// the work.
inline void check_output(const std::filesystem::path& output, const std::vector<std::filesystem::path>& inputs = {}) {
  std::error_code absent;
  for (const std::filesystem::path& input : inputs) {
    if (output == "-" || !std::filesystem::is_regular_file(output, absent)) break;
    detail::require(!std::filesystem::equivalent(output, input == "-" ? "/dev/stdin" : input, absent), output.string(),
                    ": the output would replace the input ", input.string(), "; choose another name");
  }
  if (detail::is_stream(output)) return detail::require_open_for_writing(output);
  detail::writable_target(output);
}

/// Writes `bytes` as the whole of a file, which keeps its permissions and, where that is allowed, its owner and group.
/// If the write fails, which throws `Error`, or the process is stopped, an earlier file stays as it was. `-` is
/// standard output. Descriptors, pipes and devices are written to directly.
inline void write_file(const std::filesystem::path& path, std::string_view bytes) {
  if (!detail::is_stream(path)) return detail::TemporaryFile(detail::writable_target(path)).commit(bytes);
  detail::require_open_for_writing(path);
  const std::optional<int> descriptor = detail::descriptor_of(path);
  const detail::FileHandle opened = descriptor == 1 ? nullptr : detail::open_stream(path, descriptor);
  if (!detail::put_bytes(descriptor == 1 ? stdout : opened.get(), bytes)) {
    detail::fail_to_write(path, detail::last_system_error());
  }
}

}  // namespace mcsfb
