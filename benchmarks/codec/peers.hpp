// Compressors that see only a flat array, and the vertex orders that they may be given.
#pragma once

#include <lzma.h>
#include <zfp.h>

#include <array>
#include <cmath>
#include <cstdint>
#include <memory>
#include <numeric>
#include <vector>

#include "../common.hpp"
#include "mcsfb/codec/stream.hpp"
#include "mcsfb/graph/ordering.hpp"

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
struct Zfp {
  double bound;

  [[nodiscard]] mcsfb::Bytes encode(Eigen::VectorXd values) const {
    mcsfb::Bytes bytes(16 * values.size() + 1024);
    bytes.resize(run(values, bytes, zfp_compress));
    return bytes;
  }

  [[nodiscard]] Eigen::VectorXd decode(mcsfb::Bytes bytes, Index size) const {
    Eigen::VectorXd values(size);
    run(values, bytes, zfp_decompress);
    return values;
  }

 private:
  template <class Direction>
  std::size_t run(Eigen::VectorXd& values, mcsfb::Bytes& bytes, Direction direction) const {
    const std::unique_ptr<zfp_field, void (*)(zfp_field*)> field(
        zfp_field_1d(values.data(), zfp_type_double, values.size()), zfp_field_free);
    const std::unique_ptr<bitstream, void (*)(bitstream*)> bits(stream_open(bytes.data(), bytes.size()), stream_close);
    const std::unique_ptr<zfp_stream, void (*)(zfp_stream*)> stream(zfp_stream_open(bits.get()), zfp_stream_close);
    zfp_stream_set_accuracy(stream.get(), bound);
    const std::size_t size = direction(stream.get(), field.get());
    mcsfb::detail::require(size > 0, "zfp failed");
    return size;
  }
};

/// Rounding to twice the bound, differences as zigzag varints, and xz at its default level.
struct RoundedXz {
  double bound;

  [[nodiscard]] mcsfb::Bytes encode(const Eigen::VectorXd& values) const {
    std::string plain;
    std::int64_t before = 0;
    for (const double value : values) {
      const std::int64_t difference = std::llround(value / (2 * bound)) - before;
      mcsfb::detail::append_varint(plain, difference < 0 ? -2 * difference - 1 : 2 * difference);
      before += difference;
    }
    mcsfb::Bytes bytes(lzma_stream_buffer_bound(plain.size()));
    std::size_t size = 0;
    mcsfb::detail::require(
        lzma_easy_buffer_encode(6, LZMA_CHECK_CRC32, nullptr, reinterpret_cast<const std::uint8_t*>(plain.data()),
                                plain.size(), bytes.data(), &size, bytes.size()) == LZMA_OK,
        "xz failed");
    bytes.resize(size);
    return bytes;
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
    Index rounded = 0;
    for (double& value : values) {
      const Index zigzag = reader.count("a difference", INT64_MAX);
      rounded += zigzag % 2 == 0 ? zigzag / 2 : -(zigzag + 1) / 2;
      value = 2 * bound * static_cast<double>(rounded);
    }
    return values;
  }
};

}  // namespace experiments
