// Signals on a graph in the fewest bytes, within a stated error.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <span>
#include <type_traits>
#include <utility>
#include <vector>

#include "mcsfb/codec/decoder.hpp"
#include "mcsfb/codec/encoder.hpp"
#include "mcsfb/codec/options.hpp"
#include "mcsfb/codec/stream.hpp"

namespace mcsfb {

/// A compressor with an error bound, for fields on a mesh or any other graph.
///
/// It goes from coarse to fine, predicts each value from decoded ones, rounds the residual to a multiple of twice the
/// bound, and codes the integers. The graph is not in the stream: decoding needs the same one, numbered the same way.
/// Copies share their data, and any number of threads may use one at once.
///
///     const mcsfb::Codec codec(L);
///     const mcsfb::Bytes bytes = codec.encode(f, {.max_error = 0.01});
///     const Eigen::MatrixXd restored = codec.decode(bytes);
class Codec {
 public:
  /// The weights are the magnitudes of the off-diagonal entries, so an adjacency matrix and its Laplacian give the same
  /// codec. Throws `Error` unless `op` is square, finite and Hermitian.
  template <SparseOperator Sparse>
  [[gnu::noinline]] explicit Codec(const Sparse& op, const ProgressCallback& progress = {})
      : hierarchy_(std::make_shared<const detail::Hierarchy>(detail::weights_of(op), progress)) {}

  /// N, the length of a signal.
  [[nodiscard]] Index vertices() const { return hierarchy_->vertices(); }
  /// The levels of the hierarchy. `DecodeOptions::levels` gives a preview if it is fewer.
  [[nodiscard]] int levels() const { return hierarchy_->depth(); }

  /// Encodes a vector, or a matrix with one signal in each column, of `float` or `double`, real or complex. Columns
  /// that resemble the one before take fewer bytes. Throws `Error` on a wrong length, or unless there is exactly one
  /// target.
  template <class Derived>
  requires detail::SupportedScalar<typename Derived::Scalar>
  [[nodiscard]] Bytes encode(const Eigen::DenseBase<Derived>& signals, const EncodeOptions& options) const {
    using Scalar = typename Derived::Scalar;
    detail::require_valid(options);
    detail::require(signals.rows() == vertices(), "the signal has length ", signals.rows(), ", but ", vertices(),
                    " values are needed");
    detail::require(signals.cols() > 0, "the signal has no columns");
    const Signals<Scalar> matrix = signals.derived().matrix();
    detail::Stream stream{{detail::stream_version, vertices(), matrix.cols(), detail::is_complex<Scalar>,
                           std::is_same_v<detail::RealOf<Scalar>, float>},
                          hierarchy_->digest(),
                          hierarchy_->single_precision()};
    const auto read = [&](Index channel) {
      const auto* parts = &detail::read_parts(matrix).coeffRef(channel / matrix.cols(), channel % matrix.cols());
      std::vector<double> values = detail::large_vector<double>(matrix.rows());
      for (Index i = 0; i < matrix.rows(); ++i) values[i] = static_cast<double>(parts[i * detail::parts_of<Scalar>]);
      return values;
    };
    return detail::encode(*hierarchy_, std::move(stream), options, read);
  }

  /// One column for each signal. Throws `Error` if the stream is cut short, altered or from another graph, or if
  /// `Scalar` would lose its imaginary parts or break its error bound.
  template <detail::SupportedScalar Scalar = double>
  [[nodiscard]] Matrix<Scalar> decode(std::span<const std::uint8_t> bytes, const DecodeOptions& options = {}) const {
    using Real = detail::RealOf<Scalar>;
    const detail::Stream stream = open(bytes);
    detail::require(detail::is_complex<Scalar> || !stream.is_complex,
                    "the stream holds complex values; decode it in a complex type");
    detail::require(options.levels.value_or(1) >= 1, "levels must be at least 1, but is ", options.levels.value_or(1));
    Matrix<Scalar> signals = detail::large_matrix<Scalar>(vertices(), stream.signals);
    if (detail::is_complex<Scalar> && !stream.is_complex) signals.setZero();
    const auto write = [&](Index channel, const std::vector<double>& values) {
      Real* parts = &detail::write_parts(signals)(channel / stream.signals, channel % stream.signals);
      for (Index i = 0; i < vertices(); ++i) parts[i * detail::parts_of<Scalar>] = static_cast<Real>(values[i]);
    };
    const bool narrows = std::is_same_v<Real, float> && !stream.is_single_precision;
    detail::Decoder(*hierarchy_, stream, std::min(options.levels.value_or(levels()), levels()), narrows)
        .run(write, options.progress);
    return signals;
  }

 private:
  [[nodiscard]] detail::Stream open(std::span<const std::uint8_t> bytes) const {
    detail::Stream stream = detail::parse_stream(bytes);
    detail::require(stream.vertices == vertices(), "wrong graph: the stream was made for ", stream.vertices,
                    " vertices, but this graph has ", vertices());
    detail::require(stream.digest.edges == hierarchy_->digest().edges,
                    "wrong graph: the stream was made for other edges, or another numbering");
    detail::require(
        stream.digest.distance(hierarchy_->digest()) <= hierarchy_->tolerance(stream.single_precision_graph),
        "wrong graph: the stream was made for other weights, or another kind of Laplacian");
    return stream;
  }

  std::shared_ptr<const detail::Hierarchy> hierarchy_;
};

}  // namespace mcsfb
