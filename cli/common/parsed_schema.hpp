// A schema as the library's own parser gives it, for the little that the interface does not tell.
#pragma once

#include "schema/schema.hpp"

#include <new>

namespace simdgray::common {

// For a text that the library has taken, so that only memory can be lacking. It points into that.
inline schema::Schema parsed(std::string_view text) {
  schema::Schema made;
  if (parse(text, schema::Input::stream, made, {}) != SIMDGRAY_OK) {
    throw std::bad_alloc();
  }
  return made;
}

} // namespace simdgray::common
