find_package(benchmark CONFIG REQUIRED)

foreach(name iterated lossless paper reading restoration scaling)
  mcsfb_add_program(mcsfb-bench-${name} ${name}.cpp)
endforeach()
target_link_libraries(mcsfb-bench-reading PRIVATE benchmark::benchmark)

enable_language(C)  # The package of zfp asks for OpenMP for C.
find_package(zfp CONFIG QUIET)
find_package(LibLZMA QUIET)
if(zfp_FOUND AND LibLZMA_FOUND)
  mcsfb_add_program(mcsfb-bench-codec codec.cpp)
  target_link_libraries(mcsfb-bench-codec PRIVATE zfp::zfp LibLZMA::LibLZMA)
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
