find_package(benchmark CONFIG REQUIRED)

foreach(name iterated lossless paper reading restoration scaling)
  mcsfb_add_program(mcsfb-bench-${name} ${name}.cpp)
endforeach()
target_link_libraries(mcsfb-bench-reading PRIVATE benchmark::benchmark)

enable_language(C)  # The package of zfp asks for OpenMP for C.
find_package(zfp CONFIG QUIET)
find_package(LibLZMA QUIET)
find_package(ZLIB QUIET)
if(zfp_FOUND AND LibLZMA_FOUND AND ZLIB_FOUND)
  mcsfb_add_program(mcsfb-bench-codec codec.cpp)
  target_link_libraries(mcsfb-bench-codec PRIVATE zfp::zfp LibLZMA::LibLZMA ZLIB::ZLIB)
endif()

# Its ratios are defined on two threads.
function(mcsfb_add_speed_benchmark name mcsfb_processor)
  mcsfb_add_program(${name} speed/main.cpp)
  target_compile_definitions(${name} PRIVATE "MCSFB_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
endfunction()

if(TARGET OpenMP::OpenMP_CXX)
  mcsfb_add_speed_benchmark(mcsfb-bench-speed "${mcsfb_processor}")
  if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64")
    mcsfb_add_speed_benchmark(mcsfb-bench-speed-avx2 -march=x86-64-v3)
  endif()
endif()

# The codec beside version 0.2, whose headers come from git. So it is built only on request.
if(TARGET OpenMP::OpenMP_CXX)
  set(released "${CMAKE_CURRENT_BINARY_DIR}/0.2")
  file(MAKE_DIRECTORY "${released}")
  add_custom_command(OUTPUT "${released}/headers.tar" WORKING_DIRECTORY "${released}" VERBATIM
    COMMAND git -C "${PROJECT_SOURCE_DIR}" archive -o "${released}/headers.tar" 6582b15 include
    COMMAND "${CMAKE_COMMAND}" -E tar xf headers.tar)
  add_library(mcsfb-codec-0.2 OBJECT EXCLUDE_FROM_ALL codec/coder.cpp "${released}/headers.tar")
  target_link_libraries(mcsfb-codec-0.2 PRIVATE mcsfb::mcsfb)
  target_include_directories(mcsfb-codec-0.2 BEFORE PRIVATE "${released}/include")
  target_compile_definitions(mcsfb-codec-0.2 PRIVATE mcsfb=mcsfb_0_2)
  target_compile_options(mcsfb-codec-0.2 PRIVATE ${mcsfb_processor})
  mcsfb_add_program(mcsfb-bench-codec-speed EXCLUDE_FROM_ALL codec/coder.cpp codec/speed.cpp)
  target_link_libraries(mcsfb-bench-codec-speed PRIVATE mcsfb-codec-0.2)
  target_compile_definitions(mcsfb-bench-codec-speed PRIVATE "MCSFB_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
endif()
