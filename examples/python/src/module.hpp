// The parts of the module `mcsfb._core`. Each has a unit of its own, so that they compile side by side.
#pragma once

#include <pybind11/pybind11.h>

namespace mcsfb::python {

void bind_codec(pybind11::module_& core);
void bind_exact(pybind11::module_& core);
void bind_graphs(pybind11::module_& core);
void bind_iterated(pybind11::module_& core);
void bind_polynomial(pybind11::module_& core);
void bind_applications(pybind11::module_& core);

}  // namespace mcsfb::python
