mcsfb_require(CLI11 2.1 CLI11::CLI11 https://github.com/CLIUtils/CLI11.git v2.1.2 include)

# Parsing and printing take no time to run, and CLI11 takes long to optimize.
add_library(mcsfb-cli-front OBJECT main.cpp parser.cpp console.cpp report.cpp)
target_link_libraries(mcsfb-cli-front PRIVATE mcsfb::mcsfb CLI11::CLI11 ${CMAKE_DL_LIBS})
target_compile_options(mcsfb-cli-front PRIVATE -O0 ${mcsfb_processor})

mcsfb_add_program(mcsfb-cli analyze.cpp demo.cpp export.cpp inputs.cpp restore.cpp spectrum.cpp synthesize.cpp)
target_link_libraries(mcsfb-cli PRIVATE mcsfb-cli-front)
set_target_properties(mcsfb-cli PROPERTIES OUTPUT_NAME mcsfb)

# As one unit, the commands instantiate the kernel and each bank once.
set_target_properties(mcsfb-cli mcsfb-cli-front PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
