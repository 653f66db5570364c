# A project of your own that uses the installed library.
cmake_minimum_required(VERSION 3.21)
project(consumer LANGUAGES CXX)

find_package(mcsfb 0.1 REQUIRED)

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE mcsfb::mcsfb)
