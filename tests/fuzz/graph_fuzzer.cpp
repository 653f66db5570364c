// Graph files of every format: whatever is accepted is a finite Hermitian matrix.
#include <complex>

#include "fuzzing.hpp"
#include "mcsfb/io/graph/graph_parser.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace mcsfb;
  using Sparse = Eigen::SparseMatrix<std::complex<double>>;
  fuzz::Input input(data, size);
  const bool is_operator = input.flag();
  const GraphFileOptions options{
      .is_operator = is_operator,
      .symmetrize = input.flag(),
      .sum_duplicates = input.flag(),
      .numbering =
          input.choose(std::array{Numbering::automatic, Numbering::from_zero, Numbering::from_one, Numbering::names}),
      .vertex_count = input.choose(std::array{0, 0, 0, 3}),
      .weight_column = input.choose(std::array{"", "", "", "none", "3", "w"}),
      .text = input.text_options(),
      .format = input.choose(std::array{GraphFormat::automatic, GraphFormat::automatic, GraphFormat::automatic,
                                        GraphFormat::matrix, GraphFormat::metis}),
      .end_columns = input.choose(std::array<std::vector<std::string>, 6>{{{}, {}, {}, {}, {"2", "3"}, {"a", "b"}}}),
      .bipartite = input.choose(std::array{false, false, false, true}),
      .distances = !is_operator && input.flag(),
      .weld = input.choose(std::array{false, false, false, true}),
      .on_faces = input.choose(std::array{false, false, false, true})};
  const auto graph = fuzz::unless_refused([&] { return detail::parse_graph(input.source(), options); });
  if (!graph || graph->vertices.count > 10'000) return 0;
  const Sparse matrix = detail::whole_matrix<std::complex<double>>(*graph);
  fuzz::expect(matrix.rows() > 0);
  for (Index column = 0; column < matrix.cols(); ++column) {
    for (Sparse::InnerIterator entry(matrix, column); entry; ++entry) {
      fuzz::expect(detail::is_finite(entry.value()) && entry.value() != 0.0);
      fuzz::expect(entry.value() == std::conj(matrix.coeff(column, entry.row())));
    }
  }
  return 0;
}
