// The commands on netCDF files. In a build without netCDF-C, absent.cpp stands in for them.
#pragma once

#include "../cli/arguments.hpp"
#include "../cli/console.hpp"
#include "../cli/report.hpp"

namespace mcsfb::netcdf {

cli::Report run_pack(const cli::Arguments& arguments, cli::Console& console);
cli::Report run_unpack(const cli::Arguments& arguments, cli::Console& console);
/// `info` on a plain or a packed file.
cli::Report run_info(const cli::Arguments& arguments, cli::Console& console);

}  // namespace mcsfb::netcdf
