// `info` on a netCDF file: what `pack` would find in it, or what it holds if it is packed.
#include <filesystem>

#include "commands.hpp"
#include "fields.hpp"
#include "files/time_slices.hpp"
#include "summary.hpp"

namespace mcsfb::netcdf {
namespace {

void add_extents(const Variable& variable, const std::string& axes, cli::Report& row) {
  row.add("times", extent(variable, axes, 't'));
  row.add("layers", extent(variable, axes, 'l'));
}

void describe_packed(const Dataset& dataset, cli::Report& report) {
  const PackedFile file(dataset);
  std::vector<cli::Report> rows;
  for (const PackedVariable& packed : file.variables) {
    for (std::size_t k = 0; k < packed.streams.size(); ++k) {
      rows.push_back(stream_row(packed.original, "", packed.graph->text("place"), packed.streams, k));
      add_extents(packed.original, packed.axes, rows.back());
    }
  }
  report.add_word("stored", "packed netCDF");
  report.add("version", packed_version);
  report.add_word("kind", std::string(file.kind.name));
  report.add_table("packed", rows);
}

void describe_plain(const Model& model, cli::Report& report) {
  std::vector<cli::Report> graphs;
  for (const Place& place : model.meshes.places) graphs.push_back(place_row(place, place.graph()));
  std::vector<cli::Report> rows;
  for (const Field& field : find_fields(model)) {
    if (!field.obstacle.empty()) continue;
    for (const std::string& quantity : field.quantities) {
      cli::Report& row = rows.emplace_back();
      row.add_word("variable", field.variable->path);
      row.add_word("quantity", quantity);
      row.add_word("place", field.place->name);
      add_extents(*field.variable, field.axes, row);
      row.add("needs_name", !field.has_time());
    }
  }
  report.add_word("kind", std::string(model.data.kind().name));
  report.add("variables", std::ssize(variables_of(model.data.contents())));
  report.add_table("graphs", graphs);
  report.add_table("fields", rows);
}

}  // namespace

cli::Report run_info(const cli::Arguments& arguments, cli::Console& console) {
  const Model model(arguments.graph.path, arguments.netcdf.mesh);
  cli::Report report;
  if (is_packed(model.data)) {
    describe_packed(model.data, report);
  } else {
    describe_plain(model, report);
    if (model.meshes.places.empty()) console.note(model.no_mesh());
  }
  report.add("bytes", static_cast<Index>(std::filesystem::file_size(model.data.path())));
  return report;
}

}  // namespace mcsfb::netcdf
