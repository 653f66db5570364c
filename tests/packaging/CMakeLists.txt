# A user's project that gets the library by FetchContent or add_subdirectory, or else by find_package. It is copied out
# of the checkout with examples/consumer/main.cpp, and run.sh builds it.
cmake_minimum_required(VERSION 3.23)
project(consumer LANGUAGES CXX)
enable_testing()

if(FROM_GIT)
  include(FetchContent)
  FetchContent_Declare(mcsfb GIT_REPOSITORY "${FROM_GIT}" GIT_TAG main)
  FetchContent_MakeAvailable(mcsfb)
elseif(FROM_FOLDER)
  add_subdirectory("${FROM_FOLDER}" mcsfb)
else()
  find_package(mcsfb 0.1 REQUIRED)
  find_package(mcsfb REQUIRED)  # A second search must do no harm.
endif()

# A user gets them as system headers, whose warnings are hidden. Here a warning in them has to fail the build.
get_target_property(aliased mcsfb::mcsfb ALIASED_TARGET)
if(aliased)
  set_target_properties(${aliased} PROPERTIES INTERFACE_SYSTEM_INCLUDE_DIRECTORIES "")
else()
  set_target_properties(mcsfb::mcsfb PROPERTIES IMPORTED_NO_SYSTEM ON)
endif()

add_executable(consumer main.cpp second_unit.cpp)
target_link_libraries(consumer PRIVATE mcsfb::mcsfb)
