// The text layer: encodings, line ends, separators, numbers and sources.
#include <bit>
#include <cstdint>
#include <cstdio>
#include <limits>
#include <locale>
#include <random>
#include <string>
#include <utility>

#include "io/files.hpp"

namespace mcsfb::test::text_test {

using namespace std::string_view_literals;

template <class Char>
std::string wide(std::basic_string_view<Char> text, bool big_endian) {
  std::string bytes;
  for (const Char unit : text) {
    for (std::size_t i = 0; i < sizeof unit; ++i) {
      bytes += static_cast<char>(unit >> (8 * (big_endian ? sizeof unit - 1 - i : i)));
    }
  }
  return bytes;
}

TEST_CASE("every encoding gives the same names", "[io]") {
  const VertexLabels expected{2, 0, {"Zo\u00EB", "\U0001F680"}};
  const bool big_endian = GENERATE(false, true);
  for (const std::string& bytes :
       {std::string("\uFEFFZo\u00EB,\U0001F680\n"), wide(u"\uFEFFZo\u00EB\t\U0001F680\r\n"sv, big_endian),
        wide(u"Zo\u00EB,\U0001F680\n"sv, big_endian), wide(U"\uFEFFZo\u00EB,\U0001F680\n"sv, big_endian)}) {
    CHECK(graph_file(bytes).vertices() == expected);
  }
}

TEST_CASE("a legacy code page is Windows-1252 unless it is named", "[io]") {
  const GraphFile western = graph_file("Zo\xEB,\x8Aid\n\u0160id,x\n");
  CHECK(western.vertices().names == std::vector<std::string>{"Zo\u00EB", "x", "\u0160id"});
  CHECK(has_note(western.notes(), "line 1 is not UTF-8"));
  check_graphs(weighted_path(), {"# \xCE\xEC\xF1\xEA\n0 1 1.5\n1 2 2\n"});
  const std::string_view cyrillic = "a,b\nb,\xCE\xEC\xF1\xEA\n";
  CHECK_ERROR(graph_file(cyrillic), "is in an unknown code page; set encoding");
#ifdef __linux__
  CHECK(graph_file(cyrillic, {.text = {.encoding = "cp1251"}}).vertices().label(2) == "\u041E\u043C\u0441\u043A");
  // These two bytes could be UTF-8, but only a byte-order mark overrules the caller.
  CHECK(graph_file("a,\xD0\xB8\n", {.text = {.encoding = "cp1251"}}).vertices().label(1) == "\u0420\u0451");
  CHECK(graph_file("\uFEFFa,\u00EB\n", {.text = {.encoding = "cp1251"}}).vertices().label(1) == "\u00EB");
  CHECK_ERROR(graph_file(cyrillic, {.text = {.encoding = "ascii"}}), "line 2: this is not valid ascii");
  CHECK_ERROR(graph_file(cyrillic, {.text = {.encoding = "runes"}}), "unknown encoding 'runes'");
#endif
}

TEST_CASE("line ends, separators and quotes make no difference", "[io]") {
  check_graphs(
      weighted_path(),
      {"0,1,1.5\r\n1,2,2\r\n", "0,1,1.5\r1,2,2\r", "0,1,1.5\r\r\n1,2,2\n\x1A", "\uFEFF0,1,1.5\n\uFEFF1,2,2\n",
       "0\t1\t1.5\n1\t2\t2\n", "0 1\t1.5\n1 2\t2\n", "0,\t1,\t1.5\n1,\t2,\t2\n", "0;1;1,5\n1;2;2\n", "0;1;1.5\n1;2;2\n",
       "0\t1\t1,5\n1\t2\t2\n", "0 1 1,5\n1 2 2,0\n", "a b 1,5\nb c 2,0\n", "a, x\tb, y\t1.5\nb, y\tc, z\t2\n",
       "\"0\",\"1\",\"1,5\"\n\"1\" , \"2\" , \"2\"\n", "\"a b\" \"c d\" 1.5\n\"c d\" e 2\n",
       "sep=|\r\n0|1|1.5\r\n1|2|2\r\n", "\n   \n0,1,1.5\n,,\n\"\",\"\"\n1,2,2\n\n\n", "```csv\n0,1,1.5\n1,2,2\n```\n"});
}

TEST_CASE("numbers are read as spreadsheets spell them", "[io]") {
  check_signals(
      column_of({1234.5, -0.25}),
      {"1234.5\n-.25\n", "+1.2345E3\n-2.5d-1\n", "\uFF11234.5\n\u22120.25\n", "1234,5\n-0,25\n", "\"1,234.5\"\n-0.25\n",
       "1.234,5\n-0,25\n", "1\u202F234,5\n-0,25\n", "v;x\n0;1 234,5\n1;-0,25\n", "1,234.5\t\n-0.25\t\n"});
  check_signals(column_of({1.234, 5.678}), {"a;1,234\nb;5,678\n"});
  check_signals(column_of({1234, 5678}), {"a\t1,234\nb\t5,678\n"}, {.text = {.decimal_comma = false}});
  check_signals(column_of({1234, 5.5}), {"a;1.234\nb;5,5\n"}, {.text = {.decimal_comma = true}});
  check_signals_refused(
      {{"a\t1,234\nb\t5,678\n", "line 1: the comma in '1,234' may mark decimals or thousands"},
       {"a;1.234\nb;5,5\n", "line 2: '5,5' seems to have a decimal comma, but '1.234' on line 1 a decimal point"},
       {"a;1\nb;12.34,5\n", "line 2: '12.34,5' is not a finite number"},
       {"1\n0x10\n", "line 2: '0x10' is not"},
       {"1\n-inf\n", "line 2: '-inf' is not"},
       {"1\n#DIV/0!\n2\n", "line 2: '#DIV/0!' is not"}});
}

TEST_CASE("damaged text, and files that are not text, are refused by name", "[io]") {
  check_graphs_refused(
      {{"", "input: the file is empty"},
       {"0,1\n\"1,2\n", "line 2: a quote is never closed"},
       {"0,1\n\"1\"x,2\n", "line 2: 'x,2' follows a closing quote"},
       {"0 1\n1 2\0\n"sv, "line 2: a zero byte"},
       {"\0\0\0\0\0\0\0\0\0"sv, "starts with zero bytes"},
       {"\xFF\xFEx\0y"sv, "cut short within a character"},
       {"\xFF\xFEx\0\n\0\0\xDC"sv, "line 2: this is not valid UTF-16"},
       {"\x1F\x8B\x08", "compressed with gzip; pipe it in with `gzip -dc FILE | ...` and give - as its name"},
       {"BZh91AY&SY", "bzip2 -dc"},
       {"\xFD\x37zXZ\0"sv, "xz -dc"},
       {"\x28\xB5\x2F\xFD", "zstd -dc"},
       {"PK\x03\x04graph.mtx", "unzip -p"},
       {"PK\x03\x04[Content_Types].xml", "save the sheet as CSV"},
       {"PK\x03\x04indices.npy", "compressed NumPy archive"},
       {"MATLAB 5.0 MAT-file", "this is a MAT-file"},
       {"\x93NUMPY", "the NumPy file is cut short"},
       {"\x89MCSFB\r\n", "this is a coefficient or design file"}});
  const Scratch scratch;
  CHECK_ERROR(read_graph(scratch / "absent"), "absent: cannot open the file");
  CHECK_ERROR(read_graph(scratch / "."), "cannot read the file");
}

TEST_CASE("the path - is standard input", "[io]") {
  const Scratch scratch;
  REQUIRE(std::freopen(scratch.put("0 1 1.5\n1 2 2\n").string().c_str(), "rb", stdin) != nullptr);
  CHECK(identical<double>(read_graph("-"), weighted_path()));
  CHECK_ERROR(read_signal("-"), "standard input: the file is empty");
  CHECK_ERROR(check_output(scratch / "input", {"-"}), "would replace the input");
}

struct ContinentalNumbers : std::numpunct<char> {
  using std::numpunct<char>::numpunct;
  [[nodiscard]] char do_decimal_point() const override { return ','; }
  [[nodiscard]] char do_thousands_sep() const override { return '.'; }
  [[nodiscard]] std::string do_grouping() const override { return "\1"; }
};

TEST_CASE("the process locale makes no difference", "[io]") {
  const Scratch scratch;
  const std::locale earlier = std::locale::global(std::locale(std::locale::classic(), new ContinentalNumbers));
  const std::string message = error_of([&] {
    write_graph(scratch / "graph", read_graph(scratch.put("0 11 1234.5\n")));
    write_signals(scratch / "signal", read_signal(scratch.put("1234.5\n")));
  });
  std::locale::global(earlier);
  REQUIRE(message.empty());
  CHECK(bytes_of(scratch / "graph").ends_with("\n12 12 1\n12 1 1234.5\n"));
  CHECK(bytes_of(scratch / "signal") == "1234.5\n");
}

TEST_CASE("the parser that stands in for from_chars rounds as the compiler does", "[io]") {
  const auto bits_of = [](std::string_view text) {
    double value = 7;
    double usual = 7;
    CHECK(detail::parse_decimal(text, value));
    CHECK(detail::parse_plain(text, usual));
    CHECK(std::bit_cast<std::uint64_t>(usual) == std::bit_cast<std::uint64_t>(value));
    return std::bit_cast<std::uint64_t>(value);
  };
  const std::string long_one = "0." + std::string(400, '0') + "1e401";
  for (const auto& [text, value] : std::initializer_list<std::pair<std::string_view, double>>{
           {"0.1", 0.1},
           {"-.5", -0.5},
           {"5.", 5},
           {"1E+23", 1e23},
           {"9007199254740993", 9007199254740992.0},
           {"9007199254740993.00000000000000000001", 9007199254740994.0},
           {"2.2250738585072011e-308", 2.2250738585072011e-308},
           {"1.7976931348623157e308", 1.7976931348623157e308},
           {"4.9e-324", 4.9e-324},
           {"1e-400", 0},
           {"-1e-400", -0.0},
           {"1e-99999999999999999999999", 0},
           {"1.5e-99999999999999999999999", 0},
           {"0e999", 0},
           {long_one, 1},
           {"-Infinity", -std::numeric_limits<double>::infinity()}}) {
    CHECK(bits_of(text) == std::bit_cast<std::uint64_t>(value));
  }
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 1000; ++trial) {
    const auto value = std::bit_cast<double>(random());
    std::string text;
    detail::append_number(text, value);
    if (detail::is_finite(value)) CHECK(bits_of(text) == std::bit_cast<std::uint64_t>(value));
  }
  double value = 0;
  for (const char* text :
       {"",      "-",    ".",     "+1",      " 1",  "1 ",    "1e",    "1e+",  "1e+-1",   "e1", "1,5",
        "1.2.3", "0x10", "1e309", "1e-400x", "1.e", "1.5e+", "1e5.2", "inf.", "1.0e999", "in", "nan("}) {
    INFO(text);
    CHECK_FALSE(detail::parse_decimal(text, value));
    CHECK_FALSE(detail::parse_plain(text, value));
  }
  CHECK((detail::parse_decimal("NaN(ind)", value) && detail::is_nan(value)));
  check_signals(column_of({0, 1}), {"1e-400\n1\n", "1D-400\n1\n"});
}

}  // namespace mcsfb::test::text_test
