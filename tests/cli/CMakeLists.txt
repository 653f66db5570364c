# Debian's NumPy and matplotlib belong to Debian's Python, whatever else is on the path.
find_program(MCSFB_PYTHON python3 HINTS /usr/bin REQUIRED)

file(GLOB scripts CONFIGURE_DEPENDS *_test.py)
if(TARGET mcsfb-netcdf)
  file(GLOB scripts CONFIGURE_DEPENDS *_test.py ../netcdf/*_test.py)
endif()
list(JOIN mcsfb_FEATURES "," features)
foreach(script IN LISTS scripts)
  # One test for each class, so that a class that is skipped shows as such and hides no failure.
  file(STRINGS "${script}" classes REGEX "^class ")
  list(TRANSFORM classes REPLACE "^class ([A-Za-z]+).*" "\\1")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
  foreach(class IN LISTS classes)
    add_test(NAME "command line: ${class}"
      COMMAND "${CMAKE_COMMAND}" -E env MCSFB_PROGRAM=$<TARGET_FILE:mcsfb-cli> MCSFB_FEATURES=${features}
              "PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}"
              "MCSFB_DEFAULT_DATA_DIR=${MCSFB_DATA_DIR}" "${MCSFB_PYTHON}" -B "${script}" ${class})
    set_tests_properties("command line: ${class}" PROPERTIES ${test_properties})
  endforeach()
endforeach()
