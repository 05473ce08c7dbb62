include(${CMAKE_CURRENT_LIST_DIR}/simdgray-targets.cmake)
