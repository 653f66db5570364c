find_package(benchmark CONFIG REQUIRED)

file(GLOB speed_sources CONFIGURE_DEPENDS speed/*.cpp)
mcsfb_add_program(mcsfb-bench-speed ${speed_sources})
set(programs speed)

file(GLOB single_sources CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS single_sources)
  get_filename_component(name "${source}" NAME_WE)
  mcsfb_add_program(mcsfb-bench-${name} "${source}")
  list(APPEND programs ${name})
endforeach()

foreach(name IN LISTS programs)
  target_link_libraries(mcsfb-bench-${name} PRIVATE benchmark::benchmark)
  target_compile_definitions(mcsfb-bench-${name} PRIVATE "MCSFB_DATA_DIR=\"${MCSFB_DATA_DIR}\"")
endforeach()
