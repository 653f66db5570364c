// Signals on a graph in the fewest bytes, within a stated error.
#pragma once

#include <cstdint>
#include <istream>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "mcsfb/codec/options.hpp"
#include "mcsfb/codec/stream.hpp"
#include "mcsfb/codec/stream_decoder.hpp"
#include "mcsfb/codec/stream_encoder.hpp"

namespace mcsfb {

/// A compressor with an error bound, for fields and series on a mesh or any other graph.
///
/// It predicts each value from decoded ones, at earlier times and from coarse to fine, rounds the residual to a
/// multiple of twice the bound, and codes the integers. Unless the stream has the graph inside, decoding needs the same
/// one, numbered the same way. Copies share their data, and any number of threads may use one at once.
///
///     const mcsfb::Codec codec(L);
///     const mcsfb::Bytes bytes = codec.encode(f, {.max_error = 0.01});
///     const Eigen::MatrixXd restored = codec.decode(bytes);
class Codec {
 public:
  /// The weights are the magnitudes of the off-diagonal entries, so an adjacency matrix and its Laplacian give the same
  /// codec. Throws `Error` unless `op` is square, finite and Hermitian.
  template <SparseOperator Sparse>
  explicit Codec(const Sparse& op, const ProgressCallback& progress = {})
      : graph_(std::make_shared<const detail::CodecGraph>(detail::weights_of(op), progress)) {}

  /// The codec of a stream that was written `with_graph`. Throws `Error` if it has none. It reads only the header, so
  /// the chunks may be damaged.
  static Codec from_stream(std::span<const std::uint8_t> bytes, const DecodeOptions& options = {}) {
    return {detail::StreamBytes(bytes), options};
  }

  /// The same, from the current position on, to which it seeks back.
  static Codec from_stream(std::istream& in, const DecodeOptions& options = {}) {
    return {detail::StreamBytes(in), options};
  }

  /// N, the length of a signal.
  [[nodiscard]] Index vertices() const { return graph_->pyramid().size(); }
  /// The levels of the hierarchy. `DecodeOptions::levels` gives a preview if it is fewer.
  [[nodiscard]] int levels() const { return graph_->pyramid().depth(); }

  /// Encodes a vector, or a matrix with one signal in each column, of `float` or `double`, real or complex. Columns
  /// that resemble earlier ones take fewer bytes. Throws `Error` on a wrong length, or unless there is exactly one
  /// target.
  template <class Derived>
  requires detail::SupportedScalar<typename Derived::Scalar>
  [[nodiscard]] Bytes encode(const Eigen::DenseBase<Derived>& signals, const EncodeOptions& options) const {
    detail::require_valid(options);
    require_shape(signals.rows(), signals.cols());
    const Signals<typename Derived::Scalar> matrix = signals.derived().matrix();
    return encode_view(detail::SignalView::of(matrix), matrix.cols(), options);
  }

  /// One column for each signal. Throws `Error` if the stream is cut short, altered or from another graph, if it needs
  /// more than `options.max_memory`, or if `Scalar` would lose its imaginary parts or break its error bound.
  template <detail::SupportedScalar Scalar = double>
  [[nodiscard]] Matrix<Scalar> decode(std::span<const std::uint8_t> bytes, const DecodeOptions& options = {}) const {
    detail::StreamIndex index(detail::StreamBytes(bytes), false, options.salvage);
    return decode_whole<Scalar>(index, options);
  }

 private:
  friend class SeriesReader;
  friend class SeriesWriter;

  explicit Codec(std::shared_ptr<const detail::CodecGraph> graph) : graph_(std::move(graph)) {}
  Codec(detail::StreamBytes bytes, const DecodeOptions& options) {
    detail::StreamIndex index(std::move(bytes));
    graph_ = detail::stored_graph(index, options);
  }

  void require_shape(Index rows, Index columns) const {
    detail::require(rows == vertices(), "the signal has length ", rows, ", but ", vertices(), " values are needed");
    detail::require(columns > 0, "the signal has no columns");
  }

  [[nodiscard]] Bytes encode_view(const detail::SignalView& view, Index columns, const EncodeOptions& options) const {
    detail::require(columns % options.layers == 0, "the signal has ", columns, " columns, which is no multiple of its ",
                    options.layers, " layers");
    detail::report(options.progress, "encoding", 0);
    const detail::StreamEncoder encoder(graph_, options, view, options.layers);
    std::string bytes = encoder.header();
    bytes +=
        encoder.chunks(view, 0, columns / options.layers, true, static_cast<double>(bytes.size()), options.progress);
    if (options.bits) detail::report(options.progress, "encoding", 1);
    return {bytes.begin(), bytes.end()};
  }

  template <class Scalar>
  Matrix<Scalar> decode_whole(detail::StreamIndex& index, const DecodeOptions& options) const {
    const StreamInfo& info = index.info;
    detail::require_decodable(*graph_, index, options,
                              static_cast<double>(info.signals) * static_cast<double>(info.vertices * sizeof(Scalar)));
    detail::require_parts(info, detail::parts_of<Scalar>);
    Matrix<Scalar> signals = detail::large_matrix<Scalar>(vertices(), info.signals);
    if (detail::is_complex<Scalar> && !info.is_complex) signals.setZero();
    detail::decode_stream(*graph_, index, detail::SignalSink::of(signals), options);
    return signals;
  }

  std::shared_ptr<const detail::CodecGraph> graph_;
};

}  // namespace mcsfb
