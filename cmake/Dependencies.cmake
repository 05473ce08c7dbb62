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

# Sets NAME_headers to the folder of a header-only library. Going by the header serves cross builds
# and any major version, and adds no targets or install rules to a parent project.
#
#   HEADER      what a source includes, and PARTS the files and folders that go with it
#   VERSION     the least, the header that states it, and a pattern for its major and minor number
#   HOLDER      a word of the copyright line, and TERMS the licence, unless HEADER has its text
#   SOURCE      the repository, the commit, and the folder of the headers in it
function(simdgray_find_headers name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "HEADER;HOLDER;TERMS" "PARTS;VERSION;SOURCE")
  list(POP_FRONT arg_VERSION least version_header pattern)
  list(POP_FRONT arg_SOURCE repository commit subfolder)
  find_path(SIMDGRAY_${name}_INCLUDE_DIR ${arg_HEADER}
    HINTS ${${name}_ROOT} ${${name}_DIR}/../../.. PATH_SUFFIXES include include/utf8cpp
    PATHS /usr/local /usr CMAKE_FIND_ROOT_PATH_BOTH)
  set(folder ${SIMDGRAY_${name}_INCLUDE_DIR})
  set(version 0)
  if(folder AND NOT version_header)
    set(version ${least})
  elseif(folder AND EXISTS ${folder}/${version_header})
    file(READ ${folder}/${version_header} text)
    string(REGEX MATCH "${pattern}" _ "${text}")
    set(version ${CMAKE_MATCH_1}.${CMAKE_MATCH_2})
  endif()
  if(NOT version VERSION_GREATER_EQUAL least)
    simdgray_fetch(${name} ${least} ${repository} ${commit} SOURCE_SUBDIR headers-only)
    set(folder ${${name}_SOURCE_DIR}/${subfolder})
  endif()
  simdgray_add_notice(${name} ${arg_HOLDER} "${arg_TERMS}" ${folder} ${arg_HEADER})
  if(CMAKE_CROSSCOMPILING AND version VERSION_GREATER_EQUAL least)
    # The host's other headers must stay out of sight.
    foreach(part IN LISTS arg_PARTS)
      file(REAL_PATH ${folder}/${part} part)
      file(COPY ${part} DESTINATION ${PROJECT_BINARY_DIR}/host-headers)
    endforeach()
    set(folder ${PROJECT_BINARY_DIR}/host-headers)
  endif()
  set(${name}_headers ${folder} PARENT_SCOPE)
endfunction()

set(simdgray_major_minor "_VERSION_MAJOR ([0-9]+)[^_]+_VERSION_MINOR ([0-9]+)")

macro(simdgray_need_xsimd) # 14.3.0
  simdgray_find_headers(xsimd HEADER xsimd/xsimd.hpp PARTS xsimd HOLDER QuantStack TERMS BSD-3-Clause
    VERSION 8.1 xsimd/config/xsimd_config.hpp ${simdgray_major_minor}
    SOURCE xtensor-stack/xsimd e88a72831858123924f7118f345dfe5d70d95991 include)
endmacro()

macro(simdgray_need_cli11) # 2.5.0
  simdgray_find_headers(cli11 HEADER CLI/CLI.hpp PARTS CLI HOLDER Cincinnati TERMS BSD-3-Clause
    VERSION 2.1 CLI/Version.hpp ${simdgray_major_minor}
    SOURCE CLIUtils/CLI11 4160d259d961cd393fd8d67590a8c7d210207348 include)
endmacro()

macro(simdgray_need_fmt) # 11.1.4
  set(fmt_version_header fmt/core.h)
  find_file(SIMDGRAY_FMT_BASE fmt/base.h PATH_SUFFIXES include PATHS /usr/local /usr CMAKE_FIND_ROOT_PATH_BOTH)
  if(SIMDGRAY_FMT_BASE) # where the version is from 11 on
    set(fmt_version_header fmt/base.h)
  endif()
  simdgray_find_headers(fmt HEADER fmt/format.h PARTS fmt HOLDER Zverovich
    VERSION 9.1 ${fmt_version_header} "FMT_VERSION ([0-9]+)([0-9][0-9])[0-9][0-9]"
    SOURCE fmtlib/fmt 123913715afeb8a437e6388b4473fcc4753e1c9a include)
endmacro()

macro(simdgray_need_utfcpp) # 4.0.9. Its headers state no version, and any will do.
  simdgray_find_headers(utfcpp HEADER utf8.h PARTS utf8.h utf8 HOLDER Trifunovic VERSION 3
    SOURCE nemtrif/utfcpp 63d64de49fd6b829f7c8694df5ab2ee625cb7134 source)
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
