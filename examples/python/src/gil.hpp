// Releases and takes the GIL, and calls Python, in a way that a daemon thread survives the interpreter's exit.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <thread>
#include <utility>

namespace mcsfb::python {

namespace py = pybind11;

/// Runs a function of Python's C API that may wait for the GIL. An interpreter that is exiting ends the waiting thread
/// with `pthread_exit`, whose unwinding would abort in a destructor, or free Python objects without the GIL. No other
/// exception comes from C, so the thread sleeps here until the process ends.
template <class Function>
auto or_sleep_until_exit(const Function& function) {
  try {
    return function();
  } catch (...) {
    for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
  }
}

/// `callable(arguments...)`. Python code gives up the GIL from time to time, and waits for it again.
template <class... Arguments>
py::object call_python(const py::handle& callable, const Arguments&... arguments) {
  const py::tuple tuple = py::make_tuple(arguments...);
  PyObject* result = or_sleep_until_exit([&] { return PyObject_CallObject(callable.ptr(), tuple.ptr()); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

/// Takes or releases the GIL on a thread that Python called, and returns whether the thread held it before.
inline bool hold_gil(bool hold) {
  static thread_local PyThreadState* released = nullptr;
  const bool held = released == nullptr;
  if (held && !hold) released = PyEval_SaveThread();
  if (!held && hold) or_sleep_until_exit([] { PyEval_RestoreThread(std::exchange(released, nullptr)); });
  return held;
}

/// These take the place of pybind11's `gil_scoped_acquire` and `gil_scoped_release`.
template <bool Hold>
class GilScope {
 public:
  GilScope() : held_(hold_gil(Hold)) {}
  ~GilScope() { hold_gil(held_); }
  GilScope(const GilScope&) = delete;
  GilScope& operator=(const GilScope&) = delete;

 private:
  bool held_;
};
using AcquiredGil = GilScope<true>;
using ReleasedGil = GilScope<false>;

}  // namespace mcsfb::python
