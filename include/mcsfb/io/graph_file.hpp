// Graphs from Matrix Market coordinate files.
#pragma once

#include <filesystem>
#include <fstream>
#include <string>
#include <vector>

#include "mcsfb/core/checks.hpp"

namespace mcsfb {

template <class Scalar = double>
Eigen::SparseMatrix<Scalar> read_graph(const std::filesystem::path& path) {
  std::ifstream file(path);
  file.imbue(std::locale::classic());
  std::string banner;
  std::getline(file, banner);
  detail::require(banner.starts_with("%%MatrixMarket matrix coordinate"), path.string(), ": not a Matrix Market file");
  const bool pattern = banner.find("pattern") != std::string::npos;
  const bool symmetric = banner.find("symmetric") != std::string::npos;
  while (file.peek() == '%') std::getline(file, banner);
  int rows = 0;
  int columns = 0;
  Index count = 0;
  detail::require(file >> rows >> columns >> count && rows == columns, path.string(), ": bad size line");
  std::vector<Eigen::Triplet<Scalar>> entries;
  for (Index k = 0; k < count; ++k) {
    int i = 0;
    int j = 0;
    detail::RealOf<Scalar> weight = 1;
    const bool read = file >> i >> j && (pattern || file >> weight);
    if (!read || std::min(i, j) < 1 || std::max(i, j) > rows) detail::fail(path.string(), ": bad entry ", k + 1);
    entries.emplace_back(i - 1, j - 1, weight);
    if (symmetric && i != j) entries.emplace_back(j - 1, i - 1, weight);
  }
  Eigen::SparseMatrix<Scalar> matrix(rows, rows);
  matrix.setFromTriplets(entries.begin(), entries.end());
  return matrix;
}

}  // namespace mcsfb
