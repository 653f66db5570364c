find_package(benchmark CONFIG REQUIRED)

foreach(name iterated lossless paper reading restoration scaling)
  mcsfb_add_program(mcsfb-bench-${name} ${name}.cpp)
endforeach()
target_link_libraries(mcsfb-bench-reading PRIVATE benchmark::benchmark)

find_package(zfp CONFIG QUIET)
find_package(LibLZMA QUIET)
if(zfp_FOUND AND LibLZMA_FOUND)
  mcsfb_add_program(mcsfb-bench-codec codec.cpp)
  target_link_libraries(mcsfb-bench-codec PRIVATE zfp::zfp LibLZMA::LibLZMA)
endif()

# Its ratios are defined on two threads.
if(TARGET OpenMP::OpenMP_CXX)
  mcsfb_add_program(mcsfb-bench-speed speed/main.cpp)
  target_link_libraries(mcsfb-bench-speed PRIVATE benchmark::benchmark)
  target_compile_definitions(mcsfb-bench-speed PRIVATE "MCSFB_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"")
endif()
