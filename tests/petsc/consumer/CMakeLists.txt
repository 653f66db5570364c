# Builds the manual's example against the installed package.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)
find_package(mcsfb REQUIRED)

file(READ ../../../docs/mpi.md page)
if(NOT page MATCHES "```cpp\n([^`]+)```")
  message(FATAL_ERROR "docs/mpi.md has no example")
endif()
file(WRITE "${PROJECT_BINARY_DIR}/example.cpp" "${CMAKE_MATCH_1}\nint main() {}\n")
add_executable(example "${PROJECT_BINARY_DIR}/example.cpp")
target_link_libraries(example PRIVATE mcsfb::petsc)
