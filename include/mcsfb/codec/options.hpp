// What the codec is asked for.
#pragma once

#include <optional>

#include "mcsfb/core/progress.hpp"

namespace mcsfb {

/// Exactly one of the first four must be given. NaN, infinities and fill values such as 9.97e36 always come back as
/// they were, and count towards no range or NMSE.
struct EncodeOptions {
  /// No decoded value is further from its original than this, in the signal's units. 0 stores the values exactly.
  std::optional<double> max_error{};
  /// The same bound, as a share of each signal's range. A complex signal's range is the larger of its parts'.
  std::optional<double> relative_error{};
  /// ‖decoded - f‖² / ‖f‖² is at most this, for each signal. No single value is bounded.
  std::optional<double> nmse{};
  /// The whole stream takes at most this many bits for each value. No single value is bounded.
  std::optional<double> bits{};
  /// From 1 to 4. It multiplies the steps of the prediction, in the decoder too, which pays on very smooth signals.
  /// Where it gives no fewer bytes, 1 is used.
  int effort = 1;
  ProgressCallback progress{};  ///< Called during the encoding.
};

/// The options of `Codec::decode`.
struct DecodeOptions {
  /// For a quick preview: reads only this many of the coarsest levels, and interpolates. The bound does not hold then.
  std::optional<int> levels{};
  ProgressCallback progress{};  ///< Called during the decoding.
};

}  // namespace mcsfb
