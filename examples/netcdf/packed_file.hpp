// The layout of a packed file, which docs/packed-format.md specifies: from the original's contents to it, and back.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "arguments.hpp"
#include "clip.hpp"
#include "files/dataset.hpp"

namespace mcsfb::netcdf {

inline constexpr int packed_version = 1;

/// One stream of a packed variable.
struct StoredStream {
  Target target;
  std::size_t begin = 0;  ///< Among the bytes of its variable.
  std::size_t end = 0;
  double largest_error = 0;
  Clip clip{};
};

/// A variable whose values are streams.
struct PackedVariable {
  Variable original;  ///< As it was in the original file. Its values cannot be read.
  std::string axes;
  const Variable* graph = nullptr;
  const Variable* values = nullptr;
  std::vector<StoredStream> streams{};
};

/// Those of the variables that are kept exact, by path. HDF5 does not notice most damage to their values.
using Checksums = std::map<std::string, std::uint64_t>;

/// Whether the file has the group and the version of a packed one.
bool is_packed(const Dataset& dataset);

/// What a packed file holds before its streams are added. Its last group is theirs. `packed` has the paths of the
/// variables that become streams. Throws `Error` if the original uses a name that the layout needs.
Contents packed_contents(const Dataset& original, const std::vector<std::string>& packed);

/// The names of the variables that hold the graph of that number, and the values of `packed[number]`.
std::string graph_name(std::size_t number);
std::string values_name(std::size_t number);

std::vector<Attribute> checksum_attributes(const Checksums& checksums);
std::vector<Attribute> graph_attributes(const std::string& place);
std::vector<Attribute> values_attributes(const Variable& original, const std::string& axes, const std::string& graph,
                                         const std::vector<StoredStream>& streams);

/// A packed file, read back into the terms of its original.
struct PackedFile {
  /// Throws `Error` if the file is not packed, has a later version, or breaks the layout.
  explicit PackedFile(const Dataset& dataset);

  Kind kind = netcdf4;
  Contents original;
  std::vector<PackedVariable> variables;  ///< Those that share a graph follow each other.
  Checksums checksums;
};

}  // namespace mcsfb::netcdf
