// Real graphs and signals, which are other people's data and so are kept outside the project.
#pragma once

#include <cstdlib>
#include <filesystem>
#include <string_view>

// The build sets this to ../shared/data beside the source tree.
#ifndef MCSFB_DATA_DIR
#define MCSFB_DATA_DIR "../shared/data"
#endif

namespace mcsfb::test {

/// The environment variable MCSFB_DATA_DIR overrides the folder.
inline std::filesystem::path shared_file(std::string_view name) {
  const char* const folder = std::getenv("MCSFB_DATA_DIR");
  return std::filesystem::path(folder != nullptr ? folder : MCSFB_DATA_DIR) / name;
}

inline bool has_shared_data() {
  return std::filesystem::exists(shared_file("bunny.mtx"));
}

}  // namespace mcsfb::test

/// Leaves the test case with a warning, which CTest counts as a skipped test. Catch2 2 has no SKIP.
#define SKIP_WITHOUT_SHARED_DATA()                                             \
  do {                                                                         \
    if (!mcsfb::test::has_shared_data()) {                                     \
      WARN("SKIPPED: no graphs in " << mcsfb::test::shared_file("").string()); \
      return;                                                                  \
    }                                                                          \
  } while (false)
