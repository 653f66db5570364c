include(FetchContent)

# Makes `target` available: the including project's, an installed package's of at least `version`, or else the headers
# of a pinned release. A fetched project's own build is not run, so it adds no options, tests or install rules.
macro(mcsfb_require package version target repository tag headers)
  if(NOT TARGET ${target})
    # With no version, since Eigen 5 refuses a request for 3.4, and Eigen 3.4.0 refuses a range.
    find_package(${package} CONFIG QUIET)
    if(NOT TARGET ${target} OR "${${package}_VERSION}" VERSION_LESS "${version}")
      message(STATUS "mcsfb: ${package} ${version} is not installed, so fetching ${tag} from ${repository}")
      FetchContent_Declare(${package} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW ON SOURCE_SUBDIR no-build)
      FetchContent_MakeAvailable(${package})
      FetchContent_GetProperties(${package} SOURCE_DIR mcsfb_fetched)
      if(NOT TARGET ${target})
        add_library(${target} INTERFACE IMPORTED)
      endif()
      set_target_properties(${target} PROPERTIES INTERFACE_INCLUDE_DIRECTORIES "${mcsfb_fetched}/${headers}")
    endif()
  endif()
endmacro()
