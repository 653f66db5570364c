// The documented rules for awkward graphs, from the file to the Laplacian.
#include <cmath>
#include <string>

#include "io/files.hpp"
#include "mcsfb/core/fingerprint.hpp"
#include "mcsfb/graph/laplacian.hpp"

namespace mcsfb::test::rules_test {

Matrix<double> laplacian_from(std::string_view text, LaplacianKind kind = LaplacianKind::combinatorial) {
  return laplacian(graph_file(text).matrix(), kind);
}

std::string general(std::string_view body) {
  return "%%MatrixMarket matrix coordinate real general\n" + std::string(body);
}

TEST_CASE("integer weights in a file are not divided as integers", "[io]") {
  const auto normalized = laplacian_from("%%MatrixMarket matrix coordinate integer symmetric\n3 3 2\n2 1 1\n3 2 3\n",
                                         LaplacianKind::normalized);
  CHECK(normalized(0, 1) == -0.5);
  CHECK(std::abs(normalized(1, 2) + std::sqrt(0.75)) < 1e-15);
}

TEST_CASE("a self loop in a file is kept in the weights and ignored by the Laplacians", "[io]") {
  const LaplacianKind kind = GENERATE(LaplacianKind::combinatorial, LaplacianKind::normalized);
  CHECK(graph_from("0 1 2\n1 1 5\n")(1, 1) == 5);
  CHECK(identical(laplacian_from("0 1 2\n1 1 5\n", kind), laplacian_from("0 1 2\n", kind)));
}

TEST_CASE("equal duplicates count once, and others are refused or summed", "[io]") {
  const std::string repeated = "0 1 1.5\n1 2 2\n0 1 1.5\n";
  const std::string differing = "0 1 1\n1 2 2\n0 1 0.5\n";
  check_graphs(weighted_path(), {repeated, general("3 3 5\n1 2 1.5\n2 1 1.5\n2 3 2\n3 2 2\n3 2 2\n")});
  CHECK(has_note(graph_file(repeated).notes(), "1 repeated entries were counted once"));
  CHECK_ERROR(graph_file(differing),
              "line 3: a duplicate entry: (0, 1) is 0.5, and on line 1 (0, 1) is 1; to add them");
  CHECK_ERROR(graph_file(repeated, {.is_operator = true}), "a duplicate entry");
  check_graphs(weighted_path(), {differing}, {.sum_duplicates = true});
  check_graphs(weighted_path(3), {repeated}, {.sum_duplicates = true});
  CHECK_ERROR(graph_file("0 1 1e308\n0 1 1e308\n", {.sum_duplicates = true}), "overflows");
}

TEST_CASE("a stored zero in a file is not an edge", "[io]") {
  for (const std::string& text :
       {std::string("0 1 1.5\n1 2 2\n0 2 0\n2 0 0\n"), general("3 3 5\n1 2 1.5\n2 1 1.5\n2 3 2\n3 2 2\n1 3 -0\n")}) {
    check_graphs(weighted_path(), {text});
    CHECK(graph_file(text).matrix().nonZeros() == 4);
  }
}

TEST_CASE("an isolated vertex in a file has a zero row in the normalized Laplacian", "[io]") {
  CHECK(identical(laplacian_from("0 2 4\n", LaplacianKind::normalized),
                  Matrix<double>{{1, 0, -1}, {0, 0, 0}, {-1, 0, 1}}));
}

TEST_CASE("asymmetry at rounding level is averaged away", "[io]") {
  for (const std::string& text :
       {general("2 2 2\n1 2 0.3\n2 1 0.30000000000000004\n"), std::string("0 1 0.3\n1 0 0.30000001\n"),
        general("3 3 5\n1 2 0.3\n2 1 0.3\n2 3 1\n3 2 1\n1 3 1e-17\n")}) {
    const Matrix<double> weights = graph_from(text);
    CHECK(identical<double>(weights, weights.transpose()));
    CHECK(std::abs(weights(0, 1) - 0.3) < 6e-9);
  }
  CHECK_ERROR(graph_file("0 1 0.3\n1 0 0.300001\n"), "directed");
  CHECK_ERROR(graph_file("0 1 3e-20\n1 0 4e-20\n"), "directed");
}

TEST_CASE("a directed graph is refused with one pair, or symmetrized on request", "[io]") {
  const std::string uneven = "a b 1\nb a 2\nb c 2\nc b 2\n";
  const std::string mixed = "0 1 1.5\n1 0 1.5\n1 2 2\n";
  const std::string triangle = general("3 3 2\n1 2 1.5\n2 3 2\n");
  check_graphs_refused(
      {{uneven, "line 2: the graph is directed, not symmetric: ('b', 'a') is 2, but on line 1 ('a', 'b') is 1"},
       {mixed, "line 3: the graph is directed, not symmetric: (1, 2) is 2, but the reverse is not listed"},
       {triangle,
        "(1, 2) is 1.5, but the reverse is not listed; to join the two directions, set symmetrize (--symmetrize)"},
       {"0 1 5\n1 0 0\n", "directed"}});
  check_graphs(weighted_path(), {uneven, mixed, triangle}, {.symmetrize = true});
}

TEST_CASE("negative weights and Laplacians are read only as operators", "[io]") {
  const std::string is_signed = "0 1 1.5\n1 2 -2\n";
  const std::string is_laplacian = "%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -2\n2 2 2\n";
  CHECK_ERROR(graph_file(is_signed),
              "line 2: a negative weight: (1, 2) is -2; to use the matrix as it stands, set is_operator (--operator)");
  CHECK_ERROR(graph_file(is_laplacian),
              "line 4: a negative weight: (2, 1) is -2; the file seems to hold a Laplacian already");
  check_graphs(weighted_path(1.5, -2), {is_signed}, {.is_operator = true});
  check_graphs(laplacian_from("0 1 2\n"), {is_laplacian}, {.is_operator = true});
  CHECK_ERROR(graph_file(general("2 2 1\n1 2 -1\n"), {.is_operator = true}), "the matrix is not Hermitian");
}

TEST_CASE("the fingerprint follows the graph and not its file", "[io]") {
  const auto fingerprint = [](std::string_view text) {
    return detail::fingerprint_of(laplacian(graph_file(text).matrix()));
  };
  const Fingerprint clean = fingerprint("0 1 0.3\n1 2 2\n");
  CHECK(clean == fingerprint("from;to;weight\r\nc;b;2\r\nb;a;0,3\r\n"));
  CHECK(clean.matches(fingerprint("0 1 0.30000000000000004\n1 2 2\n")));
  CHECK_FALSE(clean.matches(fingerprint("0 1 0.300001\n1 2 2\n")));
  CHECK_FALSE(clean.matches(fingerprint("0 1 2\n1 2 0.3\n")));
}

}  // namespace mcsfb::test::rules_test
