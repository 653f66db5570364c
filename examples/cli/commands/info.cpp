// `info`: how the files are read, and what a stored file holds.
#include <algorithm>
#include <array>
#include <filesystem>
#include <limits>
#include <string>

#include "../../netcdf/commands.hpp"
#include "../banks/bank.hpp"
#include "../files/series.hpp"
#include "codec.hpp"
#include "mcsfb/io/coefficient_file.hpp"

namespace mcsfb::cli {
namespace {

bool is_stored(const std::string& path) {
  return file_starts_with(path, detail::stream_magic) || file_starts_with(path, detail::stored_file_magic);
}

bool is_netcdf(const std::string& path) {
  return std::ranges::any_of(std::array{"CDF\1", "CDF\2", "CDF\5", "\x89HDF"},
                             [&](const char* magic) { return file_starts_with(path, magic); });
}

/// Returns the number of vertices that the file was made for.
Index describe_stored(const std::string& path, Report& report) {
  if (file_starts_with(path, detail::stream_magic)) return describe_stream(path, report);
  const CoefficientFile file(path, {.max_work = std::numeric_limits<double>::max()});  // Nothing is synthesized.
  report.add_word("stored", file.has_coefficients() ? "coefficients" : "design");
  report.add("vertices", file.design().vertices);
  if (file.has_coefficients()) {
    describe(file.coefficients<Complex>(), report);
    report.add_word("type", type_name(file.is_complex(), file.is_single_precision()));
  } else {
    describe_design(file.design(), report);
  }
  report.add("bytes", static_cast<Index>(std::filesystem::file_size(path)));
  return file.design().vertices;
}

}  // namespace

Report run_info(const Arguments& arguments, Console& console) {
  if (!arguments.netcdf.mesh.empty() || (arguments.signal.path.empty() && is_netcdf(arguments.graph.path))) {
    return netcdf::run_info(arguments, console);
  }
  if (arguments.signal.path.empty() && is_stored(arguments.graph.path)) {
    Report report;
    describe_stored(arguments.graph.path, report);
    return report;
  }
  Inputs inputs(arguments, console);
  if (arguments.signal.path.empty()) return inputs.summary();
  if (!is_stored(arguments.signal.path)) {
    Series series(arguments, inputs, console);
    // A pass counts the missing values, and finds the marks.
    const auto nothing = [](Index /*time*/, const auto& /*values*/) {};
    series.is_complex() ? series.for_each_time<Complex>(nothing) : series.for_each_time<double>(nothing);
    return series.summary();
  }
  Report report = inputs.summary();
  const Index vertices = describe_stored(arguments.signal.path, report);
  if (vertices != inputs.vertices().count) {
    throw Error(arguments.signal.path + ": wrong graph: the file was made for " + std::to_string(vertices) +
                " vertices, but this graph has " + std::to_string(inputs.vertices().count));
  }
  return report;
}

}  // namespace mcsfb::cli
