// The progress of one stage of the work, counted in bytes.
#pragma once

#include <cstddef>
#include <string_view>

#include "mcsfb/core/progress.hpp"

namespace mcsfb::netcdf {

struct Meter {
  ProgressCallback callback;
  std::string_view stage;
  std::size_t total = 0;
  std::size_t done = 0;

  void advance(std::size_t bytes) {
    done += bytes;
    detail::report(callback, stage, static_cast<double>(done) / static_cast<double>(total));
  }
};

}  // namespace mcsfb::netcdf
