if(UNIX)
  simdgray_need_googletest()
endif()
simdgray_enable_warnings()
include_directories(src/support)

add_executable(from_c src/api/from_c.c)
target_link_libraries(from_c PRIVATE simdgray::simdgray)
set_target_properties(from_c PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF)
add_test(NAME Environment.NamesTheBackend COMMAND from_c)
set_tests_properties(Environment.NamesTheBackend PROPERTIES
  ENVIRONMENT SIMDGRAY_BACKEND=scalar PASS_REGULAR_EXPRESSION "^scalar")
add_test(NAME Environment.UnknownBackendIsIgnored COMMAND from_c)
set_tests_properties(Environment.UnknownBackendIsIgnored PROPERTIES
  ENVIRONMENT SIMDGRAY_BACKEND=altivec)

if(NOT UNIX) # the others use POSIX
  return()
endif()

# These serve twice: on the library as it is shipped, and on the engine with its insides in view.
add_library(library_cases OBJECT
  src/api/arrays.cpp src/api/planes.cpp src/api/layout_arguments.cpp
  src/api/layouts.cpp src/api/layouts_against_model.cpp src/api/sequences.cpp
  src/crc/byte_crc.cpp
  src/dispatch/backends.cpp src/dispatch/large.cpp
  src/kernels/stack_traces.cpp
  src/run/channels.cpp src/run/framer.cpp src/run/reader_against_model.cpp
  src/run/writer.cpp src/run/writer_against_model.cpp
  src/schema/schemas.cpp)
target_compile_definitions(library_cases PRIVATE ${data_folders})
target_link_libraries(library_cases PRIVATE simdgray::simdgray GTest::gtest)
# Lightly optimised units build several times faster, and CI builds them for many targets.
set_target_properties(library_cases PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 7)
target_compile_options(library_cases PRIVATE -O1)

add_executable(library_tests $<TARGET_OBJECTS:library_cases>)
target_link_libraries(library_tests PRIVATE simdgray::simdgray GTest::gtest_main ${CMAKE_DL_LIBS})
set_target_properties(library_tests PROPERTIES ENABLE_EXPORTS ON)

add_executable(first_calls_test src/dispatch/first_calls.cpp)
target_compile_definitions(first_calls_test PRIVATE ${data_folders})
target_link_libraries(first_calls_test PRIVATE simdgray::simdgray GTest::gtest_main)

include(GoogleTest)
gtest_discover_tests(library_tests DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 NO_PRETTY_VALUES)
add_test(NAME FirstCalls COMMAND first_calls_test)

add_subdirectory(src/plan)

if(TARGET simdgray_cli_core AND NOT SIMDGRAY_FUZZER)
  add_executable(cli_tests cli/text/shape.cpp)
  target_link_libraries(cli_tests PRIVATE simdgray_cli_core GTest::gtest_main)
  target_compile_options(cli_tests PRIVATE -O0)
  add_test(NAME Program.FindsShapes COMMAND cli_tests)
endif()

if(SIMDGRAY_X86_64)
  add_test(NAME Backends.LeakNoCode COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM}
    "-DOBJECTS=$<TARGET_OBJECTS:simdgray_arrays>;$<TARGET_OBJECTS:simdgray_records>"
    -P ${CMAKE_CURRENT_SOURCE_DIR}/src/kernels/check_backend_symbols.cmake)
endif()

if(SIMDGRAY_EMULATE_GFNI AND SIMDGRAY_X86_64)
  find_path(SIMDGRAY_SIMDE simde/x86/gfni.h REQUIRED)
  add_subdirectory(src/kernels/emulated_gfni)
endif()

if(SIMDGRAY_FUZZER)
  add_executable(text_fuzzer fuzz/text_fuzzer.cpp)
  target_link_libraries(text_fuzzer PRIVATE simdgray_cli_core)
  target_link_options(text_fuzzer PRIVATE -fsanitize=fuzzer)
  add_executable(schema_fuzzer fuzz/schema_fuzzer.cpp)
  target_link_libraries(schema_fuzzer PRIVATE simdgray::simdgray)
  target_link_options(schema_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
