// The file that `-o` names. The writers stay behind this header, so that they are compiled once.
#pragma once

#include <functional>
#include <iosfwd>
#include <memory>
#include <string>
#include <vector>

#include "inputs.hpp"
#include "mcsfb/codec/options.hpp"

namespace mcsfb::cli {

/// Whether the output is standard output, under whatever name.
bool writes_to_standard_output(const Arguments& arguments);
/// Whether the output is signals in a PLY file.
bool writes_ply(const Arguments& arguments);

/// Refuses outputs that cannot be written or that would replace an input, and makes the export's folder.
void check_outputs(const Arguments& arguments);

template <class Scalar>
void write_signal_file(const Arguments& arguments, const Inputs& inputs, const Matrix<Scalar>& signals);

/// The lengths of the `axes` of an `ArrayLayout`.
std::vector<Index> shape_of(const std::string& axes, Index vertices, Index layers, Index times);

/// Column time · `layers` + layer of `signals` has those values. A .npy file gets the layout's axes. Text gets a row
/// for each vertex, or with `--same-layout` a column if they are the last axis.
template <class Scalar>
void write_decoded_file(const Arguments& arguments, const Inputs& inputs, const Matrix<Scalar>& signals,
                        const ArrayLayout& layout, Index layers);

template <class Scalar>
void write_coefficient_file(const Arguments& arguments, const Coefficients<Scalar>& coefficients);

/// `write` fills the output, which passes through memory only if it is a pipe or a device. Returns what was written.
std::unique_ptr<std::istream> write_stream_file(const Arguments& arguments,
                                                const std::function<void(std::ostream&)>& write);

}  // namespace mcsfb::cli
