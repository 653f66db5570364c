// What storing a signal needs of the readers and writers: its vertex axis, exact integers, names and colours.
#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "io/files.hpp"
#include "mcsfb/core/random.hpp"

namespace mcsfb::test::stored_values_test {

TEST_CASE("a square file brings a note, unless its vertex axis is given", "[io]") {
  const Scratch scratch;
  const Matrix<double> values{{1.5, 2.5, 3.5}, {4.5, 5.5, 6.5}, {7.5, 8.5, 9.5}};
  write_signals(scratch / "a.npy", values);
  for (const auto& path : {scratch / "a.npy", scratch.put("1.5 2.5 3.5\n4.5 5.5 6.5\n7.5 8.5 9.5\n")}) {
    const SignalFile open(path, {.vertices = {3}});
    CHECK(identical(open.signals(), values));
    CHECK(has_note(open.notes(), "--vertex-axis"));
    for (const int axis : {0, 1}) {
      const Matrix<double> expected = axis == 0 ? values : values.transpose();
      const SignalFile settled(path, {.vertices = {3}, .vertex_axis = axis});
      CHECK(identical(settled.signals(), expected));
      CHECK(settled.notes().empty());
      CHECK(read_signal(path, {.vertices = {3}, .column = "2", .vertex_axis = axis}) == expected.col(1));
    }
    CHECK_ERROR(read_signals(path, {.vertices = {3}, .vertex_axis = 2}), "the first or the second axis");
  }
  CHECK_ERROR(signals_from("1.5 2\n3 4\n5 6\n", {.vertices = {2}, .vertex_axis = 0}), "has length 3");
  CHECK_ERROR(signals_from("vertex,a\n0,2.5\n1,3\n", {.vertices = {2}, .vertex_axis = 1}), "against vertex_axis");
}

TEST_CASE("an integer that a double cannot hold is noted, or refused", "[io]") {
  detail::Random random(1);
  for (int round = 0; round < 60; ++round) {
    // An odd number of 53 or 54 bits, shifted. Only the first kind fits.
    const int width = 53 + round % 2;
    const std::int64_t odd =
        (std::int64_t{1} << (width - 1)) + 2 * static_cast<std::int64_t>(0x1p50 * random.uniform()) + 1;
    const std::int64_t number = (round % 4 < 2 ? odd : -odd) * (std::int64_t{1} << (round % 9));
    std::string binary = "ply\nformat binary_little_endian 1.0\nelement vertex 1\nproperty int64 count\nend_header\n";
    detail::append_unsigned(binary, number, 8);
    for (const std::string& text : {std::to_string(number), binary}) {
      CHECK(SignalFile(Scratch().put(text)).notes().empty() == (width == 53));
      const std::string message = error_of([&] { signals_from(text, {.verbatim = true}); });
      CHECK(detail::contains(message, "cannot hold the integer " + std::to_string(number)) == (width == 54));
    }
  }
  CHECK_ERROR(signals_from("a;b\n9,007,199,254,740,993;1\n", {.text = {.decimal_comma = false}, .verbatim = true}),
              "cannot hold");
  check_signals(column_of({0x1p53}), {"9007199254740992", "9007199254740993.0", "9.007199254740993e15"},
                {.verbatim = true});
  check_signals(column_of({2}), {"stamp,a\n9007199254740993,2\n"}, {.column = "a", .verbatim = true});
}

TEST_CASE("signals with the names of colours are written as colours", "[io]") {
  const Scratch scratch;
  const auto path = scratch / "a.ply";
  const SignalOutputOptions options{.column_names = {"red", "green", "blue"},
                                    .mesh = std::make_shared<const Mesh>(Mesh{Matrix<double>::Identity(2, 3)})};
  const Matrix<double> bytes{{0, 51, 255}, {102, 204, 153}};
  write_signals(path, bytes, options);
  CHECK(SignalFile(path).column_names() == options.column_names);
  CHECK(identical(read_signals(path), bytes));
  // Values that are not bytes still read back exactly, from properties beside the colours.
  for (const Matrix<double>& values : std::vector<Matrix<double>>{bytes / 255, bytes * 257, bytes.array() + 0.25}) {
    write_signals(path, values, options);
    CHECK(identical(read_signals(path), values));
    CHECK(read_signal(path, {.column = "green"}) == bytes.col(1));
  }
}

}  // namespace mcsfb::test::stored_values_test
