// What the libFuzzer targets share. docs/files.md says how to run them.
#pragma once

#include <array>
#include <cstdint>
#include <cstdlib>
#include <optional>
#include <string>

#include "mcsfb/io/options.hpp"
#include "mcsfb/io/text/source.hpp"

namespace mcsfb::fuzz {

inline void expect(bool condition) {
  if (!condition) std::abort();
}

/// The last four bytes of an input choose the options, and the rest is the file.
class Input {
 public:
  Input(const std::uint8_t* data, std::size_t size) : source_{.name = "input", .bytes = {data, data + size}} {
    for (int i = 0; i < 4 && !source_.bytes.empty(); ++i) {
      choices_ = (choices_ << 8U) | static_cast<unsigned char>(source_.bytes.back());
      source_.bytes.pop_back();
    }
  }

  detail::Source& source() { return source_; }

  template <class Option, std::size_t count>
  Option choose(const std::array<Option, count>& options) {
    const std::size_t choice = choices_ % count;
    choices_ /= count;
    return options[choice];
  }

  bool flag() { return choose(std::array{false, true}); }
  std::optional<bool> setting() { return choose(std::array<std::optional<bool>, 4>{{{}, {}, false, true}}); }

  TextOptions text_options() {
    return {.encoding = choose(std::array{"", "", "cp1251", "cp932"}),
            .separator = choose(std::array<std::optional<char>, 8>{{{}, {}, {}, {}, ',', ' ', '\t', '"'}}),
            .decimal_comma = setting(),
            .header = setting()};
  }

 private:
  detail::Source source_;
  std::size_t choices_ = 0;
};

/// The parser's result, or nothing if it refused the input with a message that names the file.
template <class Parse>
auto unless_refused(const Parse& parse) -> std::optional<decltype(parse())> {
  try {
    return parse();
  } catch (const Error& error) {
    expect(std::string(error.what()).starts_with("input"));
    return std::nullopt;
  }
}

}  // namespace mcsfb::fuzz
