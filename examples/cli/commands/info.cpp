// `info`: how the files are read, and what a stored file holds.
#include <algorithm>
#include <array>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

#include "../../netcdf/commands.hpp"
#include "../banks/bank.hpp"
#include "../files/inputs.hpp"
#include "codec.hpp"
#include "mcsfb/io/coefficient_file.hpp"
#include "mcsfb/io/stream_file.hpp"

namespace mcsfb::cli {
namespace {

/// Only a regular file is looked at, since a pipe can be read but once.
bool starts_with(const std::string& path, std::string_view magic) {
  std::error_code absent;
  if (path == "-" || !std::filesystem::is_regular_file(path, absent)) return false;
  std::string start(magic.size(), '\0');
  std::ifstream(path, std::ios::binary).read(start.data(), std::ssize(start));
  return start == magic;
}

bool is_stored(const std::string& path) {
  return starts_with(path, detail::stream_magic) || starts_with(path, detail::stored_file_magic);
}

bool is_netcdf(const std::string& path) {
  return std::ranges::any_of(std::array{"CDF\1", "CDF\2", "CDF\5", "\x89HDF"},
                             [&](const char* magic) { return starts_with(path, magic); });
}

/// Returns the number of vertices that the file was made for.
Index describe_stored(const std::string& path, Report& report) {
  if (starts_with(path, detail::stream_magic)) return describe_stream(read_stream(path), report);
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
  if (!is_stored(arguments.signal.path)) return Inputs(arguments, console).summary();

  Arguments graph_alone = arguments;
  graph_alone.signal.path.clear();
  const Inputs inputs(graph_alone, console);
  Report report = inputs.summary();
  const Index vertices = describe_stored(arguments.signal.path, report);
  if (vertices != inputs.vertices().count) {
    throw Error(arguments.signal.path + ": wrong graph: the file was made for " + std::to_string(vertices) +
                " vertices, but this graph has " + std::to_string(inputs.vertices().count));
  }
  return report;
}

}  // namespace mcsfb::cli
