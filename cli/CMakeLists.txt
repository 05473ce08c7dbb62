simdgray_need_cli11()
simdgray_enable_warnings()

# All but the command line, for the fuzzer to link too.
add_library(simdgray_cli_core OBJECT
  commands/convert_raw.cpp commands/convert_text.cpp commands/read.cpp commands/sequence.cpp
  commands/write.cpp
  convert/column_converter.cpp convert/dump_lines.cpp convert/fault_log.cpp convert/log_lines.cpp
  convert/number_lines.cpp convert/packet_table.cpp convert/passed_over.cpp convert/raw_input.cpp
  convert/record_converter.cpp convert/rewriter.cpp convert/table_reader.cpp
  io/files.cpp io/messages.cpp io/npy.cpp io/progress.cpp io/read_ahead.cpp
  sniff/fit.cpp sniff/headings.cpp sniff/label_sample.cpp sniff/list_titles.cpp
  sniff/row_shape.cpp sniff/sniffer.cpp
  text/column_names.cpp text/dialect.cpp text/encoding.cpp text/labels.cpp text/looks.cpp
  text/number_parsing.cpp text/row_check.cpp text/row_reader.cpp text/row_scanner.cpp
  text/scale.cpp)
target_include_directories(simdgray_cli_core PUBLIC . ../src) # the latter for the parser
target_link_libraries(simdgray_cli_core PUBLIC simdgray_parser simdgray::simdgray)
# As one unit, the parser's small functions are inlined into the loop over the rows.
set_target_properties(simdgray_cli_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(WIN32)
  target_sources(simdgray_cli_core PRIVATE io/system_windows.cpp)
else()
  find_package(Iconv REQUIRED)
  target_sources(simdgray_cli_core PRIVATE io/system_posix.cpp)
  target_link_libraries(simdgray_cli_core PUBLIC Iconv::Iconv -pthread)
  target_compile_definitions(simdgray_cli_core PRIVATE _FILE_OFFSET_BITS=64)
endif()
set_source_files_properties(io/system_posix.cpp io/system_windows.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(SIMDGRAY_FUZZER)
  target_compile_options(simdgray_cli_core PRIVATE -fsanitize=fuzzer-no-link)
endif()

add_executable(simdgray_cli
  bench/jobs.cpp bench/machine.cpp commands/backends.cpp commands/bench.cpp commands/inspect.cpp
  inspect/evidence.cpp inspect/field.cpp inspect/report.cpp inspect/sample.cpp
  inspect/search.cpp inspect/steps.cpp
  main.cpp option_checks.cpp options.cpp)
target_include_directories(simdgray_cli SYSTEM PRIVATE ${cli11_headers})
target_link_libraries(simdgray_cli PRIVATE simdgray_cli_core)
set_target_properties(simdgray_cli PROPERTIES OUTPUT_NAME simdgray PDB_NAME simdgray_cli
  UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(options.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
if(NOT MSVC)
  # CLI11 runs once, and takes longer to optimise than the rest of the program.
  set_source_files_properties(options.cpp PROPERTIES COMPILE_OPTIONS -Og)
endif()
if(MINGW)
  target_link_options(simdgray_cli PRIVATE -static)
  target_link_libraries(simdgray_cli PRIVATE shell32)
endif()
