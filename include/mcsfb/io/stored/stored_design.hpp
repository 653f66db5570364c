// A design as bytes. docs/formats.md has the layout.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "mcsfb/core/bytes.hpp"
#include "mcsfb/transform/design.hpp"

namespace mcsfb::detail {

// Files hold these numbers.
static_assert(static_cast<int>(Method::exact) == 0 && static_cast<int>(Method::random) == 1 &&
              static_cast<int>(Method::adapted) == 2 && static_cast<int>(Method::lossless) == 3 &&
              static_cast<int>(Method::pursuit) == 4 && static_cast<int>(Method::iterated) == 5);
static_assert(static_cast<int>(Penalty::complement) == 0 && static_cast<int>(Penalty::rational) == 1 &&
              static_cast<int>(Penalty::spline) == 2);

inline void append_reals(std::string& bytes, const std::vector<double>& values) {
  append_varint(bytes, values.size());
  for (const double value : values) append_scalar(bytes, value);
}

/// As the gaps between its members, which take a byte or two each.
inline void append_set(std::string& bytes, const std::vector<Index>& set) {
  append_varint(bytes, set.size());
  Index next = 0;
  for (const Index vertex : set) {
    append_varint(bytes, vertex - next);
    next = vertex + 1;
  }
}

inline void append_design(std::string& bytes, const Design& design) {
  // This stops compiling when a design gains a member, which needs a new version of the format.
  const auto& [method, vertices, fingerprint, band_ends, sets, mean_removed, order, damping, seed, band_of_eigenvalue,
               eigenvector_digest, probabilities, interpolation, check, shrinking] = design;
  append_varint(bytes, static_cast<std::uint64_t>(method));
  append_varint(bytes, vertices);
  for (const double form : fingerprint.forms) append_scalar(bytes, form);
  append_scalar(bytes, fingerprint.tolerance);
  append_reals(bytes, band_ends);
  if (method == Method::iterated) return;  // The rest follows from the graph and the version.
  append_varint(bytes, sets.size());
  for (const auto& set : sets) append_set(bytes, set);
  append_varint(bytes, mean_removed ? 1 : 0);
  append_varint(bytes, order);
  append_varint(bytes, damping ? 1 : 0);
  append_unsigned(bytes, method == Method::exact ? eigenvector_digest : seed, 8);
  append_varint(bytes, band_of_eigenvalue.size());
  for (const int band : band_of_eigenvalue) append_varint(bytes, band);
  append_varint(bytes, probabilities.size());
  for (const auto& band : probabilities) append_reals(bytes, band);

  const auto& [penalty, kappa, tolerance, max_iterations] = interpolation;
  append_varint(bytes, static_cast<std::uint64_t>(penalty));
  append_scalar(bytes, kappa);
  append_scalar(bytes, tolerance);
  append_varint(bytes, max_iterations);

  const auto& [passed, iterations, nmse, smallest_singular_value] = check;
  append_varint(bytes, passed ? 1 : 0);
  append_varint(bytes, iterations);
  append_scalar(bytes, nmse);
  append_scalar(bytes, smallest_singular_value);
}

inline double take_finite(ByteReader& reader, std::string_view name) {
  const double value = reader.real();
  require(is_finite(value), name, " is not finite");
  return value;
}

/// No list is allocated before the bytes that are left are known to be enough for it.
inline std::vector<double> take_reals(ByteReader& reader, std::string_view length, std::string_view member) {
  std::vector<double> values(reader.count(length, reader.remaining() / 8));
  for (double& value : values) value = take_finite(reader, member);
  return values;
}

inline std::vector<Index> take_set(ByteReader& reader, Index vertices) {
  std::vector<Index> set(reader.count("the size of a band", reader.remaining()));
  Index next = 0;
  for (Index& vertex : set) {
    vertex = next + reader.count("the gap before a vertex", vertices - 1 - next);
    next = vertex + 1;
  }
  return set;
}

inline int take_int(ByteReader& reader, std::string_view name, int most) {
  return static_cast<int>(reader.count(name, most));
}

inline constexpr std::uint64_t shrinking_version = 3;  ///< The first whose iterated designs are `shrinking`.

/// The first version of the format that can hold the design, so that older releases can open all that they know.
inline std::uint64_t version_for(const Design& design) {
  if (design.method != Method::iterated) return 1;
  return design.shrinking ? shrinking_version : 2;
}

inline Design take_design(ByteReader& reader, std::uint64_t version) {
  Design design;
  design.method = static_cast<Method>(reader.count("the method", static_cast<Index>(Method::iterated)));
  design.vertices = reader.count("the number of vertices", limits::vertices);
  for (double& form : design.fingerprint.forms) form = take_finite(reader, "the fingerprint");
  design.fingerprint.tolerance = take_finite(reader, "the fingerprint");
  design.band_ends = take_reals(reader, "the number of band ends", "a band end");
  if (design.method == Method::iterated) {
    require_in_range("bands", std::ssize(design.band_ends) - 1, 1, limits::bands);
    design.sets.resize(design.band_ends.size() - 1);
    design.shrinking = version >= shrinking_version;
    require_valid(design);
    return design;
  }
  design.sets.resize(reader.count("the number of bands", std::ssize(design.band_ends)));
  for (auto& set : design.sets) set = take_set(reader, design.vertices);
  design.mean_removed = reader.count("a flag", 1) == 1;
  design.order = take_int(reader, "the order", limits::order);
  design.damping = reader.count("a flag", 1) == 1;
  (design.method == Method::exact ? design.eigenvector_digest : design.seed) = unsigned_from(reader.take(8));
  design.band_of_eigenvalue.resize(reader.count("the number of eigenvalues", reader.remaining()));
  for (int& band : design.band_of_eigenvalue) band = take_int(reader, "an eigenvalue's band", design.bands() - 1);
  design.probabilities.resize(reader.count("the number of sampled bands", design.bands()));
  for (auto& band : design.probabilities) band = take_reals(reader, "the number of probabilities", "a probability");

  design.interpolation.penalty = static_cast<Penalty>(reader.count("the penalty", static_cast<Index>(Penalty::spline)));
  design.interpolation.kappa = take_finite(reader, "kappa");
  design.interpolation.tolerance = take_finite(reader, "the tolerance");
  design.interpolation.max_iterations = take_int(reader, "max_iterations", limits::iterations);

  design.check.passed = reader.count("a flag", 1) == 1;
  design.check.iterations = take_int(reader, "the check's iterations", limits::iterations);
  design.check.nmse = reader.real();  // A check that failed may have left these two infinite.
  design.check.smallest_singular_value = reader.real();
  require_valid(design);
  return design;
}

}  // namespace mcsfb::detail
