# xsimd and CLI11 are compiled into what we ship, so their notices must go with it. Each is put into
# this folder when its headers are found.
set(simdgray_notices ${PROJECT_BINARY_DIR}/notices)
file(REMOVE_RECURSE ${simdgray_notices})
file(MAKE_DIRECTORY ${simdgray_notices})

# Takes the library's own licence from where its source, Homebrew, Debian, Fedora, Arch, vcpkg or
# Conan has it. `holder` tells it from that of another package with the same prefix.
function(simdgray_add_notice name holder header)
  file(REAL_PATH ${header} header)
  cmake_path(SET prefix NORMALIZE ${header}/../../..)
  foreach(place LICENSE share/doc/lib${name}-dev/copyright share/licenses/${name}-devel/LICENSE
      share/licenses/${name}/LICENSE share/${name}/copyright licenses/LICENSE)
    if(EXISTS ${prefix}${place})
      file(READ ${prefix}${place} text)
      if(text MATCHES ${holder})
        file(WRITE ${simdgray_notices}/LICENSE.${name} "${text}")
        return()
      endif()
    endif()
  endforeach()
  # Neither library installs its licence itself, but a header names the holders.
  if(EXISTS ${header})
    file(READ ${header} text)
    string(REGEX MATCH "^[^#]*" holders "${text}")
    file(READ ${PROJECT_SOURCE_DIR}/cmake/BSD-3-Clause.txt terms)
    file(WRITE ${simdgray_notices}/LICENSE.${name} "${holders}${terms}")
  endif()
endfunction()
