// The file that `-o` names. The writers stay behind this header, so that they are compiled once.
#pragma once

#include <cstdint>
#include <vector>

#include "inputs.hpp"

namespace mcsfb::cli {

/// Whether the output is standard output, under whatever name.
bool writes_to_standard_output(const Arguments& arguments);
/// Whether the output is signals in a PLY file.
bool writes_ply(const Arguments& arguments);

/// Refuses outputs that cannot be written or that would replace an input, and makes the export's folder.
void check_outputs(const Arguments& arguments);

/// With `as_float`, the values are those of `float`, and a binary format stores them so. Text gets all their digits
/// either way, so that a reader in double precision sees the same values.
template <class Scalar>
void write_signal_file(const Arguments& arguments, const Inputs& inputs, const Matrix<Scalar>& signals,
                       bool as_float = false);

template <class Scalar>
void write_coefficient_file(const Arguments& arguments, const Coefficients<Scalar>& coefficients);

void write_stream_file(const Arguments& arguments, const std::vector<std::uint8_t>& stream);

}  // namespace mcsfb::cli
