#include "fields.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace mcsfb::netcdf {
namespace {

using PlaceOfDimension = std::map<std::string, const Place*>;

bool holds_times(const Variable& variable) {
  return variable.text("standard_name") == "time" || variable.text("axis") == "T" ||
         variable.text("units").find(" since ") != std::string::npos;
}

/// 2 if its name or a variable along it says that it counts times, 1 if it is only unlimited, and otherwise 0.
int evidence_of_time(const Contents& contents, const Dimension& dimension) {
  const std::string name = lower_case(dimension.name);
  if (name == "t" || name == "nt" || name.find("time") != std::string::npos) return 2;
  for (const Variable* variable : variables_of(contents)) {
    const bool is_along = variable->dimensions.size() == 1 && variable->dimensions[0].path == dimension.path;
    if (is_along && holds_times(*variable)) return 2;
  }
  return dimension.is_unlimited ? 1 : 0;
}

/// A mesh that is apart is matched by the names of its dimensions, and where the data lacks the name, by their lengths.
PlaceOfDimension match_places(const Dataset& data, const Dataset& mesh_file, const Meshes& meshes) {
  PlaceOfDimension matched;
  std::vector<std::string> lengths;
  for (const Group& group : data.contents()) {
    for (const Dimension& dimension : group.dimensions) {
      lengths.push_back(dimension.path + " = " + std::to_string(dimension.length));
      for (const Place& place : meshes.places) {
        const Dimension& own = place.dimension;
        if (own.path == dimension.path) {
          require(own.length == dimension.length, mesh_file.path(), ": the mesh does not fit ", data.path(), ": ",
                  own.path, " is ", own.length, " here, and ", dimension.length, " there");
          matched[dimension.path] = &place;
        } else if (own.length == dimension.length && find_dimension(data.contents(), own.path) == nullptr &&
                   evidence_of_time(data.contents(), dimension) == 0) {
          matched.emplace(dimension.path, &place);
        }
      }
    }
  }
  std::vector<std::string> sizes;
  for (const Place& place : meshes.places) sizes.push_back(std::to_string(place.dimension.length) + ' ' + place.name);
  require(!matched.empty() || meshes.places.empty(), mesh_file.path(), ": the mesh does not fit ", data.path(),
          ": it has ", listed(sizes), ", but the dimensions are ", listed(lengths));
  return matched;
}

/// The paths of the variables that an attribute names as coordinates, bounds or connectivity.
std::set<std::string> named_coordinates(const Contents& contents) {
  std::set<std::string> paths;
  for (const Variable* variable : variables_of(contents)) {
    for (const Attribute& attribute : variable->attributes) {
      const std::string& role = attribute.name;
      if (!role.ends_with("coordinates") && !role.ends_with("_connectivity") && role != "bounds") continue;
      for (const std::string& name : variable->words(role)) {
        const Variable* const named = find_variable(contents, name, parent_of(variable->path));
        if (named != nullptr) paths.insert(named->path);
      }
    }
  }
  return paths;
}

bool says_it_is_coordinate(const Variable& variable) {
  const std::set<std::string> positions{"longitude", "latitude", "projection_x_coordinate", "projection_y_coordinate"};
  return positions.contains(variable.text("standard_name")) || variable.text("cf_role").ends_with("_connectivity") ||
         std::ranges::count(variable.dimensions, variable.name, &Dimension::name) > 0;
}

std::string obstacle_of(const Field& field, bool is_coordinate) {
  const Variable& variable = *field.variable;
  if (variable.type == NC_CHAR || variable.type == NC_STRING) return "it holds text";
  if (!variable.is_floating()) return "it holds integers";
  if (holds_times(variable)) return "it holds times";
  if (is_coordinate || says_it_is_coordinate(variable)) return "it holds coordinates or connectivity";
  if (field.place == nullptr) return "it is not on the mesh";
  return variable.bytes() == 0 ? "it is empty" : "";
}

/// The vertices are the longest axis that lies on the mesh, and the time is the likeliest of the others.
void find_axes(Field& field, const PlaceOfDimension& places, const std::map<std::string, int>& time_evidence) {
  const std::vector<Dimension>& dimensions = field.variable->dimensions;
  field.axes.assign(dimensions.size(), 'l');
  const auto mark_best = [&](char letter, const auto& score_of) -> const Dimension* {
    std::size_t best = 0;
    std::size_t best_score = 0;
    for (std::size_t k = 0; k < dimensions.size(); ++k) {
      const std::size_t score = field.axes[k] == 'l' ? score_of(dimensions[k]) : 0;
      if (score > best_score) std::tie(best, best_score) = std::pair(k, score);
    }
    if (best_score == 0) return nullptr;
    field.axes[best] = letter;
    return &dimensions[best];
  };
  if (field.quantities.size() > 1) field.axes[1] = 'q';
  const Dimension* const vertices =
      mark_best('v', [&](const Dimension& axis) { return places.contains(axis.path) ? axis.length : 0; });
  if (vertices != nullptr) field.place = places.at(vertices->path);
  mark_best('t', [&](const Dimension& axis) { return time_evidence.at(axis.path); });
}

std::string candidates_among(const std::vector<Field>& fields) {
  std::vector<std::string> names;
  for (const Field& field : fields) {
    if (!field.obstacle.empty()) continue;
    names.push_back(field.variable->path);
    if (!field.quantities.front().empty()) names.back() += " (" + listed(field.quantities) + ')';
  }
  return "the variables that can be packed are: " + listed(names);
}

/// The target that names this stream: by its quantity, or else by its variable. Null if there is none.
const NamedTarget* target_named(const std::vector<NamedTarget>& targets, const Field& field, std::size_t stream) {
  for (const std::string& name : {field.quantities[stream], field.variable->path, '/' + field.variable->path}) {
    const auto found = std::ranges::find(targets, name, &NamedTarget::variable);
    if (!name.empty() && found != targets.end()) return &*found;
  }
  return nullptr;
}

bool is_called(const Field& field, const std::string& name) {
  const std::string& path = field.variable->path;
  return name == path || name == '/' + path || std::ranges::count(field.quantities, name) > 0;
}

void assign_target(const std::vector<NamedTarget>& targets, Field& field) {
  const auto general = std::ranges::find(targets, "", &NamedTarget::variable);
  const bool takes_general = general != targets.end() && field.has_time() && field.obstacle.empty();
  bool is_packed = false;
  field.kept_because = field.has_time() ? "no target names it" : "it has no time dimension, and no target names it";
  for (std::size_t stream = 0; stream < field.quantities.size(); ++stream) {
    Target target{"max_error", 0};
    if (const NamedTarget* const named = target_named(targets, field, stream)) {
      if (named->target.value > 0) target = named->target;
      is_packed = is_packed || target.value > 0;
      field.kept_because = "its target is 0";
    } else if (takes_general) {
      target = general->target;
      is_packed = true;
    }
    field.targets.push_back(target);
  }
  if (!is_packed) field.targets.clear();
  if (field.obstacle.empty()) return;
  require(!is_packed, field.variable->where(), " is never made inexact, since ", field.obstacle);
  field.kept_because = field.obstacle;
}

}  // namespace

