# scikit-build-core asks for the stable ABI wherever nanobind can use it, which is from Python 3.12 on.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy ${SKBUILD_SABI_COMPONENT})
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
  OUTPUT_STRIP_TRAILING_WHITESPACE OUTPUT_VARIABLE nanobind_ROOT)
find_package(nanobind CONFIG REQUIRED)
simdgray_keep_to_folder()

nanobind_add_module(_core STABLE_ABI FREE_THREADED NB_STATIC NOMINSIZE NB_SUPPRESS_WARNINGS
  NB_DOMAIN simdgray
  arguments.cpp bits.cpp module.cpp planes.cpp reading.cpp records.cpp strided.cpp table.cpp
  ufuncs.cpp writing.cpp)
target_link_libraries(_core PRIVATE simdgray_support Python::NumPy)
if(NOT MSVC) # for our own sources alone, as nanobind's are built in this folder too
  target_compile_options(_core PRIVATE -Wall -Wextra -Wshadow -Wconversion)
endif()
set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0
  COMPILE_WARNING_AS_ERROR ${SIMDGRAY_WERROR})
set_source_files_properties(module.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
install(TARGETS _core DESTINATION simdgray)
