simdgray_need_benchmark()
simdgray_enable_warnings()

set(SIMDGRAY_RACE_SEED 1 CACHE STRING "From which the race makes up its formats")

add_library(contests OBJECT contest.cpp cases/schema_contest.cpp)
target_compile_definitions(contests PUBLIC ${data_folders})
target_include_directories(contests PUBLIC .)
target_link_libraries(contests PUBLIC simdgray::simdgray benchmark::benchmark)

add_executable(simdgray_bench main.cpp
  cases/all.cpp cases/arrays.cpp cases/captures.cpp cases/planes.cpp cases/records.cpp cases/schemas.cpp)
# Its peers take minutes to compile.
add_executable(simdgray_race EXCLUDE_FROM_ALL main.cpp cases/made_up.cpp cases/made_up_frames.cpp)
target_compile_definitions(simdgray_race PRIVATE RACE_SEED=${SIMDGRAY_RACE_SEED})

file(GLOB peer_headers peers/*.hpp)

# Peers are compiled by hand, because CMake knows one compiler. Their loops are aligned, so that
# the luck of the link cannot slow them down.
macro(add_peer_to program name source compiler)
  string(MAKE_C_IDENTIFIER ${program}_${name} symbol)
  add_custom_command(OUTPUT ${symbol}.o VERBATIM
    COMMAND ${compiler} -std=c++20 -fPIC -falign-functions=64 -falign-loops=32 ${ARGN}
            -DPEER=${symbol} -DPEER_NAME="${name}"
            -c ${CMAKE_CURRENT_SOURCE_DIR}/peers/${source} -o ${symbol}.o
    DEPENDS peers/${source} ${peer_headers})
  target_sources(simdgray_${program} PRIVATE ${symbol}.o)
  list(APPEND ${program}_peers ${symbol})
endmacro()

macro(add_peer name source compiler)
  add_peer_to(bench ${name} ${source} "${compiler}" ${ARGN})
endmacro()

macro(add_racer name compiler)
  add_peer_to(race ${name} made_up.cpp "${compiler}" ${ARGN} -DRACE_SEED=${SIMDGRAY_RACE_SEED})
endmacro()

set(compilers "library by ${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
set(own_compiler ${CMAKE_CXX_COMPILER})
if(CMAKE_CXX_COMPILER_TARGET)
  list(APPEND own_compiler --target=${CMAKE_CXX_COMPILER_TARGET})
endif()
if(CMAKE_SYSROOT)
  list(APPEND own_compiler --sysroot=${CMAKE_SYSROOT})
endif()

if(CMAKE_CROSSCOMPILING)
  set(SIMDGRAY_PEER_FLAGS "" CACHE STRING "What stands for -march=native in a cross build")
  separate_arguments(native UNIX_COMMAND "-O3 ${SIMDGRAY_PEER_FLAGS}")
  add_peer(cross-native loops.cpp "${own_compiler}" ${native})
  add_racer(cross-native "${own_compiler}" ${native})
  add_peer(cross-O2 loops.cpp "${own_compiler}" -O2)
  string(APPEND missing "the host's compilers and highway (a cross build); ")
else()
  set(native -O3 -mcpu=native)
  if(SIMDGRAY_X86_64)
    set(native -O3 -march=native -mprefer-vector-width=512)
  endif()
  find_program(SIMDGRAY_PEER_gcc g++)
  find_program(SIMDGRAY_PEER_clang NAMES clang++-19 clang++)
  foreach(family gcc clang)
    set(compiler ${SIMDGRAY_PEER_${family}})
    if(NOT compiler)
      string(APPEND missing "${family} (not installed); ")
      continue()
    endif()
    execute_process(COMMAND ${compiler} -dumpversion OUTPUT_VARIABLE version OUTPUT_STRIP_TRAILING_WHITESPACE)
    string(APPEND compilers ", peers by ${family} ${version}")
    add_peer(${family}-native loops.cpp ${compiler} ${native})
    add_racer(${family}-native ${compiler} ${native})
    add_peer(${family}-O2 loops.cpp ${compiler} -O2)
    if(family STREQUAL gcc) # Clang unrolls unasked
      add_peer(gcc-native-unrolled loops.cpp ${compiler} ${native} -funroll-loops)
    endif()
    if(SIMDGRAY_X86_64)
      set(unrolled -O3 -funroll-loops)
      add_peer(${family}-sse2 loops.cpp ${compiler} ${unrolled} -march=x86-64)
      add_peer(${family}-avx2 loops.cpp ${compiler} ${unrolled} -march=x86-64-v3)
      add_racer(${family}-avx2 ${compiler} -O3 -march=x86-64-v3)
      add_peer(${family}-avx512 loops.cpp ${compiler} ${unrolled} -march=x86-64-v4 -mprefer-vector-width=512)
    endif()
  endforeach()

  find_path(SIMDGRAY_HIGHWAY hwy/highway.h)
  if(SIMDGRAY_HIGHWAY)
    add_peer(highway-native highway.cpp "${own_compiler}" ${native} -idirafter ${SIMDGRAY_HIGHWAY})
  else()
    string(APPEND missing "highway (not installed); ")
  endif()
endif()
add_peer(textbook textbook.cpp "${own_compiler}" ${native})
add_peer(table table.cpp "${own_compiler}" ${native})

foreach(program bench race)
  list(JOIN ${program}_peers ", " names)
  list(JOIN ${program}_peers ", &" addresses)
  configure_file(built_peers.hpp.in ${program}/built_peers.hpp @ONLY)
  target_include_directories(simdgray_${program} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${program})
  target_link_libraries(simdgray_${program} PRIVATE contests)
endforeach()
