// `unpack`: makes the original's kind of file from a packed one. It reads no mesh and no convention.
#include <algorithm>
#include <filesystem>
#include <set>

#include "coding.hpp"
#include "commands.hpp"
#include "files/blocks.hpp"
#include "files/byte_streams.hpp"
#include "mcsfb/version.hpp"

namespace mcsfb::netcdf {
namespace {

/// Removes the packed variables that are not named. All others stay, since the mesh is among them.
void select_variables(const std::vector<std::string>& names, PackedFile& file) {
  std::vector<std::string> packed;
  for (const PackedVariable& variable : file.variables) packed.push_back(variable.original.path);
  std::set<std::string> dropped(packed.begin(), packed.end());
  for (const std::string& name : names) {
    const Variable* const named = find_variable(file.original, name);
    require(named != nullptr, file.original.front().file, " has no variable ", name,
            "; the packed ones are: ", listed(packed));
    dropped.erase(named->path);
  }
  std::erase_if(file.variables, [&](const PackedVariable& other) { return dropped.contains(other.original.path); });
  for (Group& group : file.original) {
    std::erase_if(group.variables, [&](const Variable& other) { return dropped.contains(other.path); });
  }
}

/// Shortens the dimensions that are the time of a packed variable, wherever they are used.
void select_times(const TimeRange& range, const std::vector<PackedVariable>& packed, Contents& contents) {
  std::set<std::string> times;
  for (const PackedVariable& variable : packed) {
    const std::size_t axis = variable.axes.find('t');
    if (axis != std::string::npos) times.insert(variable.original.dimensions[axis].path);
  }
  const std::string& file = contents.front().file;
  require(!times.empty(), file, ": --times needs a packed variable that has a time dimension");
  const auto shorten = [&](std::vector<Dimension>& dimensions) {
    for (Dimension& dimension : dimensions) {
      if (!times.contains(dimension.path)) continue;
      require(range.last.value_or(range.first) <= dimension.length, file, ": --times goes beyond ", dimension.path,
              ", which has the times 1 to ", dimension.length);
      dimension.length = range.last.value_or(dimension.length) - range.first + 1;
      dimension.offset = range.first - 1;
    }
  };
  for (Group& group : contents) {
    shorten(group.dimensions);
    for (Variable& variable : group.variables) shorten(variable.dimensions);
  }
}

/// The line says which variables are no longer exact.
void add_history(const std::vector<PackedVariable>& packed, Group& root) {
  std::string line =
      detail::concatenate("Packed and unpacked by mcsfb ", MCSFB_VERSION_MAJOR, '.', MCSFB_VERSION_MINOR);
  for (const PackedVariable& variable : packed) {
    line += "; " + variable.original.path + ':';
    for (const StoredStream& stream : variable.streams) {
      line += ' ' + stream.target.kind + '=' + cli::exact_text(stream.target.value);
    }
  }
  const auto history = std::ranges::find(root.attributes, "history", &Attribute::name);
  if (history == root.attributes.end()) return root.attributes.push_back(attribute_of("history", line));
  if (history->type != NC_CHAR && history->strings.empty()) return;
  std::string& text = history->type == NC_CHAR ? history->bytes : history->strings.back();
  text.resize(text.find_last_not_of('\0') + 1);
  text += (text.empty() || text.ends_with('\n') ? "" : "\n") + line;
}

void decode_variables(const std::vector<PackedVariable>& packed, const Contents& output, Meter& meter) {
  const Variable* graph = nullptr;
  std::optional<SeriesCoder> coder;
  for (const PackedVariable& variable : packed) {
    naming(variable.original, [&] {
      if (graph != variable.graph) {
        graph = variable.graph;
        ByteSource source(*graph, 0, graph->bytes());
        coder.emplace(source);
      }
      const Variable& to = *find_variable(output, variable.original.path);
      for (std::size_t k = 0; k < variable.streams.size(); ++k) {
        ByteSource source(*variable.values, variable.streams[k].begin, variable.streams[k].end);
        coder->decode(source, {variable.original, variable.axes, k}, variable.streams[k].clip, to, meter);
      }
    });
  }
}

}  // namespace

cli::Report run_unpack(const cli::Arguments& arguments, cli::Console& console) {
  const NetcdfArguments& asked = arguments.netcdf;
  const Dataset dataset(asked.input);
  PackedFile file(dataset);
  if (!asked.variables.empty()) select_variables(asked.variables, file);
  Contents& output = file.original;
  if (asked.times) select_times(*asked.times, file.variables, output);
  add_history(file.variables, output.front());

  Draft draft(arguments.output, {asked.input}, file.kind);
  draft.define(output);
  Meter meter{console.progress(), "unpacking"};
  for (const Variable* variable : variables_of(output)) meter.total += variable->bytes();
  decode_variables(file.variables, output, meter);
  std::vector<std::string> decoded;
  for (const PackedVariable& variable : file.variables) decoded.push_back(variable.original.path);
  for (const Variable* to : variables_of(output)) {
    if (std::ranges::count(decoded, to->path) > 0) continue;
    const Variable& from = *find_variable(dataset.contents(), to->path);
    const std::uint64_t checksum = copy_values(from, *to, meter);
    const auto stored = file.checksums.find(to->path);
    require(to->shape() != from.shape() || stored == file.checksums.end() || stored->second == checksum, from.where(),
            ": the values do not match their checksum: they were damaged or changed after packing");
  }
  draft.commit();

  cli::Report report;
  report.add_word("kind", std::string(file.kind.name));
  report.add_words("decoded", decoded);
  report.add("bytes", static_cast<Index>(std::filesystem::file_size(arguments.output)));
  return report;
}

}  // namespace mcsfb::netcdf
