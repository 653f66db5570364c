# Tests that are built again with other settings.

# The kernel, for one level of x86-64. The arguments after `level` are the processor flags that it needs.
function(mcsfb_test_kernel name level)
  set(mcsfb_processor -march=${level})
  file(GLOB sources CONFIGURE_DEPENDS kernel/*_test.cpp)
  mcsfb_add_test_program(mcsfb-kernel-${name} ${sources})
  add_test(NAME "kernel on ${name}"
    COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/support/run_if_supported.sh" $<TARGET_FILE:mcsfb-kernel-${name}> ${ARGN})
  set_tests_properties("kernel on ${name}" PROPERTIES ${test_properties})
endfunction()

if(CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND CMAKE_SYSTEM_NAME STREQUAL "Linux")
  mcsfb_test_kernel(sse2 x86-64 sse2)
  mcsfb_test_kernel(avx2 x86-64-v3 avx2 fma bmi2)
  mcsfb_test_kernel(avx512 x86-64-v4 avx512f avx512bw avx512cd avx512dq avx512vl)
endif()

# The checks for NaN, under a flag that lets the compiler assume that there is none.
mcsfb_add_test_program(mcsfb-fast-math core/fast_math.cpp)
target_compile_options(mcsfb-fast-math PRIVATE -ffast-math)
add_test(NAME "checks under -ffast-math" COMMAND mcsfb-fast-math)
set_tests_properties("checks under -ffast-math" PROPERTIES ${test_properties})
