simdgray_need_benchmark()
simdgray_enable_warnings()

add_executable(simdgray_bench
  arrays.cpp captures.cpp contest.cpp main.cpp planes.cpp records.cpp schema_contest.cpp schemas.cpp)
target_compile_definitions(simdgray_bench PRIVATE ${data_folders})
target_include_directories(simdgray_bench PRIVATE . ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(simdgray_bench PRIVATE simdgray::simdgray benchmark::benchmark)

file(GLOB peer_headers peers/*.hpp)

# Peers are compiled by hand, because CMake knows one compiler. Their loops are aligned, so that
# the luck of the link cannot slow them down.
macro(add_peer name source compiler)
  string(MAKE_C_IDENTIFIER peer_${name} symbol)
  add_custom_command(OUTPUT ${symbol}.o VERBATIM
    COMMAND ${compiler} -std=c++20 -fPIC -falign-functions=64 -falign-loops=32 ${ARGN}
            -DPEER=${symbol} -DPEER_NAME="${name}"
            -c ${CMAKE_CURRENT_SOURCE_DIR}/peers/${source} -o ${symbol}.o
    DEPENDS peers/${source} ${peer_headers})
  target_sources(simdgray_bench PRIVATE ${symbol}.o)
  string(APPEND declarations "extern const Peer ${symbol};\n")
  string(APPEND addresses "&${symbol}, ")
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
    add_peer(${family}-O2 loops.cpp ${compiler} -O2)
    if(family STREQUAL gcc) # Clang unrolls unasked
      add_peer(gcc-native-unrolled loops.cpp ${compiler} ${native} -funroll-loops)
    endif()
    if(SIMDGRAY_X86_64)
      set(unrolled -O3 -funroll-loops)
      add_peer(${family}-sse2 loops.cpp ${compiler} ${unrolled} -march=x86-64)
      add_peer(${family}-avx2 loops.cpp ${compiler} ${unrolled} -march=x86-64-v3)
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

configure_file(built_peers.hpp.in built_peers.hpp @ONLY)
