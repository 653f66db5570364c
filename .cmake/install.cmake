include(CMakePackageConfigHelpers)

set(mcsfb_config_dir "${CMAKE_INSTALL_DATADIR}/cmake/mcsfb")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/mcsfb-config-version.cmake"
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

install(TARGETS mcsfb EXPORT mcsfb-targets COMPONENT library INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(DIRECTORY include/mcsfb TYPE INCLUDE COMPONENT library)
install(EXPORT mcsfb-targets NAMESPACE mcsfb:: DESTINATION "${mcsfb_config_dir}" COMPONENT library)
install(FILES .cmake/mcsfb-config.cmake .cmake/mcsfb-optional.cmake "${PROJECT_BINARY_DIR}/mcsfb-config-version.cmake"
  DESTINATION "${mcsfb_config_dir}" COMPONENT library)
install(FILES README.md LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/mcsfb" COMPONENT library)
install(DIRECTORY docs DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/mcsfb" COMPONENT library)

if(TARGET mcsfb-cli)
  # Optional, so that the headers can be installed without compiling anything.
  install(TARGETS mcsfb-cli RUNTIME COMPONENT programs OPTIONAL)
  install(PROGRAMS examples/plot.py TYPE BIN RENAME mcsfb-plot COMPONENT programs)
  # The script looks for its drawing functions here.
  cmake_path(SET mcsfb_drawing_dir NORMALIZE "${CMAKE_INSTALL_BINDIR}/../share/mcsfb")
  install(FILES examples/python/mcsfb/plot.py DESTINATION "${mcsfb_drawing_dir}" COMPONENT programs)
endif()
