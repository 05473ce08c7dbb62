find_package(Python REQUIRED COMPONENTS Interpreter Development.Module NumPy)
simdgray_enable_warnings()

Python_add_library(_core MODULE WITH_SOABI module.cpp ufuncs.cpp)
target_link_libraries(_core PRIVATE simdgray::simdgray Python::NumPy)
install(TARGETS _core DESTINATION simdgray)
