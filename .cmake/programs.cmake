# How the project's own programs are compiled. None of this reaches a user of mcsfb::mcsfb.
option(MCSFB_NATIVE "Build the project's programs for this machine's processor" ON)
option(MCSFB_WERROR "Treat warnings in the project's programs as errors" OFF)
option(MCSFB_SANITIZE "Build the project's programs with ASan and UBSan" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

file(STRINGS "${CMAKE_CURRENT_LIST_DIR}/warnings.txt" mcsfb_warnings)
add_compile_options(${mcsfb_warnings} $<$<BOOL:${MCSFB_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-include "${CMAKE_CURRENT_LIST_DIR}/quiet_intrinsics.hpp")
endif()
if(MCSFB_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all $<$<CONFIG:Release>:-O1> -UNDEBUG)
  add_link_options(-fsanitize=address,undefined)
endif()

set(mcsfb_processor "")
if(MCSFB_NATIVE AND NOT CMAKE_CROSSCOMPILING)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native MCSFB_HAS_MARCH_NATIVE)
  if(MCSFB_HAS_MARCH_NATIVE)
    set(mcsfb_processor -march=native)
  endif()
endif()

function(mcsfb_add_program name)
  add_executable(${name} ${ARGN})
  target_link_libraries(${name} PRIVATE mcsfb::mcsfb)
  target_compile_options(${name} PRIVATE ${mcsfb_processor})
endfunction()

# For code whose speed is not the point: a much shorter compile, with Eigen's assertions on.
function(mcsfb_compile_quickly name)
  target_compile_options(${name} PRIVATE $<$<CONFIG:Release>:-O1> -UNDEBUG)
endfunction()

set(MCSFB_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data" CACHE PATH "Real graphs for the tests and benchmarks")
