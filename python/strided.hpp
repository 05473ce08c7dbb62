// Copies between NumPy's strided arrays and the contiguous ones that the library takes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstring>
#include <span>

namespace simdgray::python {

template <std::size_t Size>
void copy_strided(char *to, std::ptrdiff_t to_step, const char *from, std::ptrdiff_t from_step,
                  std::ptrdiff_t count) {
  constexpr std::ptrdiff_t at_once = 4;
  std::ptrdiff_t i = 0;
  for (; i + at_once <= count; i += at_once) {
    for (std::ptrdiff_t each = i; each != i + at_once; ++each) {
      std::memcpy(to + each * to_step, from + each * from_step, Size);
    }
  }
  for (; i < count; ++i) {
    std::memcpy(to + i * to_step, from + i * from_step, Size);
  }
}

struct Strided {
  const char *data;
  std::ptrdiff_t step; // bytes

  [[nodiscard]] Strided from(std::size_t item) const {
    return {data + static_cast<std::ptrdiff_t>(item) * step, step};
  }
};

// Makes `count` rows, each with the next item of every source.
void interleave(std::span<const Strided> sources, std::size_t item_size, std::size_t count,
                char *rows);

} // namespace simdgray::python
