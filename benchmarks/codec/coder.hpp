// The codec behind plain types, so that one program can hold two versions of it.
#pragma once

#include <Eigen/SparseCore>
#include <cstdint>
#include <functional>
#include <vector>

namespace experiments {

struct Coder {
  std::function<std::vector<std::uint8_t>(const Eigen::MatrixXf& signals, double max_error)> encode;
  std::function<Eigen::MatrixXf(const std::vector<std::uint8_t>& stream)> decode;
};

}  // namespace experiments
