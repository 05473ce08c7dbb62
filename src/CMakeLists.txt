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

add_library(simdgray_core OBJECT
  api/arrays.cpp api/planes.cpp api/reader.cpp api/records.cpp api/settings.cpp api/status.cpp
  schema/layout.cpp schema/parser.cpp
  plan/assembly.cpp plan/fields.cpp plan/keeping.cpp plan/layout_plan.cpp plan/schema_plan.cpp
  plan/words.cpp
  dispatch/backends.cpp dispatch/cpu.cpp dispatch/cpu_quota.cpp dispatch/large.cpp dispatch/threads.cpp
  kernels/records/driver.cpp)
if(NOT MSVC)
  # They run once for each reader.
  set_source_files_properties(schema/parser.cpp plan/assembly.cpp plan/schema_plan.cpp plan/keeping.cpp plan/words.cpp
    PROPERTIES
    COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-Os>)
endif()
# As one unit, the checks and set-up of a call are inlined into each other.
set_target_properties(simdgray_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(dispatch/backends.cpp dispatch/cpu_quota.cpp dispatch/threads.cpp PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON)
set_source_files_properties(api/status.cpp PROPERTIES
  COMPILE_DEFINITIONS SIMDGRAY_VERSION_TEXT="${PROJECT_VERSION}")

if(SIMDGRAY_FUZZER)
  target_compile_options(simdgray_core PRIVATE -fsanitize=fuzzer-no-link)
endif()

if(SIMDGRAY_SHARED)
  add_library(simdgray SHARED)
else()
  add_library(simdgray STATIC)
  target_compile_definitions(simdgray INTERFACE SIMDGRAY_STATIC)
endif()
add_library(simdgray::simdgray ALIAS simdgray)
target_sources(simdgray PRIVATE $<TARGET_OBJECTS:simdgray_core> $<TARGET_OBJECTS:simdgray_backends>)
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
