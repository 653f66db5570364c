// NumPy arrays. The files in data/ were written by NumPy.
#include <complex>
#include <string>

#include "io/files.hpp"

namespace mcsfb::test::npy_test {

using namespace std::string_view_literals;

std::string npy(std::string_view type, std::string_view shape, std::string_view data,
                std::string_view order = "False") {
  const std::string header =
      detail::concatenate("{'descr': ", type, ", 'fortran_order': ", order, ", 'shape': ", shape, ", }\n");
  return detail::concatenate("\x93NUMPY\x01\0"sv, static_cast<char>(header.size()), '\0', header, data);
}

TEST_CASE("files that NumPy wrote are read", "[io]") {
  const Matrix<double> expected{{1.5, 4}, {-2, 5}, {30, 6}};
  CHECK(identical(read_signals(fixture("by_rows.npy")), expected));
  CHECK(identical(read_signals(fixture("by_columns_big_endian_version_2.npy")), expected));
  CHECK(identical<double>(read_signal(fixture("by_rows.npy"), {.column = "2"}), column_of({4, 5, 6})));
  CHECK(identical<double>(read_signals(fixture("by_rows.npy"), {.vertices = {2}}), expected.transpose()));
}

TEST_CASE("every numeric NumPy type is read", "[io]") {
  check_signals(column_of({1, -2}),
                {npy("'|i1'", "(2,)", "\x01\xFE"), npy("'>i2'", "(1, 2)", "\0\x01\xFF\xFE"sv),
                 npy("'<i8'", "(2L,)", "\x01\0\0\0\0\0\0\0\xFE\xFF\xFF\xFF\xFF\xFF\xFF\xFF"sv),
                 npy("'<f2'", "(2, 1, 1)", "\0\x3C\0\xC0"sv), npy("'<f4'", "(2,)", "\0\0\x80\x3F\0\0\0\xC0"sv, "True"),
                 npy("'<c8'", "(2,)", "\0\0\x80\x3F\0\0\0\0\0\0\0\xC0\0\0\0\0"sv)});
  check_signals(column_of({254}), {npy("'|u1'", "()", "\xFE")});
  check_signals(column_of({1, 0}), {npy("'|b1'", "(2,)", "\x01\0"sv)});
  check_signals(column_of({0x1p-24, std::nan("")}), {npy("'<f2'", "(2,)", "\x01\0\0\x7E"sv)}, {.allow_missing = true});
}

TEST_CASE("a written array has the layout that NumPy documents", "[io]") {
  const Scratch scratch;
  write_signals(scratch / "a.npy", Vector<float>{{1, -2}});
  const std::string bytes = bytes_of(scratch / "a.npy");
  CHECK(bytes.starts_with("\x93NUMPY\x01\0\x76\0{'descr': '<f4', 'fortran_order': True, 'shape': (2,), }  "sv));
  CHECK(bytes.substr(126) == " \n\0\0\x80\x3F\0\0\0\xC0"sv);
}

TEST_CASE("a broken NumPy file is refused by name", "[io]") {
  check_signals_refused({{npy("'|O'", "(1,)", "x"), "cannot read the NumPy type '|O'"},
                         {npy("[('a', '<f8')]", "(1,)", "x"), "holds records"},
                         {npy("'|u1'", "(2, 2, 2)", "12345678"), "has 3 axes"},
                         {npy("'|u1'", "(0,)", ""), "the length of an axis"},
                         {npy("'|u1'", "(1000000000000,)", "x"), "the length of an axis"},
                         {npy("'<c16'", "(1000000000, 1000000000)", "x"), "cut short"},
                         {npy("'|u1'", "(1,)", "xy"), "too long"},
                         {npy("'|u1'", "1", "x"), "broken shape"},
                         {npy("'|u1'", "(1,)", "x", "1"), "broken order"},
                         {npy("'<f2'", "(2,)", "\0\0\0\x7E"sv), "the value at [1, 0] is missing"},
                         {npy("'<f2'", "(1,)", "\0\x7C"sv), "is infinite"},
                         {"\x93NUMPY\x01\0\x02\0{}"sv, "has no descr"},
                         {"\x93NUMPY\x04\0\0\0\0\0"sv, "version 4"}});
  const std::string whole = bytes_of(fixture("by_rows.npy"));
  for (std::size_t size = 6; size < whole.size(); ++size) CHECK_ERROR(signals_from(whole.substr(0, size)), "cut short");
}

}  // namespace mcsfb::test::npy_test
