// Compressors that cannot use the graph, and the vertex orders that they may be given.
#pragma once

#include <lzma.h>
#include <zfp.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

#include "../common.hpp"
#include "mcsfb/codec/options.hpp"
#include "mcsfb/graph/ordering.hpp"
#include "mcsfb/lifting/weights.hpp"

namespace experiments {

/// The file's, Cuthill-McKee's, and depth first.
inline std::array<std::vector<mcsfb::detail::Row>, 3> vertex_orders(const Sparse& op) {
  const mcsfb::detail::Pattern graph = mcsfb::detail::weights_of(op).graph.pattern;
  std::array<std::vector<mcsfb::detail::Row>, 3> orders{{{}, mcsfb::detail::cuthill_mckee(graph), {}}};
  orders[0].resize(graph.size());
  std::iota(orders[0].begin(), orders[0].end(), 0);
  std::vector<bool> seen(graph.size());
  for (std::vector stack(orders[0].rbegin(), orders[0].rend()); !stack.empty();) {
    const auto vertex = stack.back();
    stack.pop_back();
    if (seen[vertex]) continue;
    seen[vertex] = true;
    orders[2].push_back(vertex);
    stack.insert(stack.end(), graph.neighbours(vertex).rbegin(), graph.neighbours(vertex).rend());
  }
  return orders;
}

/// zfp in its fixed-accuracy mode, with no header.
template <class Real = double>
struct Zfp {
  double bound;
  std::vector<Index> shape{};  ///< Of two or three axes, the fastest first. Otherwise the array is flat.

  [[nodiscard]] mcsfb::Bytes encode(const Eigen::VectorXd& values) const {
    mcsfb::Vector<Real> stored = values.cast<Real>();
    mcsfb::Bytes bytes(32 * values.size() + 1024);
    bytes.resize(run(stored, bytes, zfp_compress));
    return bytes;
  }

  [[nodiscard]] Eigen::VectorXd decode(mcsfb::Bytes bytes, Index size) const {
    mcsfb::Vector<Real> values(size);
    run(values, bytes, zfp_decompress);
    return values.template cast<double>();
  }

  /// zfp keeps well within its tolerance, so that is doubled while the bound holds.
  [[nodiscard]] Zfp loosened_for(const Eigen::VectorXd& values) const {
    Zfp best = *this;
    for (Zfp next{2 * bound, shape}; next.bound < 1024 * bound; next.bound *= 2) {
      if ((next.decode(next.encode(values), values.size()) - values).cwiseAbs().maxCoeff() > bound) break;
      best = next;
    }
    return best;
  }

 private:
  template <class Direction>
  std::size_t run(mcsfb::Vector<Real>& values, mcsfb::Bytes& bytes, Direction direction) const {
    const zfp_type type = std::is_same_v<Real, float> ? zfp_type_float : zfp_type_double;
    const std::unique_ptr<zfp_field, void (*)(zfp_field*)> field(zfp_field_1d(values.data(), type, values.size()),
                                                                 zfp_field_free);
    if (shape.size() == 2) zfp_field_set_size_2d(field.get(), shape[0], shape[1]);
    if (shape.size() == 3) zfp_field_set_size_3d(field.get(), shape[0], shape[1], shape[2]);
    const std::unique_ptr<bitstream, void (*)(bitstream*)> bits(stream_open(bytes.data(), bytes.size()), stream_close);
    const std::unique_ptr<zfp_stream, void (*)(zfp_stream*)> stream(zfp_stream_open(bits.get()), zfp_stream_close);
    zfp_stream_set_accuracy(stream.get(), bound);
    const std::size_t size = direction(stream.get(), field.get());
    mcsfb::detail::require(size > 0, "zfp failed");
    return size;
  }
};

/// The nearest multiples of twice the bound.
inline std::vector<std::int64_t> rounded(const Eigen::VectorXd& values, double bound) {
  std::vector<std::int64_t> numbers(values.size());
  std::transform(values.begin(), values.end(), numbers.begin(),
                 [&](double value) { return std::llround(value / (2 * bound)); });
  return numbers;
}

/// The numbers as zigzag varints, through xz. Its default level is 6.
inline mcsfb::Bytes xz_of(const std::vector<std::int64_t>& numbers, std::uint32_t level = 6) {
  std::string plain;
  for (const std::int64_t number : numbers)
    mcsfb::detail::append_varint(plain, number < 0 ? -2 * number - 1 : 2 * number);
  mcsfb::Bytes bytes(lzma_stream_buffer_bound(plain.size()));
  std::size_t size = 0;
  mcsfb::detail::require(
      lzma_easy_buffer_encode(level, LZMA_CHECK_CRC32, nullptr, reinterpret_cast<const std::uint8_t*>(plain.data()),
                              plain.size(), bytes.data(), &size, bytes.size()) == LZMA_OK,
      "xz failed");
  bytes.resize(size);
  return bytes;
}

/// Rounding, differences and xz.
struct RoundedXz {
  double bound;

  [[nodiscard]] mcsfb::Bytes encode(const Eigen::VectorXd& values) const {
    std::vector<std::int64_t> numbers = rounded(values, bound);
    std::adjacent_difference(numbers.begin(), numbers.end(), numbers.begin());
    return xz_of(numbers);
  }

  [[nodiscard]] Eigen::VectorXd decode(const mcsfb::Bytes& bytes, Index size) const {
    std::string plain(10 * size, '\0');
    std::uint64_t memory = UINT64_MAX;
    std::size_t read = 0;
    std::size_t written = 0;
    mcsfb::detail::require(
        lzma_stream_buffer_decode(&memory, 0, nullptr, bytes.data(), &read, bytes.size(),
                                  reinterpret_cast<std::uint8_t*>(plain.data()), &written, plain.size()) == LZMA_OK,
        "xz failed");
    mcsfb::detail::ByteReader reader(plain);
    Eigen::VectorXd values(size);
    Index sum = 0;
    for (double& value : values) {
      const Index zigzag = reader.count("a difference", INT64_MAX);
      sum += zigzag % 2 == 0 ? zigzag / 2 : -(zigzag + 1) / 2;
      value = 2 * bound * static_cast<double>(sum);
    }
    return values;
  }
};

}  // namespace experiments
