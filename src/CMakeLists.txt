simdgray_enable_warnings()
include_directories(. ../include)
add_compile_definitions(SIMDGRAY_BUILDING)
if(NOT SIMDGRAY_SHARED)
  add_compile_definitions(SIMDGRAY_STATIC)
endif()
if(NOT MSVC)
  # The library then needs no C++ runtime, so C programs can link it statically.
  add_compile_options(-fno-exceptions -fno-rtti -U_GLIBCXX_ASSERTIONS -D_GLIBCXX_NO_ASSERTIONS)
endif()

include(../cmake/Backends.cmake)

# The core converts arrays, and refers to nothing of the engine. As one unit, the checks and set-up
# of a call are inlined into each other.
set(core api/arrays.cpp api/planes.cpp api/settings.cpp dispatch/cpu.cpp dispatch/large.cpp)
set(engine api/reader.cpp api/records.cpp api/writer.cpp crc/byte_crc.cpp crc/polynomial.cpp
  schema/layout.cpp plan/fields.cpp
  plan/layout_plan.cpp run/driver.cpp run/framer.cpp run/cache_policy.cpp run/reading.cpp
  run/frame_writer.cpp run/part_writer.cpp run/record_writer.cpp run/shared_layouts.cpp
  run/shared_reading.cpp run/writer.cpp)
add_library(simdgray_calls OBJECT ${core} ${engine}
  api/status.cpp dispatch/backends.cpp dispatch/cpu_quota.cpp dispatch/progress.cpp
  dispatch/threads.cpp)
set_target_properties(simdgray_calls PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
set_source_files_properties(${core} PROPERTIES UNITY_GROUP core)
set_source_files_properties(${engine} PROPERTIES UNITY_GROUP engine)
if(SIMDGRAY_X86_64 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # GCC would clear each step and job with `rep stos`, which takes as long as a short call.
  target_compile_options(simdgray_calls PRIVATE -mmemset-strategy=libcall:-1:noalign)
endif()
set_source_files_properties(api/status.cpp PROPERTIES
  COMPILE_DEFINITIONS SIMDGRAY_VERSION_TEXT="${PROJECT_VERSION}")

# These run once for a schema, so they are built to be small, and as one unit to be quick to compile.
add_library(simdgray_planner OBJECT
  schema/filling.cpp schema/joined_head.cpp run/framing.cpp schema/parser.cpp
  plan/assembly.cpp plan/frames.cpp
  plan/passes.cpp plan/references.cpp plan/schema_plan.cpp plan/verifier.cpp
  plan/word_map.cpp plan/words.cpp plan/writing_plan.cpp run/cursor.cpp run/reader.cpp)
set_target_properties(simdgray_planner PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
if(NOT MSVC)
  target_compile_options(simdgray_planner PRIVATE $<$<CONFIG:Release>:-Os>)
endif()

if(SIMDGRAY_FUZZER)
  target_compile_options(simdgray_calls PRIVATE -fsanitize=fuzzer-no-link)
  target_compile_options(simdgray_planner PRIVATE -fsanitize=fuzzer-no-link)
endif()

if(SIMDGRAY_SHARED)
  add_library(simdgray SHARED)
else()
  add_library(simdgray STATIC)
  target_compile_definitions(simdgray INTERFACE SIMDGRAY_STATIC)
endif()
add_library(simdgray::simdgray ALIAS simdgray)
set(backend_objects $<TARGET_OBJECTS:simdgray_arrays> $<TARGET_OBJECTS:simdgray_records>)
set(objects $<TARGET_OBJECTS:simdgray_calls> $<TARGET_OBJECTS:simdgray_planner> ${backend_objects})
target_sources(simdgray PRIVATE ${objects})
target_include_directories(simdgray INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
# Releases only add to the ABI, so the SOVERSION does not follow the version.
set_target_properties(simdgray PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

if(NOT WIN32)
  target_link_libraries(simdgray PRIVATE -pthread)
elseif(MINGW AND SIMDGRAY_SHARED)
  target_link_options(simdgray PRIVATE -static-libgcc) # so that the DLL stands alone
endif()
if(SIMDGRAY_SHARED AND UNIX AND NOT APPLE)
  set(version_script ${CMAKE_CURRENT_SOURCE_DIR}/api/simdgray.map)
  target_link_options(simdgray PRIVATE LINKER:--version-script=${version_script} LINKER:--as-needed)
  set_target_properties(simdgray PROPERTIES LINK_DEPENDS ${version_script})
endif()
