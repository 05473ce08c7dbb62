# What to build, and the settings that all of our targets share. A parent project gets the library
# alone, and none of this reaches its own targets.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

# A parent installs nothing of ours, so its programs would not find a shared library.
set(shared_by_default ${PROJECT_IS_TOP_LEVEL})
if(DEFINED BUILD_SHARED_LIBS)
  set(shared_by_default ${BUILD_SHARED_LIBS})
endif()
set(may_test ON)
if(DEFINED BUILD_TESTING AND NOT BUILD_TESTING)
  set(may_test OFF)
endif()
# The benchmark and most tests use POSIX, and the sdist has no benchmark.
set(extras_by_default OFF)
if(PROJECT_IS_TOP_LEVEL AND UNIX AND may_test)
  set(extras_by_default ON)
endif()

include(CMakeDependentOption)
option(SIMDGRAY_SHARED "Build a shared library rather than a static one" ${shared_by_default})
option(SIMDGRAY_PROGRAM "Build the simdgray program" ${PROJECT_IS_TOP_LEVEL})
cmake_dependent_option(SIMDGRAY_TESTS "Build the tests and examples" ${extras_by_default} may_test OFF)
cmake_dependent_option(SIMDGRAY_BENCHMARKS "Build the benchmark" ${extras_by_default}
  "EXISTS \"${PROJECT_SOURCE_DIR}/bench\"" OFF)
option(SIMDGRAY_PYTHON "Build the NumPy binding; pip sets this" OFF)
option(SIMDGRAY_FUZZER "Build the libFuzzer targets; the sanitize preset sets this" OFF)
option(SIMDGRAY_EMULATE_GFNI "Also test the GFNI backends through SIMDe; needs a shared library" OFF)
option(SIMDGRAY_INSTALL "Add install rules" ${PROJECT_IS_TOP_LEVEL})
option(SIMDGRAY_WERROR "Treat warnings as errors" OFF)

if(SIMDGRAY_TESTS OR SIMDGRAY_BENCHMARKS)
  set(SIMDGRAY_TEST_DATA ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
    "Real captures with known answers; what needs them is skipped where they are absent")
  set(data_folders
    SIMDGRAY_TEST_DATA="${SIMDGRAY_TEST_DATA}" SIMDGRAY_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_BUILD_RPATH_USE_ORIGIN ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
endif()

# Applies to the targets of the calling directory, so dependencies built here are spared.
macro(simdgray_enable_warnings)
  if(MSVC)
    add_compile_options(/W4 /utf-8 /wd5030) # 5030: GNU attributes
    add_compile_definitions(_CRT_SECURE_NO_WARNINGS NOMINMAX)
  else()
    add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion)
  endif()
  set(CMAKE_COMPILE_WARNING_AS_ERROR ${SIMDGRAY_WERROR})
endmacro()
