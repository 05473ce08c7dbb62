simdgray_need_cli11()
simdgray_need_fmt()
simdgray_need_utfcpp()
simdgray_enable_warnings()
simdgray_keep_to_folder()

# All but main, for the fuzzer and the tests to link too.
add_library(simdgray_cli_core OBJECT)
function(add_part name)
  target_sources(simdgray_cli_core PRIVATE ${ARGN})
  set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${name})
endfunction()
add_part(commands
  commands/backends.cpp commands/convert.cpp commands/convert_options.cpp commands/files.cpp
  commands/layout_schema.cpp commands/read.cpp commands/sequence.cpp commands/shared_options.cpp
  commands/write.cpp)
add_part(reports
  bench/jobs.cpp bench/machine.cpp commands/bench.cpp commands/inspect.cpp
  inspect/evidence.cpp inspect/hypothesis.cpp inspect/report.cpp inspect/sample.cpp inspect/search.cpp
  inspect/steps.cpp)
add_part(pipeline
  io/files.cpp io/messages.cpp io/npy.cpp io/progress.cpp io/read_ahead.cpp
  pipeline/fault_log.cpp pipeline/pipeline.cpp pipeline/reading.cpp pipeline/writing.cpp
  sinks/binary.cpp sinks/lines.cpp sinks/printing.cpp sinks/table.cpp)
add_part(sources
  sources/cell_parser.cpp sources/dump.cpp sources/list_rows.cpp sources/log_lines.cpp
  sources/parsers.cpp sources/raw.cpp sources/row_check.cpp sources/sequence.cpp
  sources/table_rows.cpp text/cells.cpp text/labels.cpp text/looks.cpp)
add_part(text
  text/above_data.cpp text/column_names.cpp text/encoding.cpp text/log_shape.cpp text/notation.cpp
  text/scale.cpp text/scanner.cpp text/shape.cpp text/split_row.cpp text/text_reader.cpp)
set_target_properties(simdgray_cli_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)

target_sources(simdgray_cli_core PRIVATE commands/options.cpp)
if(NOT MSVC)
  # CLI11 runs once, and takes longer to optimise than the rest of the program.
  set_source_files_properties(commands/options.cpp PROPERTIES COMPILE_OPTIONS -Og)
endif()

if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC would collect the offsets of a row in a vector to store them, which takes longer than the stores.
  target_compile_options(simdgray_cli_core PRIVATE -fno-tree-slp-vectorize)
endif()

target_include_directories(simdgray_cli_core PUBLIC .)
target_include_directories(simdgray_cli_core SYSTEM PUBLIC ${cli11_headers} ${fmt_headers} ${utfcpp_headers})
target_compile_definitions(simdgray_cli_core PUBLIC FMT_HEADER_ONLY)
target_link_libraries(simdgray_cli_core PUBLIC simdgray_support)
if(WIN32)
  target_sources(simdgray_cli_core PRIVATE io/system_windows.cpp)
else()
  target_sources(simdgray_cli_core PRIVATE io/system_posix.cpp)
  target_link_libraries(simdgray_cli_core PUBLIC -pthread)
  target_compile_definitions(simdgray_cli_core PRIVATE _FILE_OFFSET_BITS=64)
endif()
if(SIMDGRAY_FUZZER)
  target_compile_options(simdgray_cli_core PRIVATE -fsanitize=fuzzer-no-link)
endif()

add_executable(simdgray_cli main.cpp)
target_link_libraries(simdgray_cli PRIVATE simdgray_cli_core)
set_target_properties(simdgray_cli PROPERTIES OUTPUT_NAME simdgray PDB_NAME simdgray_cli)
if(MINGW)
  target_link_options(simdgray_cli PRIVATE -static)
  target_link_libraries(simdgray_cli PRIVATE shell32)
endif()
