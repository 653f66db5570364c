// Matrix Market files in every form of the specification, and the writer.
#include <complex>

#include "io/files.hpp"

namespace mcsfb::test::matrix_market_test {

using Complex = std::complex<double>;

TEST_CASE("every Matrix Market form gives the same graph", "[io]") {
  const std::string_view untidy =
      "\n  %%matrixmarket MATRIX Coordinate REAL Symmetric \n%\n % note\n\n  3  3\t2\n\n\t2 1 +.3D+01\n% "
      "more\n 3 2 20e-1 \n\n";
  check_graphs(weighted_path(3, 2),
               {"%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 3.0\n3 2 2\n",
                "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n1 2 3\n2 3 2",
                "%%MatrixMarket matrix coordinate real symmetric\n3 3 3\n1 2 3\n2 1 3\n2 3 2\n",
                "%%MatrixMarket matrix coordinate real general\n3 3 4\n3 2 2\n1 2 3\n2 3 2\n2 1 3\n",
                "%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 3\n3 2 2\n",
                "%%MatrixMarket matrix coordinate complex hermitian\n3 3 2\n2 1 3 0\n3 2 2 -0\n",
                "%%MatrixMarket matrix coordinate complex symmetric\n3 3 2\n2 1 3 0\n3 2 2 0\n",
                "%%MatrixMarket matrix array real general\n3 3\n0\n3\n0\n3\n0\n2\n0\n2\n0\n",
                "%%MatrixMarket matrix array integer symmetric\n3 3\n0\n3\n0\n0\n2\n0\n", untidy,
                "%MatrixMarket matrix coordinate real symmetric\r\n3 3 2\r\n2 1 3,0\r\n3 2 2\r\n"});
  check_graphs(weighted_path(1, 1), {"%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n",
                                     "%%MatrixMarket matrix coordinate pattern general\n3 3 4\n2 1\n3 2\n1 2\n2 3\n"});
  check_graphs(Matrix<double>::Zero(2, 2), {"%%MatrixMarket matrix coordinate real general\n2 2 0\n"});
}

TEST_CASE("a Hermitian file is mirrored with its conjugates", "[io]") {
  const Matrix<Complex> expected{{5, {1, -2}}, {{1, 2}, 0}};
  for (const char* text :
       {"%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 5 0\n2 1 1 2\n",
        "%%MatrixMarket matrix coordinate complex hermitian\n2 2 2\n1 1 5 0\n1 2 1 -2\n",
        "%%MatrixMarket matrix array complex hermitian\n2 2\n5 0\n1 2\n0 0\n",
        "%%MatrixMarket matrix array complex general\n2 2\n5 0\n1 2\n1 -2\n0 0\n", "0 0 5\n1 0 (1+2j)\n"}) {
    CAPTURE(text);
    CHECK(graph_file(text).is_complex());
    CHECK(identical(graph_from<Complex>(text), expected));
    CHECK_ERROR(graph_from(text), "holds complex numbers");
  }
  CHECK_FALSE(graph_file("0 1 2\n").is_complex());
}

TEST_CASE("a broken Matrix Market file is refused with its line", "[io]") {
  check_graphs_refused(
      {{"%%MatrixMarket vector coordinate real general\n", "input, line 1: the banner must read"},
       {"%%MatrixMarket matrix sparse real general\n", "'sparse' is not a Matrix Market format"},
       {"%%MatrixMarket matrix array text general\n", "'text' is not a Matrix Market field"},
       {"%%MatrixMarket matrix array real upper\n", "'upper' is not a Matrix Market symmetry"},
       {"%%MatrixMarket matrix array real skew-symmetric\n", "skew-symmetric"},
       {"%%MatrixMarket matrix array pattern general\n", "an array cannot be a pattern"},
       {"%%MatrixMarket matrix array real symmetric\n2 3\n", "line 2: a symmetric matrix must be square"},
       {"%%MatrixMarket matrix coordinate complex symmetric\n2 2 1\n2 1 1 1\n", "line 3: a complex symmetric matrix"},
       {"%%MatrixMarket matrix coordinate complex hermitian\n2 2 1\n1 1 1 1\n", "line 3: the diagonal"},
       {"%%MatrixMarket matrix coordinate complex general\n2 2 2\n2 1 1 1\n1 2 1 1\n", "(2, 1) is 1+1j"}});
  const auto read_body = [](std::string_view body) {
    return graph_file("%%MatrixMarket matrix coordinate real symmetric\n" + std::string(body));
  };
  check_refusals(read_body, {{"", "the size line is missing"},
                             {"3 3\n", "line 2: the size line must give rows, columns and entries"},
                             {"0 0 0\n", "the number of rows must be"},
                             {"3 3 2\n2 1 1\n", "cut short: it ends after 1 of 2 entries"},
                             {"3 3 1\n2 1 1\n3 1 1\n", "line 4: there are more entries"},
                             {"3 3 1\n4 1 1\n", "line 3: the row must be a whole number between 1 and 3, but is '4'"},
                             {"3 3 1\n1 0 1\n", "line 3: the column must be"},
                             {"3 3 1\n1.5 1 1\n", "but is '1.5'"},
                             {"3 3 1\n18446744073709551618 1 1\n", "the row must be"},
                             {"3 3 1\n2 1\n", "line 3: an entry needs 3 number(s), but this one has 2"},
                             {"3 3 1\n2 1 1 1\n", "but this one has 4"},
                             {"3 3 1\n2 1 1.5x\n", "line 3: '1.5x' is not a finite number"},
                             {"3 3 1\n2 1 1e999\n", "'1e999' is not a finite number"},
                             {"3 3 1\n2 1 2j\n", "'2j' is not a real number"},
                             {"3 3 1\n2 1 nan\n", "line 3: a value is missing"}});
  CHECK_ERROR(graph_file("%%MatrixMarket matrix coordinate real general\n2 3 0\n"), "not square");
  CHECK_ERROR(read_graph(Scratch().put("3 3 1\n2 1 1\n", "a.MTX")),
              "a.MTX, line 1: the %%MatrixMarket banner is missing");
  CHECK_ERROR(graph_from<float>("0 1 1e300\n"), "too large for this precision");
}

TEST_CASE("a size that the file cannot back is refused before it is allocated", "[io]") {
  check_graphs_refused(
      {{"%%MatrixMarket matrix coordinate real general\n9 9 1000000000000\n", "between 0 and 1000000000"},
       {"%%MatrixMarket matrix coordinate real general\n9 9 999999999\n", "999999999 entries, in 60 bytes"},
       {"%%MatrixMarket matrix coordinate real general\n1e12 1e12 1\n1 1 1\n", "the number of rows must be"},
       {"%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n1 1 1\n", "vertices are too many"},
       {"%%MatrixMarket matrix array real general\n1000000 1000000\n1\n", "1000000000000 entries"},
       {"0 1\n1 999999999\n", "line 2: vertex 999999999 is too large"},
       {"0 1\n1 99999999999999999999999\n", "line 2: a vertex must be a whole number"}});
  CHECK_ERROR(graph_file("0 1\n", {.vertex_count = Index{1} << 40U}), "vertex_count must be between");
}

TEST_CASE("a written graph reads back exactly", "[io]") {
  const Scratch scratch;
  write_graph(scratch / "a.mtx", weighted_path(0.1, 1e-300).sparseView());
  CHECK(bytes_of(scratch / "a.mtx") == "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 0.1\n3 2 1e-300\n");
  CHECK(read_graph<float>(scratch / "a.mtx").nonZeros() == 2);

  using Single = std::complex<float>;
  const Matrix<Single> hermitian{{-1.0F / 3, {0.1F, -0.7F}}, {{0.1F, 0.7F}, 0}};
  write_graph(scratch / "b.mtx", hermitian.sparseView());
  CHECK(identical<Single>(read_graph<Single>(scratch / "b.mtx", {.is_operator = true}), hermitian));

  const Matrix<double> directed{{0, 1}, {0, 0}};
  CHECK_ERROR(write_graph(scratch / "c.mtx", directed.sparseView()), "not symmetric");
  CHECK(scratch.files() == 2);
}

}  // namespace mcsfb::test::matrix_market_test
