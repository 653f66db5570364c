// What the command line asked for. An option that was not given stays empty, so that the library's default holds.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "../netcdf/arguments.hpp"
#include "mcsfb/graph/laplacian.hpp"
#include "mcsfb/io/options.hpp"
#include "mcsfb/spectral/band_layout.hpp"
#include "mcsfb/transform/design.hpp"

namespace mcsfb::cli {

using Complex = std::complex<double>;

template <class Scalar>
using Sparse = Eigen::SparseMatrix<Scalar>;

/// The same kind of number in single precision.
template <class Scalar>
using SingleOf = std::conditional_t<std::same_as<Scalar, Complex>, std::complex<float>, float>;

/// A file that is read, and the flags that describe it.
struct InputFile {
  std::string prefix{};                 ///< Its flags start with `--` and then this.
  std::string path{};                   ///< Empty if there is none, and "-" for standard input.
  TextOptions text{};                   ///< Its encoding, separator, decimal mark and header.
  std::optional<bool> vertex_column{};  ///< Whether a column gives each row's vertex.
  std::vector<std::string> axes{};      ///< Of points: the columns that are axes.
  bool geographic = false;              ///< Of points: the axes are longitude and latitude, in degrees.
};

/// A member without a comment holds the flag of its name, whose help in parser.cpp or options.hpp describes it.
struct Arguments {
  std::string command{};                ///< The first word, such as "analyze".
  std::vector<std::string> warnings{};  ///< About flags that have no effect or look mistaken.

  InputFile graph{.prefix = "graph-"};  ///< GRAPH. `decode` may have none.
  GraphFileOptions graph_options{};     ///< The flags that go to its reader as they are.
  std::optional<LaplacianKind> laplacian{};
  bool negate = false;
  std::optional<Index> knn{};
  std::optional<double> radius{};
  std::optional<double> sigma{};

  InputFile signal{};  ///< SIGNAL.
  std::string column{};
  std::optional<int> vertex_axis{};  ///< Counted from 1.
  std::vector<double> missing{};
  InputFile coordinates{.prefix = "coordinates-"};
  std::string stored{};  ///< The file that `synthesize` inverts, or that `--design` names.
  std::string stream{};  ///< The file that `decode` reads.

  std::string output{};
  SignalFormat format = SignalFormat::automatic;
  bool same_layout = false;
  bool writes_signals = false;             ///< The output is signals, and not coefficients or a stream.
  bool writes_to_standard_output = false;  ///< Then the summary goes to standard error.
  std::string export_folder{};             ///< `--export`.
  bool json = false;
  bool quiet = false;
  std::optional<int> threads{};

  std::optional<Method> method{};
  std::optional<bool> scenario_b{};  ///< `--scenario`.
  std::optional<int> bands{};
  std::optional<int> order{};
  std::optional<BandLayout> layout{};
  std::vector<double> ends{};
  std::optional<std::uint64_t> seed{};
  std::optional<Index> samples{};
  std::optional<double> max_surplus{};
  bool allow_lossy = false;
  std::optional<Index> max_vertices{};
  std::optional<int> max_iterations{};
  std::optional<double> max_work{};
  std::optional<double> tolerance{};
  std::optional<int> band{};

  std::optional<double> keep{};
  std::optional<Index> count{};
  std::optional<double> nmse{};
  std::optional<double> noise{};
  std::optional<double> threshold{};
  std::optional<int> smoothness{};
  bool keep_unreachable = false;  ///< `--unreachable keep`.
  Index demo_vertices = 3000;     ///< `--vertices`.

  std::optional<double> max_error{};
  std::optional<double> relative_error{};
  std::optional<double> bits{};
  std::optional<double> pointwise_error{};
  std::vector<double> fill{};
  bool with_graph = false;
  std::optional<Index> times_per_chunk{};
  std::optional<int> effort{};
  std::optional<int> levels{};
  bool salvage = false;
  std::optional<std::size_t> max_memory{};

  netcdf::NetcdfArguments netcdf{};

  /// Those that were not given are empty.
  [[nodiscard]] std::vector<std::string> input_paths() const {
    return {graph.path, signal.path, coordinates.path, stored, stream};
  }
  /// Whether the graph is built from the points in GRAPH.
  [[nodiscard]] bool graph_is_points() const { return knn || radius; }
};

/// Fills in `arguments`. Returns an exit status if there is nothing to run: after help, the version or bad usage.
std::optional<int> parse(int argc, char** argv, Arguments& arguments);

/// Replaces a default with the value that was given, if one was.
template <class Setting, class Value>
void set_if_given(Setting& setting, const std::optional<Value>& given) {
  if (given) setting = *given;
}

/// `options`, with those of the bands, order, seed, layout and ends that it has and that were given.
template <class Options>
Options with_band_arguments(const Arguments& arguments, Options options) {
  set_if_given(options.bands, arguments.bands);
  if constexpr (requires { options.order; }) {
    set_if_given(options.order, arguments.order);
    set_if_given(options.seed, arguments.seed);
  }
  if constexpr (requires { options.layout; }) {
    set_if_given(options.layout, arguments.layout);
    options.inner_ends = arguments.ends;
  }
  return options;
}

/// The words of `--method`.
inline const std::vector<std::pair<std::string, Method>> method_names{{"lossless", Method::lossless},
                                                                      {"iterated", Method::iterated},
                                                                      {"exact", Method::exact},
                                                                      {"random", Method::random},
                                                                      {"adapted", Method::adapted}};

/// Whether `FastMcsfb` runs this method.
inline bool is_fast(Method method) {
  return method == Method::random || method == Method::adapted;
}

/// The method's name in reports and messages.
inline std::string name_of(Method method) {
  for (const auto& [name, named] : method_names) {
    if (named == method) return name;
  }
  return "pursuit";
}

}  // namespace mcsfb::cli
