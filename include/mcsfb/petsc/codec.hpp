// The codec on a distributed vector: each rank runs the serial one on its own nodes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "mcsfb/codec/survey.hpp"
#include "mcsfb/petsc/rank_codec.hpp"

namespace mcsfb::petsc {

/// Compresses a `Vec` within an error bound. Each rank runs `mcsfb::Codec` on the edges between its own nodes, and gets
/// bytes of its own. Ranks communicate only to agree on errors and on the signal's range. Copies share their data.
///
/// A node is one block of the matrix's rows, and an edge is a stored entry, even a zero. The magnitudes of the entries
/// are the weights if the block size is 1 and the rank's diagonal block is symmetric. A signal has the matrix's
/// layout, or one block of any size for each node.
///
///     const mcsfb::petsc::Codec codec(A);
///     const mcsfb::Bytes mine = codec.encode(f, {.max_error = 0.01});
///     codec.decode_into(mine, f);
class Codec {
 public:
  /// Reads the matrix once: later changes do not reach the codec. Throws `Error` for a shell matrix, or unless the
  /// matrix is square and assembled and its diagonal blocks are finite.
  explicit Codec(Mat matrix, const ProgressCallback& progress = {})
      : rank_(std::make_shared<const detail::RankCodec>(matrix, progress)) {}

  /// This rank's bytes. `relative_error` is a share of the range over all ranks and unknowns, while each rank meets
  /// `nmse` and `bits` on its own rows. `layers` is taken from the signal. As in the serial codec, NaN and fill values
  /// come back as they were. Throws `Error` unless there is exactly one target and the signal has the matrix's
  /// partition.
  [[nodiscard]] Bytes encode(Vec signal, EncodeOptions options) const {
    const detail::Communicator& comm = rank_->comm();
    detail::Extremes range;
    Matrix<double> values;
    comm.collectively([&] {
      options.layers = rank_->unknowns_of(signal);
      detail::require_valid(options);
      values = rank_->load(signal, options.layers);
      if (options.relative_error) range = ordinary_range(values, options.fill_values);
    });
    comm.require_same("relative_error", options.relative_error.value_or(-1));
    if (options.relative_error) range = range.over(comm);
    Bytes bytes;
    comm.collectively([&] {
      const std::string header = rank_->header(options.layers);
      if (rank_->nodes() > 0) bytes = rank_->serial().encode(values, for_rank(options, range, header, values));
      bytes.insert(bytes.begin(), header.begin(), header.end());
    });
    return bytes;
  }

  /// A new vector, which has the matrix's `DM` if it has the matrix's layout. Each rank passes the bytes that it got
  /// from `encode`. Throws `Error` if any are cut short, altered, or from another graph or partition.
  [[nodiscard]] Owned<Vec> decode(std::span<const std::uint8_t> bytes, const DecodeOptions& options = {}) const {
    const auto [values, unknowns] = decode_values(bytes, options);
    Owned<Vec> signal = rank_->make_vector(unknowns);
    rank_->store(values, unknowns, signal);
    return signal;
  }

  /// Overwrites the caller's vector, which keeps its `DM`, type and name. It throws as `decode` does, or unless the
  /// vector has the layout of the one that was encoded, and the vector is then unchanged.
  void decode_into(std::span<const std::uint8_t> bytes, Vec signal, const DecodeOptions& options = {}) const {
    const auto [values, unknowns] = decode_values(bytes, options);
    rank_->store(values, unknowns, signal);
  }

 private:
  friend class SeriesWriter;
  friend class SeriesReader;

  /// Without NaN, infinities and fill values.
  static detail::Extremes ordinary_range(const Matrix<double>& values, std::span<const double> fills) {
    const auto surveyed = detail::survey(std::span<const double>(values.data(), values.size()), fills);
    return surveyed.ordinary > 0 ? detail::Extremes{surveyed.low, surveyed.high} : detail::Extremes{};
  }

  /// Turns a share of the range over all ranks into a bound, and takes the header from a budget of bits.
  static EncodeOptions for_rank(EncodeOptions options, detail::Extremes range, const std::string& header,
                                const Matrix<double>& values) {
    if (options.relative_error) {
      const double half = range.least < range.most ? range.most / 2 - range.least / 2 : 0;  // The whole could overflow.
      options.max_error = std::min(*options.relative_error * half, std::numeric_limits<double>::max() / 2) * 2;
      options.relative_error.reset();
    }
    if (options.bits) {
      const double header_bits = 8 * static_cast<double>(header.size()) / static_cast<double>(values.size());
      options.bits = std::max(0.0, *options.bits - header_bits);
    }
    return options;
  }

  /// This rank's values, and the unknowns on each node.
  [[nodiscard]] std::pair<Matrix<double>, Index> decode_values(std::span<const std::uint8_t> bytes,
                                                               const DecodeOptions& options) const {
    std::pair<Matrix<double>, Index> result;
    rank_->comm().collectively([&] {
      std::size_t used = 0;
      result.second =
          rank_->unknowns_in(detail::take_rank_header([&] { return used < bytes.size() ? bytes[used++] : -1; }));
      const std::span<const std::uint8_t> stream = bytes.subspan(used);
      if (rank_->nodes() == 0)
        return detail::require(stream.empty(), "the stream was altered: it has values for no rows");
      const StreamInfo info = stream_info(stream, options);
      detail::require(info.times == 1, "the stream holds ", info.times,
                      " times, and a Vec takes one; use SeriesReader");
      result.first = rank_->serial_for(info).decode(stream, options);
    });
    return result;
  }

  std::shared_ptr<const detail::RankCodec> rank_;
};

}  // namespace mcsfb::petsc