Model::Model(const std::string& path, const std::string& mesh_path) : data(path) {
  if (!mesh_path.empty()) apart.emplace(mesh_path);
  meshes = find_meshes(mesh_file().contents());
}

std::string Model::no_mesh() const {
  return mesh_file().path() + ": no mesh was found; the conventions are " + convention_names() +
         (apart ? "" : ". If the mesh is in another file, give it with --mesh");
}

std::vector<Field> find_fields(const Model& model) {
  const Dataset& data = model.data;
  const PlaceOfDimension places = match_places(data, model.mesh_file(), model.meshes);
  // The data may repeat the coordinates of a mesh that is apart, or have a mesh of its own.
  Meshes own = find_meshes(data.contents());
  std::set<std::string> coordinates = model.meshes.coordinates;
  coordinates.merge(own.coordinates);
  coordinates.merge(named_coordinates(data.contents()));
  coordinates.merge(named_coordinates(model.mesh_file().contents()));
  std::map<std::string, int> time_evidence;
  for (const Group& group : data.contents()) {
    for (const Dimension& axis : group.dimensions) time_evidence[axis.path] = evidence_of_time(data.contents(), axis);
  }

  std::vector<Field> fields;
  for (const Variable* variable : variables_of(data.contents())) {
    Field& field = fields.emplace_back(Field{.variable = variable, .quantities = own.quantities[variable->path]});
    if (field.quantities.empty()) field.quantities = {""};
    find_axes(field, places, time_evidence);
    field.obstacle = obstacle_of(field, coordinates.contains(variable->path));
  }
  return fields;
}

void assign_targets(const Dataset& data, const std::vector<NamedTarget>& targets, std::vector<Field>& fields) {
  for (const auto& [name, target] : targets) {
    const auto has_name = [&name = name](const Field& field) { return is_called(field, name); };
    require(name.empty() || std::ranges::any_of(fields, has_name), data.path(), " has no variable ", name, "; ",
            candidates_among(fields));
  }
  for (Field& field : fields) assign_target(targets, field);
  require(std::ranges::any_of(fields, [](const Field& field) { return !field.targets.empty(); }), data.path(),
          ": nothing would be packed. A variable that has no time dimension must be named, as in --relative-error "
          "VAR=1e-3; ",
          candidates_among(fields));
}

}  // namespace mcsfb::netcdf
