// How long it takes to read a graph file, by its size and beside Eigen's `loadMarket`.
#include <benchmark/benchmark.h>
#include <sys/resource.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>
#include <string>
#include <unsupported/Eigen/SparseExtra>

#include "mcsfb/core/random.hpp"
#include "mcsfb/io/graph_file.hpp"

namespace {

using mcsfb::Index;

/// Without the system's time, whose cost for each fresh page of memory differs much from one machine to another.
double user_seconds() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_utime.tv_sec) + 1e-6 * static_cast<double>(usage.ru_utime.tv_usec);
}

enum class Format { general, symmetric, edge_list, ply };

std::string entry(Index row, Index column, double weight, char separator) {
  std::string line = std::to_string(row + 1) + separator + std::to_string(column + 1) + separator;
  mcsfb::detail::append_number(line, weight);
  return line + '\n';
}

/// A graph of mean degree 16, whose neighbours lie within 2,400 places of each other, and whose weights have all their
/// digits. Returns the number of its matrix's entries.
Index write_band_graph(std::ostream& file, Index edges, Format format) {
  const Index vertices = edges / 8;
  if (format != Format::edge_list) {
    file << "%%MatrixMarket matrix coordinate real " << (format == Format::general ? "general\n" : "symmetric\n")
         << vertices << ' ' << vertices << ' ' << (format == Format::general ? 2 * edges : edges) << '\n';
  }
  mcsfb::detail::Random random(1);
  for (Index edge = 0; edge < edges; ++edge) {
    const Index i = edge / 8;
    const Index j = (i + 1 + 300 * (edge % 8) + random.below(300)) % vertices;
    const double weight = random.uniform();
    file << entry(std::max(i, j), std::min(i, j), weight, format == Format::edge_list ? ',' : ' ');
    if (format == Format::general) file << entry(std::min(i, j), std::max(i, j), weight, ' ');
  }
  return 2 * edges;
}

/// A closed surface, 1,000 vertices around, with two triangles and three edges to each vertex.
Index write_binary_ply(std::ostream& file, Index vertices) {
  constexpr Index around = 1000;
  file << "ply\nformat binary_little_endian 1.0\nelement vertex " << vertices
       << "\nproperty float x\nproperty float y\nproperty float z\nproperty float intensity\nelement face "
       << 2 * vertices << "\nproperty list uchar int vertex_indices\nend_header\n";
  mcsfb::detail::Random random(1);
  std::string bytes;
  for (Index i = 0; i < vertices; ++i) {
    for (const Index start : {i % around, i / around, Index{0}, Index{0}}) {
      mcsfb::detail::append_scalar(bytes, static_cast<float>(static_cast<double>(start) + random.uniform() / 2));
    }
  }
  for (Index i = 0; i < vertices; ++i) {
    for (const Index step : {Index{1}, around}) {
      bytes += '\3';
      for (const Index corner : {i, i + step, i + around + 1})
        mcsfb::detail::append_unsigned(bytes, corner % vertices, 4);
    }
  }
  file << bytes;
  return 6 * vertices;
}

/// A temporary file with a graph of `size` edges, or for PLY of `size` vertices.
class GraphOnDisk {
 public:
  GraphOnDisk(Index size, Format format)
      : path_(std::filesystem::temp_directory_path() / ("mcsfb-reading-" + std::to_string(std::random_device{}()))) {
    std::ofstream file(path_, std::ios::binary);
    stored_ = format == Format::ply ? write_binary_ply(file, size) : write_band_graph(file, size, format);
  }
  GraphOnDisk(const GraphOnDisk&) = delete;
  GraphOnDisk(GraphOnDisk&&) = delete;
  GraphOnDisk& operator=(const GraphOnDisk&) = delete;
  GraphOnDisk& operator=(GraphOnDisk&&) = delete;
  ~GraphOnDisk() {
    std::error_code ignored;
    std::filesystem::remove(path_, ignored);
  }

  /// `read(path)` returns the number of entries that it stored.
  template <class Read>
  void time(benchmark::State& state, const Read& read) const {
    const double before = user_seconds();
    while (state.KeepRunning()) {
      if (read(path_) != stored_) state.SkipWithError("the matrix has the wrong number of entries");
    }
    const double edges = static_cast<double>(stored_) / 2;
    const double edges_read = static_cast<double>(state.iterations()) * edges;
    state.counters["user_per_edge"] = (user_seconds() - before) / edges_read;
    state.counters["per_edge"] = {edges, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
    state.SetComplexityN(state.range(0));
  }

 private:
  std::filesystem::path path_;
  Index stored_ = 0;
};

template <Format format>
void read_graph(benchmark::State& state) {
  GraphOnDisk(state.range(0), format).time(state, [](const std::filesystem::path& path) {
    return mcsfb::read_graph(path).nonZeros();
  });
}

template <mcsfb::MeshWeights weights>
void read_binary_ply(benchmark::State& state) {
  GraphOnDisk(state.range(0), Format::ply).time(state, [](const std::filesystem::path& path) {
    return mcsfb::read_graph(path, {.weights = weights}).nonZeros();
  });
}

void eigen_load_market(benchmark::State& state) {
  GraphOnDisk(state.range(0), Format::general).time(state, [](const std::filesystem::path& path) {
    Eigen::SparseMatrix<double> matrix;
    Eigen::loadMarket(matrix, path.string());
    return matrix.nonZeros();
  });
}

void by_edges(benchmark::internal::Benchmark* benchmark) {
  for (const int edges : {200'000, 2'000'000, 20'000'000}) benchmark->Arg(edges);
  benchmark->Unit(benchmark::kMillisecond)->UseRealTime()->Complexity(benchmark::oN);
}

void by_vertices(benchmark::internal::Benchmark* benchmark) {
  for (const int vertices : {100'000, 1'000'000, 10'000'000}) benchmark->Arg(vertices);
  benchmark->Unit(benchmark::kMillisecond)->UseRealTime()->Complexity(benchmark::oN);
}

BENCHMARK(read_graph<Format::general>)->Apply(by_edges);
BENCHMARK(eigen_load_market)->Apply(by_edges);
BENCHMARK(read_graph<Format::symmetric>)->Apply(by_edges);
BENCHMARK(read_graph<Format::edge_list>)->Apply(by_edges);
BENCHMARK(read_binary_ply<mcsfb::MeshWeights::unit>)->Apply(by_vertices);
BENCHMARK(read_binary_ply<mcsfb::MeshWeights::cotangent>)->Apply(by_vertices);

}  // namespace

BENCHMARK_MAIN();
