// Copies a variable's values from file to file, in blocks of bounded size.
#pragma once

#include "../meter.hpp"
#include "contents.hpp"

namespace mcsfb::netcdf {

/// The shape of a block of about a megabyte. It is made of whole chunks, so that none is inflated twice.
Shape block_of(const Variable& variable);

/// Fills `to` with the values of `from` at the offsets of its dimensions. Returns their checksum, as
/// docs/packed-format.md defines it, which is 0 for strings.
std::uint64_t copy_values(const Variable& from, const Variable& to, Meter& meter);

}  // namespace mcsfb::netcdf
