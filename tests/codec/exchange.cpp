// `exchange write FOLDER NAME` encodes some signals, and `exchange read FOLDER` checks all that any build wrote there.
#include <filesystem>
#include <fstream>
#include <iostream>
#include <iterator>

#include "codec/fields.hpp"

int main(int argc, char** argv) try {
  using namespace mcsfb;
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  const Codec codec(test::fixture_graph());
  int checked = 0;
  for (const test::StoredCase& known : test::stored_cases()) {
    const std::string ending = "_" + known.name + ".mcz";
    if (arguments.at(0) == "write") {
      const Bytes bytes = codec.encode(known.signals, known.options);
      std::ofstream file(std::filesystem::path(arguments.at(1)) / (arguments.at(2) + ending), std::ios::binary);
      std::ranges::copy(bytes, std::ostreambuf_iterator(file));
    }
    for (const auto& entry : std::filesystem::directory_iterator(arguments.at(1))) {
      if (!entry.path().string().ends_with(ending)) continue;
      std::ifstream file(entry.path(), std::ios::binary);
      const Bytes bytes(std::istreambuf_iterator<char>(file), {});
      detail::require(test::meets_target(codec.decode(bytes), known), entry.path(), " misses its target");
      ++checked;
    }
  }
  std::cout << checked << " streams decode within their targets\n";
  return checked > 0 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
