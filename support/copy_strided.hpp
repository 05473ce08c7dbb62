// Copies items between arrays whose steps differ, such as a column and the rows that it belongs to.
#pragma once

#include <cstddef>
#include <cstring>

namespace simdgray::support {

// The items have Size bytes. With a Size of 0, they fill their source.
template <std::size_t Size>
void copy_strided(char *to, std::ptrdiff_t to_step, const char *from, std::ptrdiff_t from_step,
                  std::ptrdiff_t count) {
  const std::size_t size = Size != 0 ? Size : static_cast<std::size_t>(from_step);
  constexpr std::ptrdiff_t at_once = 4;
  std::ptrdiff_t i = 0;
  for (; i + at_once <= count; i += at_once) {
    for (std::ptrdiff_t each = i; each != i + at_once; ++each) {
      std::memcpy(to + each * to_step, from + each * from_step, size);
    }
  }
  for (; i < count; ++i) {
    std::memcpy(to + i * to_step, from + i * from_step, size);
  }
}

} // namespace simdgray::support
