# The backends of the target architecture, and the flags that each one's file alone receives.
include(CheckCXXCompilerFlag)
include(CheckCXXSourceCompiles)

# The compiler knows its target better than CMAKE_SYSTEM_PROCESSOR does, as with -m32.
function(simdgray_check_target variable condition)
  check_cxx_source_compiles("#if !(${condition})\n#error\n#endif\nint main() {}" ${variable})
endfunction()
simdgray_check_target(SIMDGRAY_X86_64
  "(defined(__x86_64__) || defined(_M_X64)) && !defined(_M_ARM64EC)")
simdgray_check_target(SIMDGRAY_AARCH64 "defined(__AARCH64EL__) && defined(__ARM_NEON)")

set(vector_backends)
if(SIMDGRAY_X86_64)
  add_compile_definitions(SIMDGRAY_X86_64)
  set(vector_backends sse2 avx2 avx2_gfni avx512 avx512_gfni)
  if(CMAKE_CXX_COMPILER_ID STREQUAL MSVC)
    set(avx2_flags /arch:AVX2)
    set(avx512_flags /arch:AVX512)
  else()
    set(avx2_flags -mavx2)
    # xsimd builds BW on CD, and VBMI on IFMA. No CPU has the one without the other.
    set(avx512_flags -mavx512f -mavx512cd -mavx512bw -mavx512dq -mavx512vl)
    set(gfni_flag -mgfni)
    set(pclmul_flag -mpclmul)
    set(vpclmul_flag -mvpclmulqdq)
    set(vbmi_flags -mavx512vbmi -mavx512vbmi2 -mavx512ifma)
  endif()
  if(MINGW AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # GCC spills vectors with aligned moves, to a stack that Windows aligns to 16 bytes only.
    list(APPEND avx2_flags -Wa,-muse-unaligned-vector-move)
    list(APPEND avx512_flags -Wa,-muse-unaligned-vector-move)
  endif()
  if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
    # Interleaves the vectors of a pass, as Clang does. One after another, they stall a Zen.
    list(APPEND avx2_flags -fschedule-insns -fsched-pressure -fno-sched-interblock
      --param=sched-pressure-algorithm=2)
  endif()
  set(avx2_gfni_flags ${avx2_flags} ${gfni_flag})
  set(avx512_gfni_flags ${avx512_flags} ${gfni_flag} ${vbmi_flags})
elseif(SIMDGRAY_AARCH64)
  add_compile_definitions(SIMDGRAY_AARCH64)
  set(vector_backends neon)
endif()

# No code built for one backend may end up serving another:
#  - xsimd's namespace is renamed for each, so the linker never takes two copies for the same;
#  - they are optimised even in Debug, which inlines the standard library's helpers;
#  - they stay out of link-time optimisation.
# tests/src/kernels/check_backend_symbols.cmake checks the outcome.
# Each vector backend's file goes into both of these; see kernels/backends/table.hpp.
add_library(simdgray_arrays OBJECT kernels/backends/scalar.cpp)
add_library(simdgray_records OBJECT kernels/backends/scalar_records.cpp)
target_compile_definitions(simdgray_records PRIVATE SIMDGRAY_RECORDS)
add_library(simdgray_backends INTERFACE)
target_link_libraries(simdgray_arrays PRIVATE simdgray_backends)
target_link_libraries(simdgray_records PRIVATE simdgray_backends)
set_target_properties(simdgray_arrays simdgray_records PROPERTIES INTERPROCEDURAL_OPTIMIZATION OFF UNITY_BUILD OFF)
if(MSVC) # or clang-cl. MSVC refuses to optimise with run-time checks, so this folder has none.
  string(REGEX REPLACE "[/-](RTC[1csu]+|Od|Ob0)" "" CMAKE_CXX_FLAGS_DEBUG "${CMAKE_CXX_FLAGS_DEBUG}")
  set_target_properties(simdgray_arrays simdgray_records PROPERTIES MSVC_RUNTIME_CHECKS "")
  target_compile_options(simdgray_backends INTERFACE /O2 /Ob2 /bigobj)
else()
  target_compile_options(simdgray_backends INTERFACE $<IF:$<CONFIG:Debug>,-O1,-O3> -fno-lto)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Tracking the variables of a thousand flattened kernels takes longer than compiling them.
  target_compile_options(simdgray_backends INTERFACE -fno-var-tracking)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # Its own AVX-512 header sets these off.
  target_compile_options(simdgray_backends INTERFACE -Wno-uninitialized -Wno-maybe-uninitialized)
endif()
# From Skylake to Comet Lake, a loop with a jump across 32 bytes is decoded anew on each pass.
# Only these two backends are chosen there. Clang's assembler can take minutes to avoid such jumps.
if(SIMDGRAY_X86_64 AND CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  check_cxx_compiler_flag(-Wa,-mbranches-within-32B-boundaries SIMDGRAY_ALIGNS_BRANCHES)
  if(SIMDGRAY_ALIGNS_BRANCHES)
    list(APPEND avx2_flags -Wa,-mbranches-within-32B-boundaries)
    list(APPEND avx512_flags -Wa,-mbranches-within-32B-boundaries)
  endif()
endif()
if(vector_backends)
  simdgray_need_xsimd()
  target_include_directories(simdgray_backends SYSTEM INTERFACE ${xsimd_headers})
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  # Batches are padded, so a second vector loop for the tail would never run.
  target_compile_options(simdgray_backends INTERFACE --param=vect-epilogues-nomask=0)
  # The scalar loops of these files are short, the branches in their vector loops cheap, and their
  # strides never 1. Padding before the targets of jumps gains nothing in them.
  set(no_copies -fno-tree-vectorize -fno-unswitch-loops -fno-version-loops-for-strides
    -fno-split-loops -fno-split-paths -falign-jumps=1)
endif()
foreach(backend IN LISTS vector_backends)
  target_sources(simdgray_backends INTERFACE kernels/backends/${backend}.cpp)
  set_source_files_properties(kernels/backends/${backend}.cpp PROPERTIES
    COMPILE_OPTIONS "${${backend}_flags};${no_copies}"
    COMPILE_DEFINITIONS xsimd=xsimd_${backend})
endforeach()

# The CRC kernels are chosen by the CPU's features rather than by the backend, but are kept apart alike.
function(add_crc_kernel name)
  target_sources(simdgray_records PRIVATE crc/${name}.cpp)
  set_source_files_properties(crc/${name}.cpp PROPERTIES COMPILE_OPTIONS "${ARGN}")
endfunction()
add_crc_kernel(tables)
if(SIMDGRAY_X86_64)
  add_crc_kernel(pclmul ${avx2_flags} ${pclmul_flag})
  add_crc_kernel(vpclmul ${avx2_flags} ${pclmul_flag} ${vpclmul_flag})
elseif(SIMDGRAY_AARCH64 AND APPLE) # whose baseline has PMULL
  add_crc_kernel(pmull)
elseif(SIMDGRAY_AARCH64)
  add_crc_kernel(pmull -march=armv8-a+crypto)
endif()
