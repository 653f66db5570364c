// The codec on each rank's diagonal block.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "mcsfb/codec/codec.hpp"
#include "mcsfb/petsc/diagonal_block.hpp"

namespace mcsfb::petsc {

/// Compresses a `Vec` within an error bound. Each rank runs `mcsfb::Codec` on the edges between its own vertices, and
/// gets bytes of its own. Ranks communicate only to agree on errors and on the signal's range.
///
/// A rank's bytes are `\x89MCP`, then N, its first row and its number of rows as LEB128 numbers, and then the serial
/// stream of its block, unless it has no rows.
///
///     const mcsfb::petsc::Codec codec(A);
///     const mcsfb::Bytes mine = codec.encode(f, {.max_error = 0.01});
///     const auto restored = codec.decode(mine);
class Codec {
 public:
  /// Reads the matrix once: later changes do not reach the codec. Throws `Error` for a shell matrix, or unless the
  /// matrix is assembled and its diagonal blocks are finite and symmetric.
  explicit Codec(Mat matrix, const ProgressCallback& progress = {})
      : matrix_(matrix), block_(detail::on_diagonal_block<mcsfb::Codec>(matrix_, progress)) {}

  /// This rank's bytes. `relative_error` is a share of the range over all ranks, while each rank meets `nmse` and
  /// `bits` on its own rows. As in the serial codec, NaN and fill values come back as they were.
  /// Throws `Error` unless there is exactly one target and the signal has the matrix's partition.
  [[nodiscard]] Bytes encode(Vec signal, EncodeOptions options) const {
    const detail::Communicator& comm = matrix_.comm();
    detail::Extremes range;
    comm.collectively([&] {
      detail::require_valid(options);
      matrix_.require_partition(signal);
      if (options.relative_error) range = ordinary_range(signal);
    });
    comm.require_same("relative_error", options.relative_error.value_or(-1));
    if (options.relative_error) {
      range = range.over(comm);
      const double half = range.least < range.most ? range.most / 2 - range.least / 2 : 0;  // The whole could overflow.
      options.max_error = std::min(*options.relative_error * half, std::numeric_limits<double>::max() / 2) * 2;
      options.relative_error.reset();
    }
    std::string header(magic);
    for (const Index number : {matrix_.vertices(), matrix_.first_row(), matrix_.rows()}) {
      detail::append_varint(header, number);
    }
    if (options.bits && block_) {
      const double header_bits = 8 * static_cast<double>(header.size()) / static_cast<double>(matrix_.rows());
      options.bits = std::max(0.0, *options.bits - header_bits);
    }
    Bytes bytes;
    comm.collectively([&] {
      if (block_) bytes = block_->encode(*detail::ReadArray(signal), options);
      bytes.insert(bytes.begin(), header.begin(), header.end());
    });
    return bytes;
  }

  /// Each rank passes the bytes that it got from `encode`. Throws `Error` if any are cut short, altered, or from
  /// another graph or partition.
  [[nodiscard]] Owned<Vec> decode(std::span<const std::uint8_t> bytes, const DecodeOptions& options = {}) const {
    Owned<Vec> signal = matrix_.make_vector();
    matrix_.comm().collectively([&] {
      const std::span<const std::uint8_t> stream = after_header(bytes);
      if (!block_) return detail::require(stream.empty(), "the stream was altered: it has values for no rows");
      const Matrix<double> values = block_->decode(stream, options);
      detail::require(values.cols() == 1, "the stream holds ", values.cols(), " signals, and a Vec takes one");
      *detail::WriteArray(signal) = values;
    });
    return signal;
  }

 private:
  static constexpr std::string_view magic = "\x89MCP";

  /// Of this rank's values, without NaN, infinities and fill values.
  static detail::Extremes ordinary_range(Vec signal) {
    const detail::ReadArray array(signal);
    const auto values = *array;
    const auto surveyed = detail::survey<double>({values.data(), static_cast<std::size_t>(values.size())}, {});
    detail::Extremes range;
    for (const double& value : values) {
      if (surveyed.is_ordinary(value)) range.add(value);
    }
    return range;
  }

  /// Blocks of a regular mesh can be equal, so the serial stream's check of its graph does not show the partition.
  [[nodiscard]] std::span<const std::uint8_t> after_header(std::span<const std::uint8_t> bytes) const {
    const std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
    detail::require(text.starts_with(magic), "these are not a rank's bytes from mcsfb::petsc::Codec");
    detail::ByteReader reader(text.substr(magic.size()));
    const auto next = [&] {
      const std::string_view rest = text.substr(text.size() - reader.remaining());
      detail::require(std::ranges::any_of(rest, [](std::uint8_t byte) { return byte < 0x80; }),
                      "the stream is cut short");
      return reader.count("a number in the stream's header", std::numeric_limits<PetscInt>::max());
    };
    const Index vertices = next();
    const Index first = next();
    const Index rows = next();
    detail::require(vertices == matrix_.vertices(), "wrong graph: the stream was made for ", vertices,
                    " vertices, but this graph has ", matrix_.vertices());
    detail::require(first == matrix_.first_row() && rows == matrix_.rows(), "wrong partition: the stream holds ", rows,
                    " rows from row ", first, ", but its rank owns ", matrix_.rows(), " from row ", matrix_.first_row(),
                    "; decode with the partition that encoded");
    return bytes.last(reader.remaining());
  }

  detail::DistributedMatrix matrix_;
  std::optional<mcsfb::Codec> block_;
};

}  // namespace mcsfb::petsc
