# Each dependency is the installed one if that is new enough, else a pinned commit. They are asked
# for only where they are used.
include(FetchContent)
include(${CMAKE_CURRENT_LIST_DIR}/Notices.cmake)

function(simdgray_fetch name least repository commit)
  string(TOUPPER FETCHCONTENT_SOURCE_DIR_${name} given)
  if(FETCHCONTENT_FULLY_DISCONNECTED AND NOT ${given} AND NOT EXISTS ${FETCHCONTENT_BASE_DIR}/${name}-src/CMakeLists.txt)
    message(FATAL_ERROR "simdgray needs ${name} ${least} or later, which is not installed, and "
      "FETCHCONTENT_FULLY_DISCONNECTED forbids fetching it. Install it, or set ${given} to its source.")
  endif()
  message(STATUS "simdgray: ${name} is missing or too old, so it is taken from source")
  set(BUILD_SHARED_LIBS OFF)
  set(CMAKE_POLICY_DEFAULT_CMP0077 NEW)
  FetchContent_Declare(${name}
    GIT_REPOSITORY https://github.com/${repository}.git GIT_TAG ${commit} ${ARGN})
  FetchContent_MakeAvailable(${name})
  set(${name}_SOURCE_DIR ${${name}_SOURCE_DIR} PARENT_SCOPE)
endfunction()

# Sets `variable` to the folder of a header-only library. Going by the header serves cross builds
# and any major version, and adds no targets or install rules to a parent project.
function(simdgray_find_headers variable name least holder header version_header repository commit)
  find_path(SIMDGRAY_${name}_INCLUDE_DIR ${header}
    HINTS ${${name}_ROOT} ${${name}_DIR}/../../.. PATH_SUFFIXES include
    PATHS /usr/local /usr CMAKE_FIND_ROOT_PATH_BOTH)
  set(folder ${SIMDGRAY_${name}_INCLUDE_DIR})
  set(version 0)
  if(EXISTS ${folder}/${version_header})
    file(READ ${folder}/${version_header} text)
    string(REGEX MATCH "_VERSION_MAJOR ([0-9]+)[^_]+_VERSION_MINOR ([0-9]+)" _ "${text}")
    set(version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2})
  endif()
  if(NOT version VERSION_GREATER_EQUAL least)
    simdgray_fetch(${name} ${least} ${repository} ${commit} SOURCE_SUBDIR headers-only)
    set(folder ${${name}_SOURCE_DIR}/include)
  endif()
  simdgray_add_notice(${name} ${holder} ${folder}/${header})
  if(CMAKE_CROSSCOMPILING AND version VERSION_GREATER_EQUAL least)
    # The host's other headers must stay out of sight.
    cmake_path(GET header PARENT_PATH subfolder)
    file(COPY ${folder}/${subfolder} DESTINATION ${PROJECT_BINARY_DIR}/host-headers)
    set(folder ${PROJECT_BINARY_DIR}/host-headers)
  endif()
  set(${variable} ${folder} PARENT_SCOPE)
endfunction()

macro(simdgray_need_xsimd) # 14.3.0
  simdgray_find_headers(xsimd_headers xsimd 8.1 QuantStack xsimd/xsimd.hpp xsimd/config/xsimd_config.hpp
    xtensor-stack/xsimd e88a72831858123924f7118f345dfe5d70d95991)
endmacro()

macro(simdgray_need_cli11) # 2.5.0
  simdgray_find_headers(cli11_headers cli11 2.1 Cincinnati CLI/CLI.hpp CLI/Version.hpp
    CLIUtils/CLI11 4160d259d961cd393fd8d67590a8c7d210207348)
endmacro()

macro(simdgray_need_googletest) # 1.17.0
  find_package(GTest 1.12 CONFIG QUIET)
  if(NOT GTest_FOUND)
    set(INSTALL_GTEST OFF)
    set(BUILD_GMOCK OFF)
    if(CMAKE_CROSSCOMPILING AND EXISTS /usr/src/googletest AND NOT FETCHCONTENT_SOURCE_DIR_GOOGLETEST)
      set(FETCHCONTENT_SOURCE_DIR_GOOGLETEST /usr/src/googletest) # Debian's
    endif()
    simdgray_fetch(googletest 1.12 google/googletest 52eb8108c5bdec04579160ae17225d66034bd723)
  endif()
endmacro()

macro(simdgray_need_benchmark) # 1.9.5
  find_package(benchmark 1.7 CONFIG QUIET)
  if(NOT benchmark_FOUND)
    set(BENCHMARK_ENABLE_TESTING OFF)
    set(BENCHMARK_ENABLE_INSTALL OFF)
    set(BENCHMARK_ENABLE_WERROR OFF)
    simdgray_fetch(benchmark 1.7 google/benchmark 192ef10025eb2c4cdd392bc502f0c852196baa48)
  endif()
endmacro()
