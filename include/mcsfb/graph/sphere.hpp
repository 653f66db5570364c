// Distances on the Earth. Chords order pairs of points as great circles do, so a search for neighbours can use them.
#pragma once

#include <algorithm>
#include <cmath>
#include <numbers>

#include "mcsfb/core/checks.hpp"

namespace mcsfb::detail {

inline constexpr double earth_radius = 6371.0088;  ///< The mean, in kilometres.

/// From rows of longitude and latitude, in degrees.
inline Matrix<double> on_unit_sphere(const Signals<double>& degrees) {
  require(degrees.cols() == 2, "geographic points have a longitude and a latitude, but these have ", degrees.cols(),
          " axes");
  Matrix<double> points(degrees.rows(), 3);
  for (Index i = 0; i < degrees.rows(); ++i) {
    require(is_finite(degrees(i, 0)) && is_finite(degrees(i, 1)) && std::abs(degrees(i, 1)) <= 90, "point ", i,
            " has the longitude ", degrees(i, 0), " and the latitude ", degrees(i, 1), ", which is not on the Earth");
    const double longitude = degrees(i, 0) * (std::numbers::pi / 180);
    const double latitude = degrees(i, 1) * (std::numbers::pi / 180);
    points(i, 0) = std::cos(latitude) * std::cos(longitude);
    points(i, 1) = std::cos(latitude) * std::sin(longitude);
    points(i, 2) = std::sin(latitude);
  }
  return points;
}

/// On the unit sphere, for an arc in kilometres. From half the way around, it is more than any chord.
inline double chord_of_arc(double arc) {
  constexpr double beyond_diameter = 3;
  const bool is_shorter = is_finite(arc) && arc < std::numbers::pi * earth_radius;
  return is_shorter ? 2 * std::sin(arc / (2 * earth_radius)) : beyond_diameter;
}

inline double arc_of_chord(double chord) {
  return 2 * earth_radius * std::asin(std::min(chord / 2, 1.0));
}

}  // namespace mcsfb::detail
