simdgray_enable_warnings()

foreach(source axes.c genetic.cpp hanoi.cpp read_capture.c ssi.c subset_sums.cpp)
  cmake_path(GET source STEM name)
  add_executable(example_${name} ${source})
  target_link_libraries(example_${name} PRIVATE simdgray::simdgray)
endforeach()
