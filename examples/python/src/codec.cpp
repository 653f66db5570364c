// `Codec`, `SeriesWriter` and `SeriesReader`. They take and give N × columns matrices; mcsfb/_layout.py has the axes.
#include "mcsfb/codec/codec.hpp"

#include <cstdint>
#include <memory>
#include <span>
#include <sstream>
#include <tuple>

#include "arrays.hpp"
#include "keywords.hpp"
#include "mcsfb/codec/series.hpp"
#include "mcsfb/codec/undeclared_fill.hpp"
#include "module.hpp"
#include "python_file.hpp"

namespace mcsfb::python {
namespace {

void encode_fields(Keywords& field, EncodeOptions& options) {
  field("max_error", options.max_error)("relative_error", options.relative_error);
  field("pointwise_error", options.pointwise_error)("nmse", options.nmse)("bits", options.bits);
  field("effort", options.effort)("fill_values", options.fill_values);
  field("with_graph", options.with_graph)("times_per_chunk", options.times_per_chunk);
}

void decode_fields(Keywords& field, DecodeOptions& options) {
  field("levels", options.levels)("salvage", options.salvage)("max_memory", options.max_memory);
}

/// The members of a `_layout.Layout`: axes, on_request, layers and names.
using Layout = std::tuple<std::string, bool, Index, std::vector<std::string>>;

EncodeOptions encode_options(const Layout& layout, const py::dict& keywords) {
  EncodeOptions options = options_from(keywords, encode_fields);
  std::tie(options.layout.axes, options.layout.on_request, options.layers, options.layout.names) = layout;
  return options;
}

std::span<const std::uint8_t> span_of(const Contiguous<std::uint8_t>& bytes) {
  return {bytes.data(), static_cast<std::size_t>(bytes.size())};
}

/// Calls `work` with the `ColumnsOf` an array of float32 or float64.
template <class Work>
auto with_columns(const py::array& array, const Work& work) {
  if (array.itemsize() == sizeof(float)) return work(ColumnsOf<float>(array));
  return work(ColumnsOf<double>(array));
}

/// Calls `work` with a `float` or a `double`. The matrix of that type which it returns becomes an array, without a
/// copy.
template <class Work>
py::array decoded(bool as_float, const py::handle& progress, const Work& work) {
  const auto as = [&](auto real) {
    auto matrix = without_gil(progress, [&] { return work(real); });
    const auto [held, owner] = hand_over(matrix);
    return array_view(*held, owner);
  };
  return as_float ? as(float{}) : as(double{});
}

/// The arguments of a `_codec.StreamInfo`.
py::tuple to_tuple(const StreamInfo& info) {
  return py::make_tuple(info.version, info.vertices, info.signals, info.is_complex, info.is_single_precision,
                        info.times, info.layers, info.times_per_chunk, info.has_graph, to_text(info.layout.axes),
                        info.layout.on_request, py::tuple(to_texts(info.layout.names)));
}

py::bytes encode(const Codec& codec, const py::array& signals, const Layout& layout, const py::dict& keywords) {
  const EncodeOptions options = encode_options(layout, keywords);
  const Bytes bytes = with_columns(signals, [&](auto columns) {
    return without_gil(keywords["progress"], [&] { return codec.encode(columns.view(), options); });
  });
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

py::array decode(const Codec& codec, const Contiguous<std::uint8_t>& data, bool as_float, const py::dict& keywords) {
  const auto bytes = span_of(data);
  const DecodeOptions options = options_from(keywords, decode_fields);
  return decoded(as_float, keywords["progress"], [&]<class Real>(Real) { return codec.decode<Real>(bytes, options); });
}

/// That of the first column that has one.
std::optional<double> undeclared_fill(const py::array& signals, const std::vector<double>& fill_values) {
  return with_columns(signals, [&](auto columns) {
    const ReleasedGil released;
    const auto view = columns.view();
    std::optional<double> found;
    for (Index j = 0; j < view.cols() && !found; ++j) {
      found = detail::undeclared_fill(std::span(view.col(j).data(), view.rows()), fill_values);
    }
    return found;
  });
}

/// Writes to memory, from where Python takes the bytes to the file. They wait here if Ctrl-C comes first.
class Writer {
 public:
  Writer(const Codec& codec, const Layout& layout, const py::dict& keywords)
      : writer_(codec, added_, encode_options(layout, keywords)) {}

  void append(const py::array& values) {
    with_columns(values, [&](auto columns) { without_gil(py::none(), [&] { writer_.append(columns.view()); }); });
  }

  void close() {
    without_gil(py::none(), [&] { writer_.close(); });
  }

  /// The bytes since the last call.
  py::bytes take() {
    py::bytes bytes = added_.str();
    added_.str({});
    return bytes;
  }

 private:
  std::ostringstream added_;
  SeriesWriter writer_;
};

class Reader {
 public:
  Reader(const Codec* codec, const py::object& file, const py::dict& keywords) : file_(file) {
    const DecodeOptions options = options_from(keywords, decode_fields);
    reader_ = without_gil(py::none(), [&] {
      return codec != nullptr ? std::make_unique<SeriesReader>(*codec, file_.stream(), options)
                              : std::make_unique<SeriesReader>(file_.stream(), options);
    });
  }

  [[nodiscard]] py::tuple info() const { return to_tuple(reader_->info()); }
  [[nodiscard]] Codec codec() const { return reader_->codec(); }

  py::array read(Index time) {
    file_.stream().clear();
    return decoded(reader_->info().is_single_precision, py::none(),
                   [&]<class Real>(Real) { return reader_->read<Real>(time); });
  }

 private:
  PythonFile file_;
  std::unique_ptr<SeriesReader> reader_;
};

void bind_series(py::module_& core) {
  publish_defaults(core, "SeriesWriter", encode_fields);
  py::class_<Writer> writer(core, "SeriesWriter");
  writer.def(py::init<const Codec&, const Layout&, const py::dict&>());
  writer.def("append", &Writer::append).def("close", &Writer::close).def("take", &Writer::take);

  publish_defaults(core, "SeriesReader", decode_fields);
  py::class_<Reader> reader(core, "SeriesReader");
  reader.def(py::init<const Codec*, const py::object&, const py::dict&>());
  reader.def("info", &Reader::info).def("codec", &Reader::codec).def("read", &Reader::read);
}

}  // namespace

void bind_codec(py::module_& core) {
  publish_defaults(core, "Codec.encode", encode_fields);
  publish_defaults(core, "Codec.decode", decode_fields);
  py::class_<Codec> bound(core, "Codec");
  bound.def(py::init([](const py::tuple& op, const py::object& progress) {
    const SparseView matrix = sparse_view(op);
    return without_gil(progress, [&] { return Codec(matrix, Call::report); });
  }));
  bound.def_static("from_stream", [](const Contiguous<std::uint8_t>& data, const py::dict& keywords) {
    const auto bytes = span_of(data);
    const DecodeOptions options = options_from(keywords, decode_fields);
    return without_gil(py::none(), [&] { return Codec::from_stream(bytes, options); });
  });
  bound.def("vertices", &Codec::vertices).def("levels", &Codec::levels);
  bound.def("encode", &encode).def("decode", &decode);
  core.def("undeclared_fill", &undeclared_fill);
  core.def("stream_info", [](const Contiguous<std::uint8_t>& data, bool salvage) {
    const auto bytes = span_of(data);
    return to_tuple(without_gil(py::none(), [&] { return stream_info(bytes, {.salvage = salvage}); }));
  });
  core.def("file_info", [](const py::object& file) {
    PythonFile opened(file);
    return to_tuple(stream_info(opened.stream()));
  });
  bind_series(core);
}

}  // namespace mcsfb::python
