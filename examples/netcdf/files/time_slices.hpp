// Reads and writes a variable one time after another, each as a matrix of vertices by layers, whatever the order of its
// axes. docs/packed-format.md defines the letters of the axes.
#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include "contents.hpp"
#include "mcsfb/core/types.hpp"

namespace mcsfb::netcdf {

/// The product of the lengths of the axes with that letter, which is 1 if there is none.
inline Index extent(const Variable& variable, const std::string& axes, char letter) {
  std::size_t product = 1;
  for (std::size_t k = 0; k < axes.size(); ++k) product *= axes[k] == letter ? variable.dimensions[k].length : 1;
  return static_cast<Index>(product);
}

/// One quantity of a variable whose type is `Real`. The file is met in batches of times.
template <class Real>
class TimeSlices {
 public:
  TimeSlices(const Variable& variable, const std::string& axes, std::size_t quantity)
      : variable_(variable),
        axes_(axes),
        times_(extent(variable, axes, 't')),
        start_(axes.size()),
        count_(variable.shape()),
        slice_(extent(variable, axes, 'v'), extent(variable, axes, 'l')),
        batch_(batch_length()) {
    select('q', quantity, 1);
  }

  [[nodiscard]] Index times() const { return times_; }

  /// The result lasts until the next call.
  const Matrix<Real>& read(Index time) {
    if (enter_batch(time)) variable_.read(start_, count_, buffer_.data());
    for_each_value(time, [&](Real& stored, Index vertex, Index layer) { slice_(vertex, layer) = stored; });
    return slice_;
  }

  /// All times must be written, in order.
  void write(Index time, const Matrix<Real>& values) {
    enter_batch(time);
    for_each_value(time, [&](Real& stored, Index vertex, Index layer) { stored = values(vertex, layer); });
    if (time + 1 == std::min(first_ + batch_, times_)) variable_.write(start_, count_, buffer_.data());
  }

 private:
  /// One time, unless the file interleaves several: in a chunk, or since time is not the first axis. Each batch passes
  /// over all of those, so it then takes an eighth of them, or 64, as far as 256 MiB allow.
  [[nodiscard]] Index batch_length() const {
    const std::size_t axis = axes_.find('t');
    if (axis == std::string::npos) return 1;
    Index interleaved = axis == 0 ? 1 : times_;
    if (!variable_.chunks.empty()) interleaved = static_cast<Index>(variable_.chunks[axis]);
    const Index room = (Index{1} << 28) / Index{sizeof(Real)} / slice_.size();
    return std::max<Index>(1, std::min({interleaved, std::max<Index>(64, (interleaved + 7) / 8), room}));
  }

  void select(char letter, std::size_t start, std::size_t count) {
    const std::size_t axis = axes_.find(letter);
    if (axis == std::string::npos) return;
    start_[axis] = start;
    count_[axis] = count;
  }

  /// Returns whether the time is in another batch than the last one was.
  bool enter_batch(Index time) {
    if (first_ == time / batch_ * batch_) return false;
    first_ = time / batch_ * batch_;
    select('t', first_, std::min(batch_, times_ - first_));
    buffer_.resize(size_of(count_));
    return true;
  }

  /// Calls `visit(value in the buffer, vertex, layer)` for the values of one time.
  template <class Visit>
  void for_each_value(Index time, const Visit& visit) {
    Shape strides(axes_.size(), 1);
    for (std::size_t k = axes_.size() - 1; k > 0; --k) strides[k - 1] = strides[k] * count_[k];
    const std::size_t vertex_stride = strides[axes_.find('v')];
    for (Index layer = 0; layer < slice_.cols(); ++layer) {
      Real* values = buffer_.data();
      for (std::size_t k = axes_.size(), rest = layer; k-- > 0;) {
        if (axes_[k] == 't') values += (time - first_) * strides[k];
        if (axes_[k] != 'l') continue;
        values += rest % count_[k] * strides[k];
        rest /= count_[k];
      }
      for (Index vertex = 0; vertex < slice_.rows(); ++vertex) visit(values[vertex * vertex_stride], vertex, layer);
    }
  }

  const Variable& variable_;
  std::string axes_;
  Index times_;
  Shape start_;
  Shape count_;
  Matrix<Real> slice_;
  Index batch_;
  Index first_ = -1;  ///< The first time of the batch in the buffer.
  std::vector<Real> buffer_;
};

}  // namespace mcsfb::netcdf
