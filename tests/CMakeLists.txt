option(MCSFB_TEST_VARIANTS "Also test the kernel on other instruction sets, and the code in the manual" ON)

mcsfb_require(Catch2 "" Catch2::Catch2 https://github.com/catchorg/Catch2.git v2.13.10 single_include)
FetchContent_GetProperties(Catch2 SOURCE_DIR fetched_catch)
if(fetched_catch)
  list(APPEND CMAKE_MODULE_PATH "${fetched_catch}/contrib")
endif()
include(Catch)

if(Catch2_VERSION VERSION_GREATER_EQUAL 3)
  add_library(mcsfb-catch INTERFACE)
  target_link_libraries(mcsfb-catch INTERFACE Catch2::Catch2WithMain)
  set(catch_arguments "")
else()
  add_library(mcsfb-catch STATIC support/main.cpp)
  target_link_libraries(mcsfb-catch PUBLIC Catch2::Catch2)
  target_compile_definitions(mcsfb-catch PUBLIC MCSFB_CATCH2_V2)
  target_compile_features(mcsfb-catch PUBLIC cxx_std_20)
  target_compile_options(mcsfb-catch PRIVATE -O0)
  set(catch_arguments --warn NoTests)  # Otherwise a name that matches no test passes.
endif()

# The test files of a group are compiled as one unit, and so share their template instantiations.
function(mcsfb_test_group result group)
  file(GLOB sources CONFIGURE_DEPENDS ${ARGN})
  if(NOT nanoflann IN_LIST mcsfb_FEATURES)
    list(FILTER sources EXCLUDE REGEX "/point_cloud_test.cpp$")
  endif()
  set_source_files_properties(${sources} PROPERTIES UNITY_GROUP ${group})
  set(${result} ${sources} PARENT_SCOPE)
endfunction()

function(mcsfb_add_test_program name)
  mcsfb_add_program(${name} ${ARGN})
  mcsfb_compile_quickly(${name})
  set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  target_link_libraries(${name} PRIVATE mcsfb-catch)
  target_include_directories(${name} PRIVATE .)
  target_compile_definitions(${name} PRIVATE
    "MCSFB_SOURCE_DIR=\"${PROJECT_SOURCE_DIR}\"" "MCSFB_DATA_DIR=\"${MCSFB_DATA_DIR}\"")
endfunction()

# Threads that spin while they wait would starve a test that runs beside theirs.
set(test_properties SKIP_REGULAR_EXPRESSION "SKIPPED:" ENVIRONMENT OMP_WAIT_POLICY=passive TIMEOUT 600)
if(MCSFB_SANITIZE)
  # LLVM 14's OpenMP runtime leaks when a team that it has kept must grow, so it is told to keep none.
  list(APPEND test_properties ENVIRONMENT_MODIFICATION KMP_HOT_TEAMS_MAX_LEVEL=set:0)
endif()

mcsfb_test_group(all_tests numerics */*_test.cpp)
mcsfb_test_group(data_tests data core/*_test.cpp graph/*_test.cpp io/*_test.cpp)
mcsfb_add_test_program(mcsfb-tests ${all_tests})
catch_discover_tests(mcsfb-tests EXTRA_ARGS ${catch_arguments} PROPERTIES ${test_properties})

if(MCSFB_TEST_VARIANTS)
  include(variants.cmake)
  add_subdirectory(docs)
endif()

if(MCSFB_BUILD_EXAMPLES)
  get_directory_property(examples DIRECTORY ../examples DEFINITION examples)
  foreach(example IN LISTS examples)
    add_test(NAME "example: ${example}" COMMAND mcsfb-example-${example})
    set_tests_properties("example: ${example}" PROPERTIES ${test_properties})
  endforeach()
  add_subdirectory(cli)
endif()
