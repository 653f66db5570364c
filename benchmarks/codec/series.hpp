// Real series of times and layers, and the fewest bytes in which other compressors store them. Each gets the whole
// array, in the best of three vertex orders and of all orders of its axes.
#pragma once

#include <zlib.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "peers.hpp"

namespace experiments {

struct Series {
  Sparse graph;
  Index layers = 1;
  Index times = 1;
  bool is_float = false;
  Eigen::MatrixXd values{};  ///< A column's number is time · layers + layer.
};

/// NAME.mtx, and NAME.npy of shape (N, layers, times) in C's order. If it has two axes, `has_times` says which is left.
inline Series load_series(const Folder& folder, const std::string& name, bool has_times) {
  const mcsfb::detail::Source source = mcsfb::detail::load(folder / (name + ".npy"));
  const auto [type, shape, fortran_order, start] = mcsfb::detail::read_npy_header(source, source.bytes.size());
  Series series{mcsfb::read_graph(folder / (name + ".mtx"))};
  mcsfb::detail::require(!fortran_order && (shape.size() == 2 || shape.size() == 3) && shape[0] == series.graph.rows(),
                         name, " has another layout");
  series.layers = shape.size() == 3 || !has_times ? shape[1] : 1;
  series.times = has_times ? shape.back() : 1;
  series.is_float = type.is_float();
  series.values.resize(shape[0], series.layers * series.times);
  for (Index i = 0; i < series.values.size(); ++i) {
    const Index column = i % series.times * series.layers + i / series.times % series.layers;
    const std::string_view bytes = std::string_view(source.bytes).substr(start + i * type.size, type.size);
    series.values(i / series.values.cols(), column) = mcsfb::detail::binary_real(source, bytes, type);
  }
  return series;
}

/// A series as a flat array. The first axis varies fastest.
struct Arrangement {
  std::vector<Index> shape;
  Eigen::VectorXd values;
};

inline std::vector<Arrangement> arrangements(const Series& series) {
  using Axis = std::pair<Index, Index>;  // Its stride in `series.values`, and its length.
  const Index size = series.values.rows();
  std::vector<Axis> axes{{1, size}, {size, series.layers}, {size * series.layers, series.times}};
  std::erase_if(axes, [](const Axis& axis) { return axis.second == 1; });
  std::vector<Arrangement> all;
  for (const auto& order : vertex_orders(series.graph)) {
    const Eigen::MatrixXd sorted = series.values(order, Eigen::indexing::all);
    for (bool is_new = true; is_new; is_new = std::ranges::next_permutation(axes).found) {
      Arrangement& array = all.emplace_back(Arrangement{{}, Eigen::VectorXd(sorted.size())});
      for (const auto& [stride, length] : axes) array.shape.push_back(length);
      for (Index i = 0; i < sorted.size(); ++i) {
        Index rest = i;
        Index place = 0;
        for (const auto& [stride, length] : axes) {
          place += rest % length * stride;
          rest /= length;
        }
        array.values[i] = sorted(place);
      }
    }
  }
  return all;
}

/// The multiples of twice the bound, less their predecessors along each axis whose bit is set in `along`.
inline std::vector<std::int64_t> differences(const Arrangement& array, double bound, unsigned along) {
  std::vector<std::int64_t> numbers = rounded(array.values, bound);
  Index stride = 1;
  for (const Index length : array.shape) {
    for (Index i = std::ssize(numbers) - 1; i > 0 && along % 2 == 1; --i) {
      if (i / stride % length > 0) numbers[i] -= numbers[i - stride];
    }
    along /= 2;
    stride *= length;
  }
  return numbers;
}

/// Rounding, differences along the best set of axes, and xz. The best at its default level also tries its strongest.
inline std::size_t xz_bytes(const std::vector<Arrangement>& arrays, double bound) {
  std::size_t fewest = std::numeric_limits<std::size_t>::max();
  std::vector<std::int64_t> best;
  for (const Arrangement& array : arrays) {
    for (unsigned along = 0; along < 1U << array.shape.size(); ++along) {
      std::vector<std::int64_t> numbers = differences(array, bound, along);
      const std::size_t size = xz_of(numbers).size();
      if (size < fewest) best = std::move(numbers);
      fewest = std::min(fewest, size);
    }
  }
  return std::min(fewest, xz_of(best, 9U | LZMA_PRESET_EXTREME).size());
}

/// zfp on the array and on its flat form.
template <class Real>
std::size_t zfp_bytes(const std::vector<Arrangement>& arrays, double bound) {
  std::size_t fewest = std::numeric_limits<std::size_t>::max();
  for (const Arrangement& array : arrays) {
    for (const std::vector<Index>& shape : {array.shape, {}}) {
      fewest = std::min(fewest, Zfp<Real>{bound, shape}.loosened_for(array.values).encode(array.values).size());
    }
  }
  return fewest;
}

/// As HDF5's filters: the first bytes of all the numbers, then the second, and so on, through deflate at level 9.
template <class Number>
std::size_t shuffled_and_deflated(const mcsfb::Vector<Number>& numbers) {
  std::vector<Bytef> planes(numbers.size() * sizeof(Number));
  for (Index i = 0; i < numbers.size(); ++i) {
    const auto bytes = std::bit_cast<std::array<Bytef, sizeof(Number)>>(numbers[i]);
    for (std::size_t k = 0; k < bytes.size(); ++k) planes[k * numbers.size() + i] = bytes[k];
  }
  uLongf size = compressBound(planes.size());
  std::vector<Bytef> deflated(size);
  mcsfb::detail::require(compress2(deflated.data(), &size, planes.data(), planes.size(), 9) == Z_OK, "deflate failed");
  return size;
}

/// Shuffle and deflate. A bound of 0 leaves the values as they are. Otherwise they are quantized in the better of the
/// two ways of netCDF's users: to multiples of a power of two, or to short integers with a scale and an offset.
template <class Real>
std::size_t deflate_bytes(const std::vector<Arrangement>& arrays, double bound) {
  std::size_t fewest = std::numeric_limits<std::size_t>::max();
  for (const Arrangement& array : arrays) {
    Eigen::ArrayXd values = array.values;
    if (bound > 0) {
      const Eigen::ArrayXd packed = ((values - values.minCoeff()) / (2 * bound)).round();
      mcsfb::detail::require(packed.maxCoeff() < 65536, "the bound is too tight for short integers");
      fewest = std::min(fewest, shuffled_and_deflated<std::uint16_t>(packed.cast<std::uint16_t>()));
      const double step = std::exp2(std::floor(std::log2(2 * bound)));
      values = (values / step).round() * step;
    }
    fewest = std::min(fewest, shuffled_and_deflated<Real>(values.cast<Real>()));
  }
  return fewest;
}

}  // namespace experiments
