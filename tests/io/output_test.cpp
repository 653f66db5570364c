// An output is written whole or not at all, and never over an input.
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <filesystem>
#include <string>
#include <vector>

#include "io/files.hpp"

namespace mcsfb::test::output_test {

namespace fs = std::filesystem;

/// The wait status of a child process that runs `action`. It exits with 1 if that throws an error holding `text`.
template <class Action>
int in_child(std::string_view text, const Action& action) {
  static_cast<void>(std::fflush(nullptr));
  const pid_t child = fork();
  if (child == 0) _exit(detail::contains(error_of(action), text) ? 1 : 0);
  int status = 0;
  REQUIRE(waitpid(child, &status, 0) == child);
  return status;
}

/// Writes 1,000 bytes where 100 are allowed, so that the system sends SIGXFSZ in the middle.
void write_beyond_limit(const fs::path& path, void (*on_limit)(int)) {
  const rlimit limit{100, 100};
  setrlimit(RLIMIT_FSIZE, &limit);
  static_cast<void>(std::signal(SIGINT, SIG_DFL));
  static_cast<void>(std::signal(SIGXFSZ, on_limit));
  write_file(path, std::string(1000, 'x'));
}

TEST_CASE("a write that fails or is interrupted leaves the earlier file whole", "[io]") {
  const Scratch scratch;
  const fs::path path = scratch.put("earlier");
  const int failed = in_child("input: cannot write the file", [&] { write_beyond_limit(path, SIG_IGN); });
  CHECK((WIFEXITED(failed) && WEXITSTATUS(failed) == 1));
  CHECK(scratch.files() == 1);

  const int stopped =
      in_child("?", [&] { write_beyond_limit(path, [](int) { static_cast<void>(std::raise(SIGINT)); }); });
  CHECK((WIFSIGNALED(stopped) && WTERMSIG(stopped) == SIGINT));
  CHECK(bytes_of(path) == "earlier");
#ifdef O_TMPFILE
  const int unnamed = open((scratch / ".").c_str(), O_TMPFILE | O_WRONLY, 0600);
  CHECK(scratch.files() == (unnamed >= 0 ? 1 : 2));
  if (unnamed >= 0) close(unnamed);
#endif
}

TEST_CASE("a new output takes the place and the permissions of the earlier one", "[io]") {
  const Scratch scratch;
  const fs::path path = scratch.put("earlier");
  const fs::path stranger = scratch.put("not ours", ".mcsfb-draft-0");
  fs::permissions(path, fs::perms::owner_read | fs::perms::owner_write);
  fs::create_symlink("input", scratch / "link");
  write_file(scratch / "link", "later");
  CHECK(bytes_of(path) == "later");
  CHECK(fs::status(path).permissions() == (fs::perms::owner_read | fs::perms::owner_write));
  CHECK(fs::is_symlink(scratch / "link"));
  CHECK(bytes_of(stranger) == "not ours");
  CHECK(scratch.files() == 3);
}

TEST_CASE("an output never replaces an input, under any name", "[io]") {
  const Scratch scratch;
  const fs::path input = scratch.put("data");
  fs::create_symlink(input, scratch / "soft");
  fs::create_hard_link(input, scratch / "hard");
  for (const char* name : {"input", "./input", "soft", "hard"}) {
    CHECK_ERROR(check_output(scratch / name, {scratch / "other", input}), "the output would replace the input");
  }
  CHECK_NOTHROW(check_output(scratch / "new", {input}));
  CHECK_NOTHROW(check_output("-", {"-"}));
}

TEST_CASE("an output that cannot be written is refused before the work", "[io]") {
  const Scratch scratch;
  fs::create_symlink("loop", scratch / "loop");
  CHECK_ERROR(check_output(scratch / "absent/file"), "its directory does not exist");
  CHECK_ERROR(check_output(scratch / "."), "it is a directory");
  CHECK_ERROR(check_output(scratch / "loop"), "form a loop");
  CHECK_ERROR(check_output(""), "is empty");
  const fs::path locked = scratch.put("earlier");
  fs::permissions(locked, fs::perms::owner_read);
  if (geteuid() != 0) CHECK_ERROR(write_file(locked, "later"), "cannot write the file");
}

TEST_CASE("standard output and pipes are written to, not replaced", "[io]") {
  const Scratch scratch;
  in_child("?", [&] {
    if (std::freopen((scratch / "out").c_str(), "wb", stdout) != nullptr) write_file("-", "piped");
  });
  CHECK(bytes_of(scratch / "out") == "piped");

  REQUIRE(mkfifo((scratch / "pipe").c_str(), 0600) == 0);
  const int reader = open((scratch / "pipe").c_str(), O_RDONLY | O_NONBLOCK);
  write_file(scratch / "pipe", "abc");
  std::string received(3, ' ');
  CHECK(read(reader, received.data(), 3) == 3);
  CHECK(received == "abc");
  close(reader);
}

TEST_CASE("a descriptor is told by what it is, and keeps its offset", "[io]") {
  const Scratch scratch;
  const fs::path log = scratch / "log";
  fs::create_symlink("/dev/fd", scratch / "descriptors");
  fs::create_symlink("/dev/stdout", scratch / "link");
  std::vector<fs::path> names{"/dev/fd/1", "/dev/./stdout", scratch / "descriptors/1", scratch / "link", log};
  if (fs::exists("/proc/self/fd")) names.emplace_back("/proc/self/fd/1");
  for (const fs::path& name : names) {
    in_child("?", [&] {
      if (std::freopen(log.c_str(), "wb", stdout) == nullptr) return;
      write_file("-", "a");
      write_file(name, "b");
      write_file("-", is_standard_output(name) && !is_standard_output(scratch / "other") ? "c" : "?");
    });
    INFO(name);
    CHECK(bytes_of(log) == "abc");
  }
  in_child("?", [&] {
    if (std::freopen("/dev/null", "wb", stdout) == nullptr) return;
    write_file(log, !is_standard_output("/dev/null") && is_standard_output("/dev/stdout") ? "apart" : "?");
  });
  CHECK(bytes_of(log) == "apart");

  const int writer = open(log.c_str(), O_WRONLY | O_TRUNC);
  const int reader = open(log.c_str(), O_RDONLY);
  const fs::path name = scratch / "descriptors" / std::to_string(writer);
  write_file(name, "a");
  CHECK(write(writer, "b", 1) == 1);
  CHECK(bytes_of(log) == "ab");
  CHECK_ERROR(check_output(name, {log}), "would replace the input");
  CHECK_ERROR(check_output("/dev/fd/" + std::to_string(reader)), "not open for writing");
  close(writer);
  close(reader);
}

TEST_CASE("a new output keeps the owner and the group of the earlier one", "[io]") {
  const Scratch scratch;
  const fs::path path = scratch.put("earlier");
  std::vector<gid_t> groups(getgroups(0, nullptr));
  groups.resize(getgroups(static_cast<int>(groups.size()), groups.data()));
  std::erase(groups, getegid());
  const uid_t owner = geteuid() == 0 ? 1 : geteuid();
  const gid_t group = groups.empty() ? getegid() + 1 : groups[0];
  if (chown(path.c_str(), owner, group) != 0) {
    WARN("SKIPPED: this user cannot give a file to another group");
    return;
  }
  write_file(path, "later");
  struct stat later {};
  REQUIRE(stat(path.c_str(), &later) == 0);
  CHECK(later.st_uid == owner);
  CHECK(later.st_gid == group);
}

}  // namespace mcsfb::test::output_test
