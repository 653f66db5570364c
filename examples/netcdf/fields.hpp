// Decides for each variable of a model's file where on the mesh it lies, and whether it is packed.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "conventions/conventions.hpp"
#include "files/dataset.hpp"

namespace mcsfb::netcdf {

/// A model's output, and the meshes in it or in a file apart.
struct Model {
  /// `mesh_path` is empty if there is no such file.
  Model(const std::string& path, const std::string& mesh_path);

  [[nodiscard]] const Dataset& mesh_file() const { return apart ? *apart : data; }
  /// What to say if there are no places.
  [[nodiscard]] std::string no_mesh() const;

  Dataset data;
  std::optional<Dataset> apart;
  Meshes meshes;
};

struct Field {
  const Variable* variable = nullptr;
  const Place* place = nullptr;           ///< Null if it is not on the mesh.
  std::string axes{};                     ///< A letter for each dimension, as in docs/packed-format.md.
  std::vector<std::string> quantities{};  ///< For each stream, the model's own name for it, which may be empty.
  std::string obstacle{};                 ///< Why no target can make it inexact. Empty if one can.
  std::vector<Target> targets{};          ///< For each stream. Empty if the variable is kept exact.
  std::string kept_because{};

  [[nodiscard]] bool has_time() const { return axes.find('t') != std::string::npos; }
};

/// One for each variable of the data. Throws `Error` if a mesh that is apart does not fit.
std::vector<Field> find_fields(const Model& model);

/// Throws `Error` for a name that is unknown or cannot be packed, and if nothing would be packed.
void assign_targets(const Dataset& data, const std::vector<NamedTarget>& targets, std::vector<Field>& fields);

}  // namespace mcsfb::netcdf
