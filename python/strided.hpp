// Copies between NumPy's strided arrays and the contiguous ones that the library takes.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

namespace simdgray::python {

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
