// A new netCDF file, which takes the place of the output only once it is complete.
#pragma once

#include <map>
#include <memory>
#include <string>

#include "dataset.hpp"

namespace mcsfb::detail {
class TemporaryFile;
}

namespace mcsfb::netcdf {

/// Stands before the name of an attribute that a netCDF-4 file cannot have.
inline const std::string reserved_prefix = "mcsfb_reserved_";

/// If it is destroyed before `commit`, or the process is interrupted, it is removed and an earlier output stays whole.
class Draft {
 public:
  /// Throws `Error` for an output that is not a regular file, cannot be written, or is one of the `inputs`.
  Draft(const std::string& output, const std::vector<std::string>& inputs, const Kind& kind);
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;
  ~Draft();

  /// Defines all of `contents`, which then describes this file. Values can be written after it.
  void define(Contents& contents);
  /// In a netCDF-4 file, these may also come later.
  void define(const Group& group, const Dimension& dimension);
  void define(const Group& group, Variable& variable);
  void define_attributes(const Object& owner) const;

  void commit();
  /// Ends it without the last writes, which would bring a classic file to its full size.
  void discard();

 private:
  std::string output_;
  Kind kind_;
  std::unique_ptr<detail::TemporaryFile> file_;
  std::string name_;  ///< Of that file, for the signal handler.
  Handle handle_;
  std::map<std::string, int> dimension_ids_;
};

}  // namespace mcsfb::netcdf
