#include "coding.hpp"

#include <algorithm>
#include <cmath>
#include <istream>
#include <limits>
#include <ostream>

#include "files/time_slices.hpp"
#include "mcsfb/codec/series.hpp"
#include "mcsfb/codec/survey.hpp"
#include "mcsfb/codec/undeclared_fill.hpp"

namespace mcsfb::netcdf {
namespace {

/// Calls `work` with the series as `TimeSlices` of its own type.
template <class Work>
void with_slices(const Series& series, const Work& work) {
  if (series.variable.type == NC_FLOAT) return work(TimeSlices<float>(series.variable, series.axes, series.quantity));
  work(TimeSlices<double>(series.variable, series.axes, series.quantity));
}

/// A stream that passes on the errors of its buffer, which name their cause.
template <class Stream>
struct ThrowingStream : Stream {
  explicit ThrowingStream(std::streambuf& buffer) : Stream(&buffer) { this->exceptions(std::ios::badbit); }
};

EncodeOptions options_for(const Target& target, const std::vector<double>& fills) {
  EncodeOptions options;
  if (target.kind == "max_error") options.max_error = target.value;
  if (target.kind == "pointwise_error") options.pointwise_error = target.value;
  if (target.kind == "nmse") options.nmse = target.value;
  if (target.kind == "bits") options.bits = target.value;
  options.fill_values = fills;
  return options;
}

/// The usual limit follows a stream's size, and could refuse a large, smooth field that `pack` itself wrote.
const DecodeOptions any_size{.max_memory = std::numeric_limits<std::size_t>::max()};

void require_fit(const StreamInfo& info, const Series& series) {
  const auto length = [&](char letter) { return extent(series.variable, series.axes, letter); };
  require(info.vertices == length('v') && info.layers == length('l') && info.times == length('t') && !info.is_complex &&
              info.is_single_precision == (series.variable.type == NC_FLOAT),
          "the packed file is damaged: the stream does not have the variable's type and shape");
}

template <class Real>
Matrix<Real> clipped(Matrix<Real> values, const Clip& clip) {
  if (clip.margin > 0) values = values.unaryExpr([&](Real value) { return static_cast<Real>(clip(value)); });
  return values;
}

/// The error that the target allows in one value.
double allowed_error(const Target& target, double value) {
  if (target.kind == "pointwise_error") return target.value * std::abs(value);
  return target.kind == "max_error" ? target.value : std::numeric_limits<double>::max();
}

}  // namespace

Range range_of(const Series& series, const std::vector<double>& fills, Meter& meter) {
  std::optional<double> suspect;
  double low = std::numeric_limits<double>::max();
  double high = -low;
  with_slices(series, [&]<class Real>(TimeSlices<Real> slices) {
    for (Index time = 0; time < slices.times(); ++time) {
      const Matrix<Real>& slice = slices.read(time);
      const std::span<const Real> values(slice.data(), slice.size());
      meter.advance(values.size_bytes());
      const detail::Survey survey = detail::survey<Real>(values, fills);
      if (survey.ordinary == 0 || (survey.low >= low && survey.high <= high)) continue;
      // A suspect stays one only while it is an end of the range.
      if (const auto found = detail::undeclared_fill<Real>(values, fills)) suspect = found;
      low = std::min(low, survey.low);
      high = std::max(high, survey.high);
      if (suspect != low && suspect != high) suspect.reset();
    }
  });
  return low <= high ? Range{low, high, suspect} : Range{};
}

SeriesCoder::SeriesCoder(std::streambuf& graph) {
  ThrowingStream<std::istream> in(graph);
  codec_ = std::make_shared<const Codec>(Codec::from_stream(in, any_size));
}

SeriesCoder::SeriesCoder(const Graph& graph) : codec_(std::make_shared<const Codec>(graph)) {}

void SeriesCoder::write_graph(std::streambuf& stream) const {
  ThrowingStream<std::ostream> out(stream);
  SeriesWriter(*codec_, out, {.max_error = 0, .with_graph = true}).close();
}

void SeriesCoder::encode(const Series& from, const Target& target, const std::vector<double>& fills,
                         std::streambuf& stream, Meter& meter) const {
  ThrowingStream<std::ostream> out(stream);
  SeriesWriter writer(*codec_, out, options_for(target, fills));
  with_slices(from, [&]<class Real>(TimeSlices<Real> slices) {
    for (Index time = 0; time < slices.times(); ++time) {
      const Matrix<Real>& slice = slices.read(time);
      writer.append(slice);
      meter.advance(slice.size() * sizeof(Real));
    }
  });
  writer.close();
}

void SeriesCoder::decode(std::streambuf& stream, const Series& whole, const Clip& clip, const Variable& to,
                         Meter& meter) const {
  ThrowingStream<std::istream> in(stream);
  SeriesReader reader(*codec_, in, any_size);
  require_fit(reader.info(), whole);
  const std::size_t axis = whole.axes.find('t');
  const auto first = static_cast<Index>(axis == std::string::npos ? 0 : to.dimensions[axis].offset);
  with_slices({to, whole.axes, whole.quantity}, [&]<class Real>(TimeSlices<Real> slices) {
    for (Index time = 0; time < slices.times(); ++time) {
      const Matrix<Real> slice = clipped(reader.read<Real>(first + time), clip);
      slices.write(time, slice);
      meter.advance(slice.size() * sizeof(Real));
    }
  });
}

double SeriesCoder::check(std::streambuf& stream, const Series& original, const StoredStream& stored,
                          const std::vector<double>& fills, Meter& meter) const {
  ThrowingStream<std::istream> in(stream);
  SeriesReader reader(*codec_, in, any_size);
  require_fit(reader.info(), original);
  double largest = 0;
  with_slices(original, [&]<class Real>(TimeSlices<Real> slices) {
    const auto is_ordinary = [&](Real value) {
      return detail::is_finite(value) && std::ranges::find(fills, static_cast<double>(value)) == fills.end();
    };
    for (Index time = 0; time < slices.times(); ++time) {
      const Matrix<Real>& slice = slices.read(time);
      const Matrix<Real> decoded = clipped(reader.read<Real>(time), stored.clip);
      for (Index i = 0; i < slice.size(); ++i) {
        if (decoded(i) == slice(i) || (detail::is_nan(slice(i)) && detail::is_nan(decoded(i)))) continue;
        const double error = std::abs(static_cast<double>(decoded(i)) - static_cast<double>(slice(i)));
        if (!is_ordinary(slice(i)) || !is_ordinary(decoded(i)) || error > allowed_error(stored.target, slice(i))) {
          fail("the check failed: at time ", time + 1, ", ", slice(i), " came back as ", decoded(i));
        }
        largest = std::max(largest, error);
      }
      meter.advance(slice.size() * sizeof(Real));
    }
  });
  return largest;
}

}  // namespace mcsfb::netcdf
