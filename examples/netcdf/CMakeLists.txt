# `pack`, `unpack` and `info` on netCDF files, as part of the command line.
option(MCSFB_USE_NETCDF "Build pack and unpack, if netCDF-C is found" ON)

# Few installations have netCDF-C's CMake package, and Debian's links to much that is not needed.
find_path(MCSFB_NETCDF_INCLUDE_DIR netcdf.h)
find_library(MCSFB_NETCDF_LIBRARY netcdf)
if(NOT (MCSFB_USE_NETCDF AND MCSFB_NETCDF_INCLUDE_DIR AND MCSFB_NETCDF_LIBRARY))
  message(STATUS "mcsfb: without netCDF-C (libnetcdf-dev), pack and unpack are left out")
  target_sources(mcsfb-cli-files PRIVATE absent.cpp)
  return()
endif()

add_library(mcsfb-netcdf INTERFACE)
target_include_directories(mcsfb-netcdf SYSTEM INTERFACE "${MCSFB_NETCDF_INCLUDE_DIR}")
target_link_libraries(mcsfb-netcdf INTERFACE "${MCSFB_NETCDF_LIBRARY}")

file(GLOB parts CONFIGURE_DEPENDS conventions/*.cpp files/*.cpp)
mcsfb_add_cli_unit(netcdf OPTIMIZE -O1 SOURCES ${parts}
  bounds.cpp fields.cpp info.cpp pack.cpp packed_file.cpp unpack.cpp)
target_link_libraries(mcsfb-cli-netcdf PUBLIC mcsfb-netcdf)
# It joins the unit that compiles the codec anyway.
target_sources(mcsfb-cli-lifting PRIVATE coding.cpp)
target_link_libraries(mcsfb-cli-lifting PUBLIC mcsfb-netcdf)
