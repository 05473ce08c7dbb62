# Our dependencies are compiled into what we ship, so their notices must go with it. Each is put into
# this folder when its headers are found.
set(simdgray_notices ${PROJECT_BINARY_DIR}/notices)
file(REMOVE_RECURSE ${simdgray_notices})
file(MAKE_DIRECTORY ${simdgray_notices})

# Takes the library's own licence from where its source, Homebrew, Debian, Fedora, Arch, vcpkg or
# Conan has it. `holder` tells it from that of another package with the same prefix.
function(simdgray_add_notice name holder terms folder header)
  file(REAL_PATH ${folder}/${header} header)
  string(REGEX REPLACE "(.*/)(include|source)/.*" "\\1" prefix ${header})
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
  # Where only headers are installed, the comment at the top of one names the holders.
  if(EXISTS ${header})
    file(READ ${header} text)
    string(REGEX MATCH "^[^#]*" text "${text}")
    if(terms)
      file(READ ${PROJECT_SOURCE_DIR}/cmake/${terms}.txt terms)
    endif()
    file(WRITE ${simdgray_notices}/LICENSE.${name} "${text}${terms}")
  endif()
endfunction()
