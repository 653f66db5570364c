// What the commands on netCDF files say in a build without netCDF-C.
#include "commands.hpp"

namespace mcsfb::netcdf {

cli::Report run_pack(const cli::Arguments& /*arguments*/, cli::Console& /*console*/) {
  throw Error("this build cannot read NetCDF or HDF5: install netCDF-C (on Debian, libnetcdf-dev) and build again");
}

cli::Report run_unpack(const cli::Arguments& arguments, cli::Console& console) {
  return run_pack(arguments, console);
}

cli::Report run_info(const cli::Arguments& arguments, cli::Console& console) {
  return run_pack(arguments, console);
}

}  // namespace mcsfb::netcdf
