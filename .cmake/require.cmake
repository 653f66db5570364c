include(FetchContent)

# Makes `target` available: the including project's, an installed package's, or else the headers of a pinned release.
# A fetched project's own build is not run, so it adds no options, tests or install rules.
macro(mcsfb_require package version target repository tag headers)
  if(NOT TARGET ${target})
    find_package(${package} ${version} CONFIG QUIET)
  endif()
  if(NOT TARGET ${target})
    message(STATUS "mcsfb: ${package} ${version} is not installed, so fetching ${tag} from ${repository}")
    FetchContent_Declare(${package} GIT_REPOSITORY ${repository} GIT_TAG ${tag} GIT_SHALLOW ON SOURCE_SUBDIR no-build)
    FetchContent_MakeAvailable(${package})
    FetchContent_GetProperties(${package} SOURCE_DIR mcsfb_fetched)
    add_library(${target} INTERFACE IMPORTED)
    target_include_directories(${target} INTERFACE "${mcsfb_fetched}/${headers}")
  endif()
endmacro()
