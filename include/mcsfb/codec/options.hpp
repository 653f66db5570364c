// What the codec is asked for, and what a stream says of itself.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "mcsfb/core/progress.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb {

/// An encoded stream.
using Bytes = std::vector<std::uint8_t>;

/// How the caller held the values. A stream carries it, and the codec does not read it.
struct ArrayLayout {
  std::string axes{};       ///< A letter for each axis: v for vertices, t for times, l for layers. Empty if not known.
  bool on_request = false;  ///< Programs restore these axes only when they are asked to.
  std::vector<std::string> names{};  ///< Of the columns, if they have any.
};

/// Exactly one target must be given: one of the first four, or `pointwise_error`. Zeros come back as zeros, and a
/// signal with no negative value gets none. NaN, infinities, `fill_values` and huge marks such as 9.97e36 come back as
/// they were, and count towards no range or NMSE.
struct EncodeOptions {
  /// No decoded value is further from its original than this, in the signal's units. 0 stores the values exactly.
  std::optional<double> max_error{};
  /// The same bound, as a share of each signal's range. A complex signal's range is the larger of its parts'.
  std::optional<double> relative_error{};
  /// ‖decoded - f‖² / ‖f‖² is at most this, for each signal. No single value is bounded.
  std::optional<double> nmse{};
  /// The whole stream takes at most this many bits for each value. No single value is bounded. A `SeriesWriter` holds
  /// two chunks in memory for that.
  std::optional<double> bits{};
  /// From 1 to 4. It multiplies the steps of the prediction, in the decoder too, which pays on very smooth signals.
  /// Where it gives no fewer bytes on a sample, 1 is used.
  int effort = 1;
  ProgressCallback progress{};  ///< Called during `Codec::encode`.
  /// Each value comes back within this share of itself, with its sign. It is at least 0, and below 1.
  std::optional<double> pointwise_error{};
  /// Values that stand for no data. No other value decodes to one. For `float` signals they are rounded to `float`.
  std::vector<double> fill_values{};
  bool with_graph = false;  ///< Stores the graph too, for `Codec::from_stream`.
  /// A chunk decodes without the others. 0 gives it 64 times, or fewer where that would pass 2²⁶ values.
  Index times_per_chunk = 0;
  /// The columns of one time in `Codec::encode`: a column's number is time · layers + layer.
  Index layers = 1;
  ArrayLayout layout{};  ///< Names and axes, for `StreamInfo::layout`.
};

/// The options of `Codec::decode` and `SeriesReader`.
struct DecodeOptions {
  /// For a preview: keeps only this many of the coarsest levels, and interpolates. The bound does not hold then.
  std::optional<int> levels{};
  ProgressCallback progress{};  ///< Called during `Codec::decode`.
  /// A stream that needs more bytes of memory is refused. By default it is 4 GiB plus 4,096 times the stream's size.
  std::optional<std::size_t> max_memory{};
  /// Gives the whole chunks before the first one that is cut short or altered, where the stream would be refused.
  bool salvage = false;
};

/// What a stream says of itself.
struct StreamInfo {
  int version = 1;                   ///< Of the format.
  Index vertices = 0;                ///< Of the graph that it was encoded on.
  Index signals = 0;                 ///< The columns that it decodes to: `times` · `layers`.
  bool is_complex = false;           ///< Whether complex numbers were encoded.
  bool is_single_precision = false;  ///< Whether they were in `float`.
  Index times = 0;                   ///< In all its chunks.
  Index layers = 1;                  ///< The columns of one time.
  Index times_per_chunk = 0;         ///< Of its first chunk. The last may have fewer.
  bool has_graph = false;            ///< Whether it was written `with_graph`.
  ArrayLayout layout{};              ///< As it was given to the encoder.
};

}  // namespace mcsfb
