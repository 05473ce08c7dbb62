cmake_minimum_required(VERSION 3.25)

# The header is the one place that states the version.
file(READ include/simdgray/simdgray.h header)
string(REGEX MATCH "_MAJOR ([0-9]+)[^0-9]+([0-9]+)[^0-9]+([0-9]+)" _ "${header}")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS include/simdgray/simdgray.h)

# The program prints floating-point numbers with std::to_chars, which older systems lack.
if(NOT DEFINED ENV{MACOSX_DEPLOYMENT_TARGET} AND CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR)
  set(CMAKE_OSX_DEPLOYMENT_TARGET 13.3 CACHE STRING "The oldest macOS to build for")
endif()

project(simdgray
  VERSION ${CMAKE_MATCH_1}.${CMAKE_MATCH_2}.${CMAKE_MATCH_3}
  DESCRIPTION "Fast conversion of integers and sensor records to and from Gray code"
  LANGUAGES C CXX)

include(cmake/Options.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(src)
if(SIMDGRAY_PROGRAM OR SIMDGRAY_PYTHON)
  add_subdirectory(support)
endif()
if(SIMDGRAY_PROGRAM)
  add_subdirectory(cli)
endif()
if(SIMDGRAY_TESTS)
  enable_testing()
  add_subdirectory(examples)
  add_subdirectory(tests)
endif()
if(SIMDGRAY_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(SIMDGRAY_PYTHON)
  add_subdirectory(python)
endif()
if(SIMDGRAY_INSTALL)
  include(cmake/Install.cmake)
endif()
