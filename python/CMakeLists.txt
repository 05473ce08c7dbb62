# scikit-build-core asks for the stable ABI wherever the interpreter has one.
find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy ${SKBUILD_SABI_COMPONENT})
simdgray_enable_warnings()

if(SKBUILD_SABI_COMPONENT)
  set(stable_abi USE_SABI 3.10)
endif()
Python_add_library(_core MODULE WITH_SOABI ${stable_abi}
  module.cpp planes.cpp reader.cpp records.cpp ufuncs.cpp writer.cpp)
target_include_directories(_core PRIVATE ../cli ../src) # for cli/common, and the parser
target_link_libraries(_core PRIVATE simdgray_parser simdgray::simdgray Python::NumPy)
set_target_properties(_core PROPERTIES UNITY_BUILD ON)
install(TARGETS _core DESTINATION simdgray)
install(DIRECTORY ${simdgray_notices}/ DESTINATION simdgray)
