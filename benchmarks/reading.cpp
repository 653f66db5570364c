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

enum class Format { general, symmetric, edge_list };

/// A temporary file with a graph of mean degree 16, whose neighbours lie within 2,400 places of each other, and whose
/// weights have all their digits.
class GraphOnDisk {
 public:
  GraphOnDisk(Index edges, Format format)
      : path_(std::filesystem::temp_directory_path() / ("mcsfb-reading-" + std::to_string(std::random_device{}()))),
        stored_(2 * edges) {
    const Index vertices = edges / 8;
    std::ofstream file(path_, std::ios::binary);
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
    const auto edges_read = static_cast<double>(state.iterations() * state.range(0));
    state.counters["user_per_edge"] = (user_seconds() - before) / edges_read;
    state.counters["per_edge"] = {static_cast<double>(state.range(0)),
                                  benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
    state.SetComplexityN(state.range(0));
  }

 private:
  static std::string entry(Index row, Index column, double weight, char separator) {
    std::string line = std::to_string(row + 1) + separator + std::to_string(column + 1) + separator;
    mcsfb::detail::append_number(line, weight);
    return line + '\n';
  }

  std::filesystem::path path_;
  Index stored_;
};

template <Format format>
void read_graph(benchmark::State& state) {
  GraphOnDisk(state.range(0), format).time(state, [](const std::filesystem::path& path) {
    return mcsfb::read_graph(path).nonZeros();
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

BENCHMARK(read_graph<Format::general>)->Apply(by_edges);
BENCHMARK(eigen_load_market)->Apply(by_edges);
BENCHMARK(read_graph<Format::symmetric>)->Apply(by_edges);
BENCHMARK(read_graph<Format::edge_list>)->Apply(by_edges);

}  // namespace

BENCHMARK_MAIN();
