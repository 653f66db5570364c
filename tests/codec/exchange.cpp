// `exchange write FOLDER NAME` encodes some signals, and `exchange read FOLDER` checks all that any build wrote there.
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>

#include "codec/stored_cases.hpp"

int main(int argc, char** argv) try {
  using namespace mcsfb;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  std::vector<test::StoredCase> cases = test::stored_fields();
  std::ranges::copy(test::stored_series(), std::back_inserter(cases));
  // Each time is predicted from those before it, so the least difference between two builds would grow.
  cases.push_back({"long", test::fixture_wave(1200), {.max_error = 1e-4, .times_per_chunk = 1200}});
  int checked = 0;
  for (const test::StoredCase& known : cases) {
    const std::string ending = "_" + known.name + ".mcz";
    if (arguments.at(0) == "write") {
      std::ofstream file(std::filesystem::path(arguments.at(1)) / (arguments.at(2) + ending), std::ios::binary);
      std::ranges::copy(known.encode(), std::ostreambuf_iterator(file));
    }
    for (const auto& entry : std::filesystem::directory_iterator(arguments.at(1))) {
      // The large stream of version 1 has other signals.
      if (!entry.path().string().ends_with(ending) || entry.path().filename() == "version_1_large.mcz") continue;
      std::ifstream file(entry.path(), std::ios::binary);
      detail::require(known.is_met_by(Bytes(std::istreambuf_iterator<char>(file), {})), entry.path(),
                      " misses its target");
      ++checked;
    }
  }
  std::cout << checked << " streams decode within their targets\n";
  return checked > 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
