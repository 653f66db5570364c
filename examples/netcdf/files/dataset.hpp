// A netCDF file that is open for reading.
#pragma once

#include <array>
#include <string>
#include <string_view>

#include "contents.hpp"

namespace mcsfb::netcdf {

/// One of the five kinds of netCDF file.
struct Kind {
  std::string_view name;  ///< As `ncdump -k` prints it.
  int format;             ///< What `nc_inq_format` gives.
  int mode;               ///< What `nc_create` takes.

  [[nodiscard]] bool is_hdf5() const { return (mode & NC_NETCDF4) != 0; }
};

inline constexpr Kind netcdf4{"netCDF-4", NC_FORMAT_NETCDF4, NC_NETCDF4};
inline constexpr std::array kinds{
    netcdf4, Kind{"classic", NC_FORMAT_CLASSIC, 0}, Kind{"64-bit offset", NC_FORMAT_64BIT_OFFSET, NC_64BIT_OFFSET},
    Kind{"cdf5", NC_FORMAT_CDF5, NC_64BIT_DATA},
    Kind{"netCDF-4 classic model", NC_FORMAT_NETCDF4_CLASSIC, NC_NETCDF4 | NC_CLASSIC_MODEL}};

/// Closes a file that is still open.
struct Handle {
  int id = -1;

  Handle() = default;
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { close(); }

  /// Returns netCDF-C's status.
  int close();
};

/// Throws `Error` for a URL, which netCDF-C would fetch.
void refuse_url(const std::string& path);

/// Throws `Error` if a file of the three classic kinds is shorter than its header says. netCDF-C would read zeros.
void require_whole_classic(const std::string& path);

class Dataset {
 public:
  /// Throws `Error` for anything but a whole, local netCDF file, and for user-defined types.
  explicit Dataset(const std::string& path);

  [[nodiscard]] const std::string& path() const { return contents_.front().file; }
  [[nodiscard]] const Kind& kind() const { return kind_; }
  [[nodiscard]] const Contents& contents() const { return contents_; }

 private:
  Handle handle_;
  Kind kind_ = netcdf4;
  Contents contents_;
};

/// The variable's chunk lengths in its file, or none if it is contiguous.
Shape chunks_of(const Variable& variable);

}  // namespace mcsfb::netcdf
