// SIGNAL as the codec takes it: one time after another, each with a row for each vertex and a column for each layer.
// A .npy file may have three axes, and is read piece by piece, so that it need not fit in memory.
#pragma once

#include <cstddef>
#include <fstream>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "inputs.hpp"
#include "mcsfb/codec/options.hpp"
#include "mcsfb/io/signal/npy.hpp"

namespace mcsfb::cli {

class Series {
 public:
  /// `inputs` reads every format but .npy, and must outlive this object. Throws `Error` on a bad file.
  Series(const Arguments& arguments, Inputs& inputs, Console& console);

  [[nodiscard]] Index vertices() const { return vertex_.length; }
  [[nodiscard]] Index layers() const { return layer_.length; }
  [[nodiscard]] Index times() const { return time_.length; }
  [[nodiscard]] bool is_complex() const { return type_.kind == 'c'; }
  [[nodiscard]] bool is_single_precision() const { return is_single_precision_; }
  /// The axes and names that `decode` is to restore.
  [[nodiscard]] const ArrayLayout& layout() const { return layout_; }

  /// Calls `visit(time, values)` in order. `Scalar` is `Complex` or `double`, as the series is. The first pass warns of
  /// a value that looks like a mark for no data.
  template <class Scalar>
  void for_each_time(const std::function<void(Index, const Matrix<Scalar>&)>& visit);

  /// What was read. The count of missing values needs a pass.
  [[nodiscard]] Report summary() const;

 private:
  /// The stride is in values.
  struct Axis {
    Index length = 1;
    Index stride = 0;
  };

  void open_array(std::size_t file_size);
  void choose_axes(std::vector<Index> shape, bool fortran_order);
  void take_signals(const Inputs& inputs);
  /// Valid until the next call.
  std::string_view bytes_at(std::size_t offset, std::size_t size);
  template <class Scalar>
  void read_times(Index first, Matrix<Scalar>& block);
  void inspect(const Matrix<double>& values);
  void pass_on_notes();

  Console* console_;
  SignalFileOptions options_;
  std::vector<double> fills_;
  bool target_depends_on_range_;
  bool looks_for_marks_ = true;
  bool has_been_read_ = false;
  Index missing_ = 0;
  Report summary_;
  ArrayLayout layout_;

  detail::BinaryType type_;
  bool is_single_precision_ = false;
  Axis vertex_;
  Axis layer_;
  Axis time_;
  std::size_t data_start_ = 0;

  detail::Source source_;
  std::ifstream file_;       ///< Open only if the values are not all in memory.
  std::string_view window_;  ///< The bytes that are in memory, from `window_start_` on.
  std::size_t window_start_ = 0;
};

}  // namespace mcsfb::cli
