// Standard error: warnings, and a progress bar if it is a terminal.
#pragma once

#include <chrono>
#include <string>
#include <vector>

#include "mcsfb/core/progress.hpp"

namespace mcsfb::cli {

/// Writes messages on lines of their own, between the drawings of the bar.
class Console {
 public:
  explicit Console(bool quiet);

  /// Advice, which `--quiet` leaves out.
  void note(const std::string& message);
  /// A doubt about the result, which shows even with `--quiet`.
  void warn(const std::string& message);
  void warn(const std::vector<std::string>& messages);
  /// Why the command failed.
  void error(const std::string& message);
  /// Call this before anything else writes to the terminal.
  void clear_bar();

  /// Empty if no bar is shown. It must not outlive this object.
  ProgressCallback progress();

 private:
  using Clock = std::chrono::steady_clock;

  void show(const Progress& progress);

  bool quiet_;
  bool has_bar_;
  bool bar_is_visible_ = false;
  Clock::time_point next_drawing_;
  std::string stage_;
  Clock::time_point stage_start_;
  double first_fraction_ = 0;
  double last_fraction_ = 0;
};

}  // namespace mcsfb::cli
