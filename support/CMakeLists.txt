# What the program and the binding share. It sees the public headers, and nothing else of the library.
add_library(simdgray_support INTERFACE)
target_include_directories(simdgray_support INTERFACE .)
target_link_libraries(simdgray_support INTERFACE simdgray::simdgray)

# A front end has no other folder on its include path, so only a relative path could lead it to
# the library's sources or to the other front end.
function(simdgray_keep_to_folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp *.hpp)
  foreach(source IN LISTS sources)
    file(STRINGS ${source} escapes REGEX "^ *# *include *[\"<](/|.*\\.\\./)")
    if(escapes)
      message(FATAL_ERROR "${source} reaches out of its folder: ${escapes}")
    endif()
  endforeach()
endfunction()
simdgray_keep_to_folder()
