# A second libsimdgray whose GFNI and VBMI instructions are emulated, so that a CPU without them
# still tests those backends' logic. The same test program loads it in place of the real one.
set(src ${PROJECT_SOURCE_DIR}/src)
set(replaced "_gfni|dispatch/backends")
get_directory_property(objects DIRECTORY ${src} DEFINITION objects)
get_directory_property(xsimd_headers DIRECTORY ${src} DEFINITION xsimd_headers)
include_directories(${src} ${PROJECT_SOURCE_DIR}/include)
include_directories(SYSTEM ${xsimd_headers} ${SIMDGRAY_SIMDE})
add_compile_options(-Wno-psabi)
add_library(emulated_records OBJECT)
target_compile_definitions(emulated_records PRIVATE SIMDGRAY_RECORDS)
add_library(emulated_gfni SHARED emulation.cpp ${src}/dispatch/backends.cpp
  $<TARGET_OBJECTS:emulated_records> "$<FILTER:${objects},EXCLUDE,${replaced}>")
set_source_files_properties(${src}/dispatch/backends.cpp PROPERTIES
  COMPILE_DEFINITIONS "cpu_features=emulated_features;SIMDGRAY_X86_64")
foreach(base avx2 avx512)
  set(source ${src}/kernels/backends/${base}_gfni.cpp)
  get_directory_property(flags DIRECTORY ${src} DEFINITION ${base}_flags)
  target_sources(emulated_gfni PRIVATE ${source})
  target_sources(emulated_records PRIVATE ${source})
  set_source_files_properties(${source} PROPERTIES COMPILE_DEFINITIONS xsimd=xsimd_${base}_gfni
    COMPILE_OPTIONS "${flags};-O1;-w;-include;${CMAKE_CURRENT_SOURCE_DIR}/intrinsics.hpp")
endforeach()
target_link_options(emulated_gfni PRIVATE LINKER:--version-script=${src}/api/simdgray.map)
set_target_properties(emulated_gfni emulated_records PROPERTIES UNITY_BUILD OFF)
set_target_properties(emulated_gfni PROPERTIES
  OUTPUT_NAME simdgray SOVERSION 0 LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

# Large calls add nothing of these backends' own, and would take minutes.
foreach(backend avx2_gfni avx512_gfni)
  add_test(NAME Emulated.${backend} COMMAND library_tests --gtest_filter=*/${backend}:Emulation.*-*Large*)
  set_tests_properties(Emulated.${backend} PROPERTIES
    ENVIRONMENT "LD_LIBRARY_PATH=${CMAKE_CURRENT_BINARY_DIR};SIMDGRAY_TEST_EMULATED=${backend};SIMDGRAY_TEST_LAYOUTS=200"
    SKIP_REGULAR_EXPRESSION "nothing to emulate on")
endforeach()
