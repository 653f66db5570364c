// Calls into the library without the GIL, with progress reports and Ctrl-C.
#pragma once

#include <pybind11/pybind11.h>

#include <chrono>
#include <string>
#include <utility>

#include "gil.hpp"
#include "mcsfb/core/progress.hpp"

namespace mcsfb::python {

/// The call that this thread is in. A bank keeps its callback for good, so that must hold no Python object: it is
/// always `Call::report`, which finds the callable of the current call here.
class Call {
 public:
  explicit Call(const py::handle& progress) : progress_(progress), outer_(std::exchange(current, this)) {}
  ~Call() { current = outer_; }
  Call(const Call&) = delete;
  Call& operator=(const Call&) = delete;

  /// What a signal handler or the callable raises passes through the library, as `Cancelled` does.
  static bool report(const Progress& progress) {
    Call& call = *current;
    const bool listened_to = !call.progress_.is_none();
    const bool is_milestone = listened_to && (progress.stage != call.stage_ || progress.fraction >= 1);
    if (!is_milestone && Clock::now() < call.next_) return true;
    call.stage_ = progress.stage;
    const AcquiredGil gil;
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    const py::object answer = listened_to ? call_python(call.progress_, call.stage_, progress.fraction) : py::none();
    call.next_ = Clock::now() + interval;
    return answer.is_none() || py::bool_(answer);
  }

 private:
  using Clock = std::chrono::steady_clock;
  /// Ten times the wait for the GIL while another thread runs Python code, and too short for a person to notice.
  static constexpr std::chrono::milliseconds interval{50};
  static inline thread_local Call* current = nullptr;

  py::handle progress_;
  Call* outer_;  ///< A callable may call the library itself.
  std::string stage_;
  Clock::time_point next_ = Clock::now() + interval;
};

/// `progress` is None, or is called with the stage and its fraction.
template <class Work>
auto without_gil(const py::handle& progress, const Work& work) {
  Call call(progress);
  const ReleasedGil released;
  return work();
}

}  // namespace mcsfb::python
