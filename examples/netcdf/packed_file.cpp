#include "packed_file.hpp"

#include <algorithm>
#include <cstring>

#include "files/blocks.hpp"
#include "files/draft.hpp"

namespace mcsfb::netcdf {
namespace {

const std::string streams_group = "mcsfb";
const std::string values_attribute = "mcsfb_values";
/// The index of a variable's chunks takes 2 to 3 kB, which deflating a smaller one would seldom save.
constexpr std::size_t least_deflated_bytes = 4096;

const Group* find_streams_group(const Contents& contents) {
  const auto found = std::ranges::find(contents, streams_group, &Group::path);
  return found == contents.end() ? nullptr : &*found;
}

void require_free_attributes(const Object& object) {
  for (const Attribute& attribute : object.attributes) {
    require(!attribute.name.starts_with("mcsfb_"), object.where(), ": the attribute ", attribute.name,
            " cannot be kept, since a packed file uses such names");
  }
}

void restore_attributes(Object& object) {
  std::erase_if(object.attributes, [](const Attribute& attribute) { return attribute.name == values_attribute; });
  for (Attribute& attribute : object.attributes) {
    if (attribute.name.starts_with(reserved_prefix)) attribute.name.erase(0, reserved_prefix.size());
  }
}

bool are_valid_axes(const std::string& axes, std::size_t rank) {
  const auto count = [&](char letter) { return std::ranges::count(axes, letter); };
  return axes.size() == rank && axes.find_first_not_of("vtql") == std::string::npos && count('v') == 1 &&
         count('t') <= 1 && count('q') <= 1;
}

void require_attribute(bool fits, const Object& owner, const std::string& attribute) {
  require(fits, owner.where(), ": the packed file is damaged: the attribute ", attribute, " does not fit");
}

/// A path that names no variable is passed over, since the user may have removed that one.
Checksums read_checksums(const Contents& contents, const Group& streams) {
  const auto sums = std::ranges::find(streams.attributes, "checksums", &Attribute::name);
  if (sums == streams.attributes.end()) return {};
  const std::vector<std::string> paths = streams.strings("checked");
  require_attribute(sums->type == NC_UINT64 && sums->bytes.size() == 8 * paths.size(), streams, "checksums");
  Checksums checksums;
  for (std::size_t k = 0; k < paths.size(); ++k) {
    const Variable* const variable = find_variable(contents, paths[k]);
    if (variable != nullptr) std::memcpy(&checksums[variable->path], &sums->bytes[8 * k], 8);
  }
  return checksums;
}

/// Gives the `scalar` that stands for a packed variable its dimensions again, and finds its streams.
PackedVariable restore_variable(const Contents& contents, Variable& scalar) {
  const auto need = [&](bool fits, const std::string& attribute) { require_attribute(fits, scalar, attribute); };
  const auto bytes_named = [&](const Object& owner, const std::string& attribute) {
    const Variable* const bytes = find_variable(contents, '/' + path_in(streams_group, owner.text(attribute)));
    need(bytes != nullptr && bytes->type == NC_UBYTE && bytes->dimensions.size() == 1, attribute);
    return bytes;
  };
  need(scalar.is_floating() && scalar.dimensions.empty(), values_attribute);
  const Variable& values = *bytes_named(scalar, values_attribute);
  for (const std::string& path : values.strings("dimensions")) {
    const Dimension* const dimension = find_dimension(contents, path);
    need(dimension != nullptr && dimension->length > 0 && parent_of(dimension->path) != streams_group, "dimensions");
    scalar.dimensions.push_back(*dimension);
  }
  PackedVariable packed{scalar, values.text("axes"), bytes_named(values, "graph"), &values};
  need(are_valid_axes(packed.axes, scalar.dimensions.size()), "axes");

  const std::size_t stacked = packed.axes.find('q');
  const std::size_t count = stacked == std::string::npos ? 1 : scalar.dimensions[stacked].length;
  const std::vector<double> ends = values.numbers("ends");
  const std::vector<std::string> targets = values.strings("targets");
  const std::vector<double> errors = values.numbers("errors");
  const std::vector<double> clips = values.numbers("clips");
  need(ends.size() == count, "ends");
  need(clips.empty() || clips.size() == 3 * count, "clips");
  need(targets.size() == count, "targets");
  need(errors.size() == 2 * count, "errors");
  for (std::size_t k = 0, begin = 0; k < count; begin = packed.streams[k++].end) {
    need(ends[k] > static_cast<double>(begin) && ends[k] <= static_cast<double>(values.bytes()), "ends");
    packed.streams.push_back(
        {{targets[k], errors[2 * k]}, begin, static_cast<std::size_t>(ends[k]), errors[2 * k + 1]});
    if (!clips.empty()) packed.streams[k].clip = {clips[3 * k], clips[3 * k + 1], clips[3 * k + 2]};
  }
  return packed;
}

}  // namespace

bool is_packed(const Dataset& dataset) {
  const Group* const group = find_streams_group(dataset.contents());
  return group != nullptr && !group->numbers("version").empty();
}

Contents packed_contents(const Dataset& original, const std::vector<std::string>& packed) {
  Contents contents = original.contents();
  require(find_streams_group(contents) == nullptr && find_variable(contents, streams_group) == nullptr &&
              find_dimension(contents, streams_group) == nullptr,
          original.path(), ": the name ", streams_group, " cannot be kept, since a packed file uses it");
  std::vector<std::string> unlimited;
  for (Group& group : contents) {
    require_free_attributes(group);
    for (Dimension& dimension : group.dimensions) {
      if (dimension.is_unlimited) unlimited.push_back('/' + dimension.path);
      dimension.is_unlimited = dimension.length == 0;
    }
    for (Variable& variable : group.variables) {
      require_free_attributes(variable);
      const auto found = std::ranges::find(packed, variable.path);
      if (found != packed.end()) {
        variable.dimensions.clear();
        variable.attributes.push_back(attribute_of(values_attribute, values_name(found - packed.begin())));
      }
      variable.is_deflated = variable.bytes() >= least_deflated_bytes && variable.type != NC_STRING;
      variable.chunks = variable.is_deflated ? block_of(variable) : Shape{};
    }
  }
  Group& streams = contents.emplace_back(Group{{streams_group, streams_group}});
  streams.attributes = {attribute_of("version", packed_version),
                        attribute_of("kind", std::string(original.kind().name))};
  if (!unlimited.empty()) streams.attributes.push_back(attribute_of("unlimited", unlimited));
  return contents;
}

std::string graph_name(std::size_t number) {
  return "graph_" + std::to_string(number);
}

std::string values_name(std::size_t number) {
  return "values_" + std::to_string(number);
}

std::vector<Attribute> checksum_attributes(const Checksums& checksums) {
  if (checksums.empty()) return {};
  std::vector<std::string> paths;
  std::vector<std::uint64_t> sums;
  for (const auto& [path, sum] : checksums) {
    paths.push_back('/' + path);
    sums.push_back(sum);
  }
  return {attribute_of("checked", paths), attribute_of("checksums", sums)};
}

std::vector<Attribute> graph_attributes(const std::string& place) {
  return {attribute_of("place", place)};
}

std::vector<Attribute> values_attributes(const Variable& original, const std::string& axes, const std::string& graph,
                                         const std::vector<StoredStream>& streams) {
  std::vector<std::string> dimensions;
  for (const Dimension& dimension : original.dimensions) dimensions.push_back('/' + dimension.path);
  std::vector<std::uint64_t> ends;
  std::vector<std::string> targets;
  std::vector<double> errors;
  std::vector<double> clips;
  for (const StoredStream& stream : streams) {
    ends.push_back(stream.end);
    targets.push_back(stream.target.kind);
    errors.insert(errors.end(), {stream.target.value, stream.largest_error});
    clips.insert(clips.end(), {stream.clip.low, stream.clip.high, stream.clip.margin});
  }
  // netCDF adds two hidden attributes to these six. With a ninth, HDF5 builds an index of more than 2 kB.
  std::vector attributes{attribute_of("dimensions", dimensions), attribute_of("axes", axes),
                         attribute_of("graph", graph),           attribute_of("ends", ends),
                         attribute_of("targets", targets),       attribute_of("errors", errors)};
  if (std::ranges::any_of(streams, [](const StoredStream& stream) { return stream.clip.margin > 0; })) {
    attributes.push_back(attribute_of("clips", clips));
  }
  return attributes;
}

PackedFile::PackedFile(const Dataset& dataset) : original(dataset.contents()) {
  require(is_packed(dataset), dataset.path(), ": this file is not packed");
  const Group& streams = *find_streams_group(dataset.contents());
  const double version = streams.numbers("version").front();
  require(version == packed_version, dataset.path(), ": the packed layout has version ", version,
          ", and this release reads version ", packed_version);
  const auto* const named = std::ranges::find(kinds, std::string_view(streams.text("kind")), &Kind::name);
  require_attribute(named != kinds.end(), streams, "kind");
  kind = *named;
  checksums = read_checksums(original, streams);

  const std::vector<std::string> unlimited = streams.strings("unlimited");
  for (const std::string& path : unlimited) {
    require_attribute(path.starts_with('/') && find_dimension(original, path) != nullptr, streams, "unlimited");
  }
  std::erase_if(original, [](const Group& group) { return (group.path + '/').starts_with(streams_group + '/'); });
  for (Group& group : original) {
    restore_attributes(group);
    for (Dimension& axis : group.dimensions) axis.is_unlimited = std::ranges::count(unlimited, '/' + axis.path) > 0;
    for (Variable& variable : group.variables) {
      if (!variable.text(values_attribute).empty()) variables.push_back(restore_variable(dataset.contents(), variable));
      restore_attributes(variable);
      variable.chunks.clear();
    }
  }
  std::ranges::stable_sort(variables, {}, [](const PackedVariable& packed) { return packed.graph->id; });
}

}  // namespace mcsfb::netcdf
