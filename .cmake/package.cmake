# A Debian package (target `package`) and a source archive (target `package_source`).
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_VENDOR "The mcsfb authors")
set(CPACK_PACKAGE_CONTACT "The mcsfb authors")
set(CPACK_PACKAGE_DESCRIPTION "A header-only C++20 library on Eigen that transforms, compresses, denoises and\ninpaints signals on graphs.")
set(CPACK_RESOURCE_FILE_LICENSE "${PROJECT_SOURCE_DIR}/LICENSE")
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_STRIP_FILES ON)

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_COMPONENTS_GROUPING ALL_COMPONENTS_IN_ONE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libspectra-dev (>= 1.0)")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "liblapacke-dev, libopenblas-dev, libnanoflann-dev, python3-matplotlib")

# A program built for this processor may not run where the package goes.
if(TARGET mcsfb-cli AND NOT mcsfb_processor)
  set(CPACK_COMPONENTS_ALL library programs)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
else()
  set(CPACK_COMPONENTS_ALL library)
  set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE all)
endif()

set(CPACK_SOURCE_GENERATOR TGZ)
set(CPACK_SOURCE_PACKAGE_FILE_NAME "mcsfb-${PROJECT_VERSION}")
string(REGEX REPLACE "[][+.*()^$?|]" "\\\\\\0" mcsfb_source_pattern "${PROJECT_SOURCE_DIR}")
string(REGEX REPLACE "[][+.*()^$?|]" "\\\\\\0" mcsfb_binary_pattern "${PROJECT_BINARY_DIR}")
set(CPACK_SOURCE_IGNORE_FILES
  "^${mcsfb_source_pattern}/(build[^/]*|\\.git|\\.cache|\\.mypy_cache)(/|$)" "^${mcsfb_binary_pattern}/" "/__pycache__/")

include(CPack)
