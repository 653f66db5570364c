// `pack`: copies a model's file, with streams in place of its fields. Each stream is decoded and compared with the
// original before the output is written.
#include <algorithm>
#include <filesystem>

#include "bounds.hpp"
#include "coding.hpp"
#include "commands.hpp"
#include "files/blocks.hpp"
#include "files/byte_streams.hpp"
#include "summary.hpp"

namespace mcsfb::netcdf {
namespace {

/// Writes the graphs and the values into the group of streams.
class Packer {
 public:
  Packer(Draft& draft, const Group& group, const NetcdfArguments& arguments, cli::Console& console, Meter& meter)
      : draft_(draft), group_(group), arguments_(arguments), console_(console), meter_(meter) {}

  /// `number` is the field's among the packed ones. Fields of one place must follow each other.
  void pack(const Field& field, std::size_t number) {
    if (field.place != place_) store_graph(*field.place);
    const Variable& variable = *field.variable;
    std::vector<double> fills = variable.fill_values();
    for (const double fill : arguments_.fill) fills.push_back(variable.rounded(fill));

    ByteSink sink(draft_, group_, values_name(number));
    std::vector<StoredStream> streams;
    for (std::size_t k = 0; k < field.targets.size(); ++k) {
      const Series series{variable, field.axes, k};
      StoredStream& stream = streams.emplace_back(plan_stream(series, field.targets[k], fills, console_, meter_));
      stream.begin = sink.size();
      naming(variable, [&] { coder_->encode(series, stream.target, fills, sink, meter_); });
      stream.end = sink.size();
    }
    Variable values = sink.close();
    for (std::size_t k = 0; k < streams.size(); ++k) {
      ByteSource source(values, streams[k].begin, streams[k].end);
      naming(variable, [&] {
        streams[k].largest_error = coder_->check(source, {variable, field.axes, k}, streams[k], fills, meter_);
      });
      rows.push_back(stream_row(variable, field.quantities[k], place_->name, streams, k));
    }
    values.attributes = values_attributes(variable, field.axes, graph_name(graphs.size() - 1), streams);
    draft_.define_attributes(values);
  }

  std::vector<cli::Report> rows;    ///< One for each stream.
  std::vector<cli::Report> graphs;  ///< One for each graph.

 private:
  /// The coder is made from the stored graph, as a reader's will be.
  void store_graph(const Place& place) {
    coder_.reset();
    place_ = &place;
    ByteSink sink(draft_, group_, graph_name(graphs.size()));
    {
      const Graph graph = place.graph();
      SeriesCoder(graph).write_graph(sink);
      graphs.push_back(place_row(place, graph));
    }
    Variable stored = sink.close();
    stored.attributes = graph_attributes(place.name);
    draft_.define_attributes(stored);
    graphs.back().add("bytes", static_cast<Index>(stored.bytes()));
    ByteSource source(stored, 0, stored.bytes());
    coder_.emplace(source);
  }

  Draft& draft_;
  const Group& group_;
  const NetcdfArguments& arguments_;
  cli::Console& console_;
  Meter& meter_;
  const Place* place_ = nullptr;
  std::optional<SeriesCoder> coder_;
};

/// netCDF-C reads some files that it refuses to write, as with a type that their kind does not have. So the original's
/// header is written on trial, as `unpack` will write it.
void require_unpackable(const Dataset& original, const cli::Arguments& arguments) {
  Contents contents = original.contents();
  for (Group& group : contents) {
    for (Variable& variable : group.variables) variable.chunks.clear();
  }
  Draft trial(arguments.output, {original.path(), arguments.netcdf.mesh}, original.kind());
  try {
    trial.define(contents);
  } catch (const Error& error) {
    fail(original.path(), " could not be unpacked, since its header cannot be written again: ", error.what());
  }
  trial.discard();
}

/// The bytes that are passed over: once to copy, and otherwise to encode, to check, and perhaps to find the range.
std::size_t work_of(const std::vector<Field>& fields) {
  std::size_t work = 0;
  for (const Field& field : fields) {
    if (field.targets.empty()) work += field.variable->bytes();
    for (const Target& target : field.targets) {
      work += (needs_range(*field.variable, target) ? 3 : 2) * field.variable->bytes() / field.targets.size();
    }
  }
  return work;
}

/// The variables that are kept exact and hold at least a hundredth of the data.
std::vector<cli::Report> kept_rows(const std::vector<Field>& fields) {
  std::size_t total = 0;
  for (const Field& field : fields) total += field.variable->bytes();
  std::vector<cli::Report> rows;
  for (const Field& field : fields) {
    if (!field.targets.empty() || field.variable->bytes() < total / 100) continue;
    cli::Report& row = rows.emplace_back();
    row.add_word("variable", field.variable->path);
    row.add("plain_bytes", static_cast<Index>(field.variable->bytes()));
    row.add_word("reason", field.kept_because);
  }
  return rows;
}

}  // namespace

cli::Report run_pack(const cli::Arguments& arguments, cli::Console& console) {
  const NetcdfArguments& asked = arguments.netcdf;
  const Model model(asked.input, asked.mesh);
  require(!is_packed(model.data), asked.input, ": this file is packed already");
  require(!model.meshes.places.empty(), model.no_mesh());
  std::vector<Field> fields = find_fields(model);
  assign_targets(model.data, asked.targets, fields);
  std::vector<const Field*> packed;
  for (const Field& field : fields) {
    if (!field.targets.empty()) packed.push_back(&field);
  }
  std::ranges::stable_sort(packed, {}, &Field::place);
  std::vector<std::string> paths;
  paths.reserve(packed.size());
  for (const Field* field : packed) paths.push_back(field->variable->path);

  Contents contents = packed_contents(model.data, paths);
  require_unpackable(model.data, arguments);
  Draft draft(arguments.output, {asked.input, asked.mesh}, netcdf4);
  draft.define(contents);
  Meter meter{console.progress(), "packing", work_of(fields)};
  Packer packer(draft, contents.back(), asked, console, meter);
  for (std::size_t k = 0; k < packed.size(); ++k) packer.pack(*packed[k], k);
  const std::vector<const Variable*> copies = variables_of(contents);
  Checksums checksums;
  for (std::size_t k = 0; k < fields.size(); ++k) {
    if (fields[k].targets.empty()) checksums[copies[k]->path] = copy_values(*fields[k].variable, *copies[k], meter);
  }
  contents.back().attributes = checksum_attributes(checksums);
  draft.define_attributes(contents.back());
  draft.commit();

  const auto original_bytes = static_cast<Index>(std::filesystem::file_size(asked.input));
  const auto bytes = static_cast<Index>(std::filesystem::file_size(arguments.output));
  cli::Report report;
  report.add_table("packed", packer.rows);
  report.add_table("kept_exact", kept_rows(fields));
  report.add_table("graphs", packer.graphs);
  report.add("original_bytes", original_bytes);
  report.add("bytes", bytes);
  report.add("percent", 100 * static_cast<double>(bytes) / static_cast<double>(original_bytes));
  return report;
}

}  // namespace mcsfb::netcdf
