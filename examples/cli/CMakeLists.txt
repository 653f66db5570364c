mcsfb_require(CLI11 2.1 CLI11::CLI11 https://github.com/CLIUtils/CLI11.git v2.1.2 include)

add_executable(mcsfb-cli)
set_target_properties(mcsfb-cli PROPERTIES OUTPUT_NAME mcsfb)

# Compiles the sources as one unit, so that the templates which they share are instantiated once.
function(mcsfb_add_cli_unit name)
  cmake_parse_arguments(unit "" OPTIMIZE SOURCES ${ARGN})
  if(MCSFB_SANITIZE AND unit_OPTIMIZE MATCHES "-O[23]")
    set(unit_OPTIMIZE -O1)
  endif()
  add_library(mcsfb-cli-${name} OBJECT ${unit_SOURCES})
  target_link_libraries(mcsfb-cli-${name} PUBLIC mcsfb::mcsfb)
  target_compile_options(mcsfb-cli-${name} PRIVATE ${mcsfb_processor} $<$<CONFIG:Release>:${unit_OPTIMIZE}>)
  set_target_properties(mcsfb-cli-${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_link_libraries(mcsfb-cli PRIVATE mcsfb-cli-${name})
endfunction()

# The most optimized units come first: the linker keeps the first copy of an inline function that it meets.
# GCC vectorizes the codec's loops only at -O3. The filters compile slower with it, and run about the same.
mcsfb_add_cli_unit(lifting OPTIMIZE -O3 SOURCES banks/exact.cpp banks/iterated.cpp commands/decode.cpp commands/encode.cpp)
mcsfb_add_cli_unit(filters OPTIMIZE -O2 SOURCES
  banks/polynomial.cpp commands/compress.cpp commands/demo.cpp commands/restore.cpp commands/spectrum.cpp)
mcsfb_add_cli_unit(files OPTIMIZE -O1 SOURCES
  banks/bank.cpp commands/analyze.cpp commands/info.cpp commands/synthesize.cpp
  files/export.cpp files/inputs.cpp files/outputs.cpp files/series.cpp)
# Parsing and printing take no time to run, and CLI11 takes long to optimize.
mcsfb_add_cli_unit(front OPTIMIZE -O0 SOURCES console.cpp main.cpp parser.cpp report.cpp)
target_link_libraries(mcsfb-cli-front PRIVATE CLI11::CLI11 ${CMAKE_DL_LIBS})
