#include "series.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <filesystem>
#include <optional>
#include <span>

#include "mcsfb/codec/undeclared_fill.hpp"
#include "mcsfb/io/signal/signal_parser.hpp"

namespace mcsfb::cli {
namespace {

constexpr std::size_t window_bytes = std::size_t{1} << 20U;
constexpr bool is_big_endian = std::endian::native == std::endian::big;

/// Up to `size` bytes from `offset` on.
void read_at(std::ifstream& file, std::size_t offset, std::size_t size, std::string& bytes) {
  bytes.resize(size);
  file.clear();
  file.seekg(static_cast<std::streamoff>(offset)).read(bytes.data(), std::ssize(bytes));
  bytes.resize(file.gcount());
}

std::vector<double> rounded_to_float(std::vector<double> marks) {
  for (double& mark : marks) mark = static_cast<double>(static_cast<float>(mark));
  return marks;
}

/// Converts the numbers in `bytes`, and stores them `stride` apart.
template <class Scalar>
void convert(const detail::Source& source, std::string_view bytes, const detail::BinaryType& type, Scalar* values,
             Index stride) {
  const auto copy_as = [&](auto number) {
    for (std::size_t at = 0; at < bytes.size(); at += sizeof number, values += stride) {
      std::memcpy(&number, bytes.data() + at, sizeof number);
      *values = static_cast<double>(number);
    }
  };
  const bool is_native = type.kind == 'f' && type.big_endian == is_big_endian;
  if (is_native && type.size == sizeof(float)) return copy_as(float{});
  if (is_native && type.size == sizeof(double)) return copy_as(double{});
  for (std::size_t at = 0; at < bytes.size(); at += type.size, values += stride) {
    const Complex value = detail::npy_value(source, bytes.substr(at, type.size), type);
    if constexpr (detail::is_complex<Scalar>) {
      *values = value;
    } else {
      *values = value.real();
    }
  }
}

}  // namespace

Series::Series(const Arguments& arguments, Inputs& inputs, Console& console)
    : console_(&console),
      options_(inputs.signal_options(arguments)),
      fills_(arguments.fill),
      target_depends_on_range_(arguments.relative_error || arguments.nmse || arguments.bits),
      summary_(inputs.summary()),
      source_{.name = arguments.signal.path} {
  const std::string& path = arguments.signal.path;
  if (file_starts_with(path, detail::npy_magic)) {
    file_.open(path, std::ios::binary);
    read_at(file_, 0, window_bytes, source_.bytes);
    open_array(std::filesystem::file_size(path));
  } else if (source_ = detail::load(path); source_.bytes.starts_with(detail::npy_magic)) {
    open_array(source_.bytes.size());
  } else {
    inputs.read_signal_file(std::exchange(source_, {.name = source_.name}), arguments, console);
    take_signals(inputs);
  }
  if (is_single_precision_) {
    fills_ = rounded_to_float(fills_);
    options_.missing = rounded_to_float(options_.missing);
  }
  // These are what a stream without axes decodes to, so they need not take its bytes.
  if (layout_.axes == (times() > 1 ? "vt" : "v")) layout_ = {.names = layout_.names};
  pass_on_notes();
}

void Series::open_array(std::size_t file_size) {
  const detail::NpyHeader header = detail::read_npy_header(source_, file_size);
  type_ = header.type;
  is_single_precision_ = type_.is_float();
  data_start_ = header.data_start;
  window_ = source_.bytes;
  choose_axes(header.shape, header.fortran_order);
  detail::warn_of_unnamed_values(source_, options_.vertices);

  const std::vector<std::string> asked = detail::asked_columns(options_, detail::Wanted::signals);
  const std::vector<Index> picked = detail::pick_places(source_, asked, times(), {});
  data_start_ += picked.front() * time_.stride * type_.size;
  time_.length = std::ssize(picked);
  std::vector<std::string> positions(picked.size());
  std::ranges::transform(picked, positions.begin(), [](Index place) { return std::to_string(place + 1); });
  summary_.add_word("signal_format", "NumPy");
  summary_.add_words("signal_columns", positions);
  summary_.add("signals", times() * layers());
  if (layout_.on_request && layout_.axes.find('t') < layout_.axes.find('v')) {
    summary_.add_word("signal_layout", "a row for each signal");
  }
}

/// The vertices are on the first axis of length N. The times are the first axis, or the last if the vertices come
/// first.
void Series::choose_axes(std::vector<Index> shape, bool fortran_order) {
  const Index size = options_.vertices.count;
  const std::optional<int> given = options_.vertex_axis;
  const std::string described = "the array of " + detail::shape_text(shape, " x ") + " values";
  const Index long_axes = std::ssize(shape) - std::ranges::count(shape, 1);
  // Axes of length 1 are dropped, as in the other commands, where that leaves a matrix.
  layout_.on_request = shape.size() < 3 || (long_axes < 3 && !given);
  if (shape.size() > 3 && !layout_.on_request) source_.fail(described, " has more than three axes");
  if (shape.size() > 3 || shape.empty()) {
    std::erase(shape, 1);
    shape.resize(2, 1);
  }

  const Index axis = given ? *given : std::ranges::find(shape, size) - shape.begin();
  if (axis >= std::ssize(shape) || shape[axis] != size) {
    if (given) source_.fail("--vertex-axis ", axis + 1, " does not fit ", described, " and ", size, " vertices");
    if (long_axes < 2)
      source_.fail("the signal has length ", std::ranges::max(shape), ", but the graph has ", size, " vertices");
    source_.fail("the graph has ", size, " vertices, but no axis of ", described, " has that length");
  }
  if (!given && size > 1 && std::ranges::count(shape, size) > 1) {
    source_.note("several axes of ", described, " have length ", size, ", and axis ", axis + 1,
                 " was taken for the vertices; to settle it, give --vertex-axis");
  }

  std::string& axes = layout_.axes;
  axes = shape.size() < 3 ? std::string(shape.size() - 1, 't') : axis == 0 ? "lt" : "tl";
  axes.insert(axis, "v");
  if (shape.size() == 3 && layout_.on_request && shape[axes.find('t')] == 1) {
    std::swap(axes[axes.find('t')], axes[axes.find('l')]);  // The columns of a matrix are its times.
  }
  if (shape.size() == 3 && layout_.on_request && options_.verbatim) {
    source_.note(described, " will come back without its axes of length 1; to keep its shape, give --vertex-axis ",
                 axis + 1, ", or decode with --same-layout");
  }

  Index stride = 1;
  for (std::size_t k = 0; k < shape.size(); ++k) {
    const std::size_t place = fortran_order ? k : shape.size() - 1 - k;
    (axes[place] == 'v' ? vertex_ : axes[place] == 'l' ? layer_ : time_) = {shape[place], stride};
    stride *= shape[place];
  }
}

/// A matrix in memory is an array like any other.
void Series::take_signals(const Inputs& inputs) {
  std::visit(
      [&]<class Scalar>(const Matrix<Scalar>& signals) {
        type_ = {is_big_endian, detail::is_complex<Scalar> ? 'c' : 'f', sizeof(Scalar)};
        window_ = {reinterpret_cast<const char*>(signals.data()), signals.size() * sizeof(Scalar)};
        vertex_ = {signals.rows(), 1};
        time_ = {signals.cols(), signals.rows()};
      },
      inputs.signals());
  is_single_precision_ = inputs.layout().is_single_precision;
  layout_ = {inputs.layout().is_transposed ? "tv" : times() > 1 ? "vt" : "v", true, inputs.layout().column_names};
  summary_ = inputs.summary();
  looks_for_marks_ = options_.verbatim;  // Otherwise the reader has looked.
}

std::string_view Series::bytes_at(std::size_t offset, std::size_t size) {
  if (offset < window_start_ || offset + size > window_start_ + window_.size()) {
    read_at(file_, offset, std::max(size, window_bytes), source_.bytes);
    window_ = source_.bytes;
    window_start_ = offset;
    if (window_.size() < size) source_.fail("cannot read the file to its end");
  }
  return window_.substr(offset - window_start_, size);
}

/// Fills `block` with the times from `first` on. It goes through the file in order, a run of adjacent values at a time.
template <class Scalar>
void Series::read_times(Index first, Matrix<Scalar>& block) {
  struct Walk {
    Index length, in_file, in_block;
  };
  std::array walks{Walk{vertices(), vertex_.stride, 1}, Walk{layers(), layer_.stride, vertices()},
                   Walk{block.cols() / layers(), time_.stride, vertices() * layers()}};
  // An axis of length 1 goes outermost. If that leaves no adjacent values, each run is a single one.
  std::ranges::sort(walks, {}, [](const Walk& walk) { return std::pair(walk.length == 1, walk.in_file); });
  if (walks[0].in_file != 1) std::rotate(walks.begin(), walks.begin() + 2, walks.end());
  const auto [inner, middle, outer] = walks;
  for (Index k = 0; k < outer.length; ++k) {
    for (Index j = 0; j < middle.length; ++j) {
      const Index start = first * time_.stride + k * outer.in_file + j * middle.in_file;
      convert(source_, bytes_at(data_start_ + start * type_.size, inner.length * type_.size), type_,
              block.data() + k * outer.in_block + j * middle.in_block, inner.in_block);
    }
  }
  for (const double mark : options_.missing) block = (block.array() == mark).select(std::nan(""), block);
}

void Series::inspect(const Matrix<double>& values) {
  for (Index layer = 0; layer < values.cols() && looks_for_marks_; ++layer) {
    const std::span<const double> signal(&values.coeffRef(0, layer), values.rows());
    std::optional<double> mark = target_depends_on_range_ ? detail::undeclared_fill(signal, fills_) : std::nullopt;
    const char* const effect =
        mark ? ", which widens the range a hundredfold, and the error with it" : ", far below the rest";
    if (!mark) mark = detail::find_sentinel(signal);
    if (!mark || std::ranges::count(fills_, *mark) > 0) continue;
    std::string text;
    is_single_precision_ ? detail::append_number(text, static_cast<float>(*mark)) : detail::append_number(text, *mark);
    source_.note("some values are ", text, effect, "; if that means no data, encode with --fill=", text,
                 " to keep them exactly, or with --missing ", text, " to make them NaN");
    looks_for_marks_ = false;
  }
}

void Series::pass_on_notes() {
  console_->warn(std::exchange(source_.notes, {}));
}

template <class Scalar>
void Series::for_each_time(const std::function<void(Index, const Matrix<Scalar>&)>& visit) {
  // Where the times are interleaved, each block takes a pass over the file. A block then has a quarter of its bytes.
  const bool is_interleaved = time_.stride < vertices() * layers();
  const Index together = is_interleaved ? std::max<Index>(1, times() * type_.size / (4 * sizeof(Scalar))) : 1;
  Matrix<Scalar> block;
  Matrix<Scalar> values;
  for (Index time = 0; time < times(); ++time) {
    if (time % together == 0) {
      block.resize(vertices(), layers() * std::min(together, times() - time));
      read_times(time, block);
    }
    values = block.middleCols(time % together * layers(), layers());
    if (!has_been_read_) {
      missing_ += std::count_if(values.data(), values.data() + values.size(), detail::is_nan<Scalar>);
      inspect(values.real());
    }
    visit(time, values);
  }
  if (!has_been_read_ && !source_.rounded_integer.empty()) detail::report_rounded_integer(source_, options_);
  has_been_read_ = true;
  pass_on_notes();
}

template void Series::for_each_time(const std::function<void(Index, const Matrix<double>&)>&);
template void Series::for_each_time(const std::function<void(Index, const Matrix<Complex>&)>&);

Report Series::summary() const {
  Report report = summary_;
  report.add("times", times());
  report.add("layers", layers());
  report.add("missing", missing_);
  return report;
}

}  // namespace mcsfb::cli
