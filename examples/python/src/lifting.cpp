// What is built from lifting steps: `IteratedMcsfb` and `Codec`.
#include <cstdint>
#include <span>

#include "banks.hpp"
#include "mcsfb/codec/codec.hpp"
#include "mcsfb/transform/iterated.hpp"
#include "module.hpp"

namespace mcsfb::python {
namespace {

using Iterated = IteratedMcsfb<double, SparseView>;

void iterated_fields(Keywords& field, IteratedOptions& options) {
  field("bands", options.bands);
}

void encode_fields(Keywords& field, EncodeOptions& options) {
  field("max_error", options.max_error)("relative_error", options.relative_error);
  field("nmse", options.nmse)("bits", options.bits)("effort", options.effort);
}

void decode_fields(Keywords& field, DecodeOptions& options) {
  field("levels", options.levels);
}

std::span<const std::uint8_t> span_of(const Contiguous<std::uint8_t>& bytes) {
  return {bytes.data(), static_cast<std::size_t>(bytes.size())};
}

/// The stream records whether its values were `float`, and then keeps its bound in that type too.
py::bytes encode(const Codec& codec, const Strided& signals, bool single_precision, const py::dict& keywords) {
  Columns columns(signals);
  const EncodeOptions options = options_from(keywords, encode_fields);
  const Bytes bytes = without_gil(keywords["progress"], [&] {
    return single_precision ? codec.encode(Matrix<float>(columns.view().cast<float>()), options)
                            : codec.encode(columns.view(), options);
  });
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

void bind_iterated(py::module_& core) {
  auto bound = bind_bank<Iterated>(core, "IteratedMcsfb", iterated_fields);
  bound.def_static("from_design", &bank_from_design<Iterated>);
  bound.def("level_vertices", [](const Iterated& bank, int level) { return to_array(bank.level_vertices(level)); });
  bound.def("level_graph", [](const Iterated& bank, int level) {
    return to_csr(without_gil(py::none(), [&] { return bank.level_graph(level); }));
  });
  bound.def("level_signal",
            [](const Iterated& bank, const Coefficients<double>& coefficients, int level, const py::object& progress) {
              return to_array(without_gil(progress, [&] { return bank.level_signal(coefficients, level); }));
            });
}

void bind_codec(py::module_& core) {
  publish_defaults(core, "Codec.encode", encode_fields);
  publish_defaults(core, "Codec.decode", decode_fields);
  py::class_<Codec> bound(core, "Codec");
  bound.def(py::init([](const py::tuple& op, const py::object& progress) {
    const SparseView matrix = sparse_view(op);
    return without_gil(progress, [&] { return Codec(matrix, Call::report); });
  }));
  bound.def("levels", &Codec::levels);
  bound.def("encode", &encode);
  bound.def("decode", [](const Codec& codec, const Contiguous<std::uint8_t>& data, const py::dict& keywords) {
    const auto bytes = span_of(data);
    const DecodeOptions options = options_from(keywords, decode_fields);
    return to_array(without_gil(keywords["progress"], [&] { return codec.decode(bytes, options); }));
  });
  core.def("stream_info", [](const Contiguous<std::uint8_t>& data) {
    const StreamInfo info = stream_info(span_of(data));
    return py::make_tuple(info.version, info.vertices, info.signals, info.is_complex, info.is_single_precision);
  });
}

}  // namespace

void bind_lifting(py::module_& core) {
  bind_iterated(core);
  bind_codec(core);
}

}  // namespace mcsfb::python
