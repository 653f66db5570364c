#include "console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <iostream>

namespace mcsfb::cli {
namespace {

using std::chrono::milliseconds;

/// Quick work shows no bar at all.
constexpr milliseconds first_delay(250);
constexpr milliseconds between_drawings(100);

std::string duration_text(double seconds) {
  const auto rounded_up = [](double value) { return std::to_string(std::llround(std::ceil(value))); };
  if (seconds < 100) return rounded_up(seconds) + " s";
  return seconds < 6000 ? rounded_up(seconds / 60) + " min" : rounded_up(seconds / 3600) + " h";
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

Console::Console(bool quiet)
    : quiet_(quiet), has_bar_(!quiet && isatty(STDERR_FILENO) != 0), next_drawing_(Clock::now() + first_delay) {}

void Console::note(const std::string& message) {
  clear_bar();
  if (!quiet_) std::cerr << "mcsfb: note: " << message << '\n';
}

void Console::warn(const std::vector<std::string>& messages) {
  for (const std::string& message : messages) warn(message);
}

void Console::warn(const std::string& message) {
  clear_bar();
  std::cerr << "mcsfb: warning: " << message << '\n';
}

void Console::error(const std::string& message) {
  clear_bar();
  std::cerr << "mcsfb: error: " << message << '\n';
}

void Console::clear_bar() {
  if (bar_is_visible_) std::cerr << "\r\033[K";
  bar_is_visible_ = false;
}

ProgressCallback Console::progress() {
  if (!has_bar_) return {};
  return [this](const Progress& progress) {
    show(progress);
    return true;
  };
}

void Console::show(const Progress& progress) {
  const Clock::time_point now = Clock::now();
  const double fraction = progress.fraction > 0 ? std::min(progress.fraction, 1.0) : 0;
  if (progress.stage != stage_ || fraction < last_fraction_) {
    stage_ = progress.stage;
    stage_start_ = now;
    first_fraction_ = fraction;
  }
  last_fraction_ = fraction;
  if (now < next_drawing_) return;
  next_drawing_ = now + between_drawings;

  constexpr std::size_t width = 20;
  const auto filled = static_cast<std::size_t>(fraction * width);
  std::string line = "[" + std::string(filled, '#') + std::string(width - filled, '.') + "] " +
                     std::to_string(static_cast<int>(100 * fraction)) + "% " + stage_;
  if (fraction > first_fraction_ && fraction < 1) {
    const double spent = std::chrono::duration<double>(now - stage_start_).count();
    line += ", " + duration_text(spent * (1 - fraction) / (fraction - first_fraction_)) + " left";
  }
  // A line that wraps could not be drawn over.
  std::cerr << "\r" + line.substr(0, terminal_columns() - 1) + "\033[K";
  bar_is_visible_ = true;
}

}  // namespace mcsfb::cli
