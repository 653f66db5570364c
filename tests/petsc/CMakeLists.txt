mcsfb_test_group(sources petsc *.cpp)
mcsfb_add_test_program(mcsfb-petsc-tests ${sources})
target_include_directories(mcsfb-petsc-tests PRIVATE ..)
target_link_libraries(mcsfb-petsc-tests PRIVATE mcsfb::petsc)

# Ranks that share a core are slow to exchange messages, so the longest tests name the numbers of ranks they need.
foreach(ranks 1 2 3 4)
  add_test(NAME "petsc: ${ranks} ranks" COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/mpirun.sh" ${ranks}
    $<TARGET_FILE:mcsfb-petsc-tests> "~[only],[${ranks}]")
  set_tests_properties("petsc: ${ranks} ranks" PROPERTIES PROCESSORS ${ranks} TIMEOUT 900)
endforeach()

if(MCSFB_BUILD_EXAMPLES)
  add_test(NAME "petsc: program" COMMAND "${CMAKE_CURRENT_SOURCE_DIR}/program.sh" $<TARGET_FILE:mcsfb-petsc>)
  set_tests_properties("petsc: program" PROPERTIES PROCESSORS 2 TIMEOUT 900)
endif()
