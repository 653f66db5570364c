#include "conventions.hpp"

#include <array>

namespace mcsfb::netcdf {
namespace {

struct Convention {
  const char* name;
  void (*find)(const Scope&, Meshes&);
};

/// Connectivity comes before coordinates, which have to be matched.
constexpr std::array<Convention, 6> conventions{{{"UGRID", find_ugrid},
                                                 {"FVCOM", find_fvcom},
                                                 {"MPAS", find_mpas},
                                                 {"Exodus", find_exodus},
                                                 {"ANUGA", find_anuga},
                                                 {"CF or SCRIP cell bounds", find_cell_bounds}}};

}  // namespace

void Scope::add_coordinates(const std::vector<std::string>& names, Meshes& meshes) const {
  for (const std::string& name : names) {
    if (const Variable* const found = variable(name)) meshes.coordinates.insert(found->path);
  }
}

Meshes find_meshes(const Contents& contents) {
  Meshes meshes;
  for (const Convention& convention : conventions) {
    for (const Group& group : contents) convention.find({contents, group}, meshes);
  }
  std::set<std::string> taken;
  std::vector<Place> places;
  for (const Place& place : meshes.places) {
    if (place.dimension.length > 0 && taken.insert(place.dimension.path).second) places.push_back(place);
  }
  meshes.places = places;
  return meshes;
}

std::string convention_names() {
  std::vector<std::string> names;
  names.reserve(conventions.size());
  for (const Convention& convention : conventions) names.emplace_back(convention.name);
  return listed(names);
}

}  // namespace mcsfb::netcdf
