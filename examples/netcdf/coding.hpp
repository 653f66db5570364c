// Runs the codec between variables and streams, one time after another, so that no variable is ever held whole. Only
// coding.cpp includes the codec, which takes long to compile.
#pragma once

#include <memory>
#include <optional>
#include <streambuf>
#include <vector>

#include "fields.hpp"
#include "meter.hpp"
#include "packed_file.hpp"

namespace mcsfb {
class Codec;
}

namespace mcsfb::netcdf {

/// One quantity of a variable in a plain file.
struct Series {
  const Variable& variable;
  std::string axes;
  std::size_t quantity = 0;
};

/// What a pass over a series finds.
struct Range {
  double low = 0;  ///< Of the values but NaN, infinities and fills. Both ends are 0 if there are none.
  double high = 0;
  std::optional<double> undeclared_fill{};  ///< A value that looks like a fill value, and widens the range.
};

Range range_of(const Series& series, const std::vector<double>& fills, Meter& meter);

/// The codec of one graph.
class SeriesCoder {
 public:
  /// From a graph's stream.
  explicit SeriesCoder(std::streambuf& graph);
  explicit SeriesCoder(const Graph& graph);

  void write_graph(std::streambuf& stream) const;
  /// The target is not a relative error.
  void encode(const Series& from, const Target& target, const std::vector<double>& fills, std::streambuf& stream,
              Meter& meter) const;

  /// Fills `to` with its times, which may be a part. `whole` describes all that the stream must hold.
  void decode(std::streambuf& stream, const Series& whole, const Clip& clip, const Variable& to, Meter& meter) const;
  /// Decodes the stream, and returns its largest error. Throws `Error` if a value breaks the target's bound, or if NaN,
  /// an infinity or a fill value comes or goes.
  double check(std::streambuf& stream, const Series& original, const StoredStream& stored,
               const std::vector<double>& fills, Meter& meter) const;

 private:
  std::shared_ptr<const Codec> codec_;
};

}  // namespace mcsfb::netcdf
