simdgray_need_cli11()
simdgray_enable_warnings()

# All but the command line and the files, for the fuzzer to link too.
add_library(simdgray_cli_core OBJECT
  cells.cpp chunks.cpp converter.cpp header.cpp number.cpp progress.cpp raw.cpp rows.cpp sequence.cpp
  text.cpp unicode.cpp wide.cpp)
target_include_directories(simdgray_cli_core INTERFACE .)
target_link_libraries(simdgray_cli_core PUBLIC simdgray::simdgray)
# As one unit, the parser's small functions are inlined into the loop over the rows.
set_target_properties(simdgray_cli_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(WIN32)
  target_sources(simdgray_cli_core PRIVATE system_windows.cpp)
else()
  find_package(Iconv REQUIRED)
  target_sources(simdgray_cli_core PRIVATE system_posix.cpp)
  target_link_libraries(simdgray_cli_core PUBLIC Iconv::Iconv -pthread)
  target_compile_definitions(simdgray_cli_core PRIVATE _FILE_OFFSET_BITS=64)
endif()
set_source_files_properties(system_posix.cpp system_windows.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(SIMDGRAY_FUZZER)
  target_compile_options(simdgray_cli_core PRIVATE -fsanitize=fuzzer-no-link)
endif()

add_executable(simdgray_cli arguments.cpp files.cpp main.cpp)
target_include_directories(simdgray_cli SYSTEM PRIVATE ${cli11_headers})
target_link_libraries(simdgray_cli PRIVATE simdgray_cli_core)
set_target_properties(simdgray_cli PROPERTIES OUTPUT_NAME simdgray PDB_NAME simdgray_cli)
if(NOT MSVC)
  # CLI11 runs once, and takes longer to optimise than the rest of the program.
  set_source_files_properties(arguments.cpp PROPERTIES COMPILE_OPTIONS -Og)
endif()
if(MINGW)
  target_link_options(simdgray_cli PRIVATE -static)
  target_link_libraries(simdgray_cli PRIVATE shell32)
endif()
