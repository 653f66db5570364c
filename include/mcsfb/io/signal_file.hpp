// Signals from text files with one value per line.
#pragma once

#include <filesystem>
#include <fstream>
#include <vector>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

template <class Scalar = double>
Vector<Scalar> read_signal(const std::filesystem::path& path) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  std::vector<Scalar> values;
  for (detail::RealOf<Scalar> value = 0; file >> value;) values.push_back(value);
  detail::require(file.eof(), path.string(), ": cannot read value ", values.size() + 1);
  return Eigen::Map<const Vector<Scalar>>(values.data(), std::ssize(values));
}

}  // namespace mcsfb
