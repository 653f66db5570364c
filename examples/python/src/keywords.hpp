// The library's option structs as dictionaries of keyword arguments.
#pragma once

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <initializer_list>
#include <optional>
#include <string>
#include <utility>

#include "calls.hpp"
#include "mcsfb/core/types.hpp"
#include "mcsfb/spectral/band_layout.hpp"

namespace mcsfb::python {

/// NumPy's complex scalars would convert to their real parts.
template <class Value>
Value real_value(const char* name, const py::handle& given) {
  if (call_python(py::module_::import("numpy").attr("iscomplexobj"), given).cast<bool>()) {
    detail::fail(name, " must be real, but is ", std::string(py::repr(given)));
  }
  py::detail::make_caster<Value> caster;
  if (!caster.load(given, /*convert=*/true)) {
    throw py::type_error(detail::concatenate(name, " cannot be ", std::string(py::repr(given))));
  }
  return py::detail::cast_op<Value>(std::move(caster));
}

/// Is shown each field of a struct with its keyword. It either reads the field from a dictionary, or writes it there.
class Keywords {
 public:
  enum class Direction { read, write };

  Keywords(py::dict keywords, Direction direction)
      : keywords_(std::move(keywords)), reads_(direction == Direction::read) {}

  template <class Value>
  Keywords& operator()(const char* name, Value& field) {
    if (reads_) {
      field = real_value<Value>(name, keywords_[name]);
    } else {
      keywords_[name] = field;
    }
    return *this;
  }

  /// An enumerator goes by its name.
  template <class Enum>
  Keywords& operator()(const char* name, Enum& field, std::initializer_list<std::pair<const char*, Enum>> choices) {
    std::string names;
    for (const auto& [word, value] : choices) {
      if (reads_ ? py::str(word).equal(keywords_[name]) : value == field) {
        if (!reads_) keywords_[name] = word;
        field = value;
        return *this;
      }
      names += detail::concatenate(names.empty() ? "'" : ", '", word, "'");
    }
    detail::fail(name, " must be one of ", names, ", but is ", std::string(py::repr(keywords_[name])));
  }

  Keywords& operator()(const char* name, BandLayout& field) {
    return (*this)(name, field,
                   {{"spectrum_logarithmic", BandLayout::spectrum_logarithmic},
                    {"spectrum_even", BandLayout::spectrum_even},
                    {"support_logarithmic", BandLayout::support_logarithmic},
                    {"support_even", BandLayout::support_even}});
  }

  /// Bounds are a pair.
  Keywords& operator()(const char* name, std::optional<SpectrumBounds>& field) {
    std::optional<std::pair<double, double>> pair;
    if (field) pair = {field->lower, field->upper};
    (*this)(name, pair);
    if (pair) field = {pair->first, pair->second};
    return *this;
  }

 private:
  py::dict keywords_;
  bool reads_;
};

/// Shows each field of `Options` to a `Keywords`.
template <class Options>
using Fields = void (*)(Keywords&, Options&);

/// `keywords` has an entry for each field, and may have others.
template <class Options>
Options options_from(const py::dict& keywords, Fields<Options> fields) {
  Options options{};
  Keywords reader(keywords, Keywords::Direction::read);
  fields(reader, options);
  if constexpr (requires { options.progress; }) options.progress = Call::report;
  return options;
}

/// Lists the library's defaults in `_core.defaults`, so that a test can hold the Python signature of `name` to them.
template <class Options>
void publish_defaults(py::module_& core, const char* name, Fields<Options> fields) {
  const py::dict keywords;
  Options options{};
  Keywords writer(keywords, Keywords::Direction::write);
  fields(writer, options);
  core.attr("defaults")[name] = keywords;
}

}  // namespace mcsfb::python
