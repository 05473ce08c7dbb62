// Interleaves channels by transposing tiles.
#include "strided.hpp"

#include "copy_strided.hpp"

#include <bit>
#include <cstdint>
#include <cstring>

namespace simdgray::python {
namespace {

constexpr std::size_t tile_rows = 32;

// Both sides of a tile are constants, so compilers transpose it with vector shuffles.
template <class T, std::size_t Width>
void transpose_tiles(const Strided *sources, std::size_t count, char *rows, std::size_t row_bytes) {
  const char *starts[Width];
  std::transform(sources, sources + Width, starts, [](const Strided &each) { return each.data; });
  for (std::size_t first = 0; first < count; first += tile_rows) {
    T tile[tile_rows][Width];
    for (std::size_t row = 0; row < tile_rows; ++row) {
      for (std::size_t column = 0; column < Width; ++column) {
        T item;
        std::memcpy(&item, starts[column] + (first + row) * sizeof(T), sizeof(T));
        tile[row][column] = item;
      }
    }
    for (std::size_t row = 0; row < tile_rows; ++row) {
      std::memcpy(rows + (first + row) * row_bytes, tile[row], sizeof tile[row]);
    }
  }
}

template <class T>
void interleave_items(std::span<const Strided> sources, std::size_t count, char *rows) {
  const std::size_t row_bytes = sources.size() * sizeof(T);
  const bool are_dense =
      std::ranges::all_of(sources, [](const Strided &each) { return each.step == sizeof(T); });
  const std::size_t tiled = are_dense ? count - count % tile_rows : 0;
  for (std::size_t done = 0, width = 0; done < sources.size(); done += width) {
    width = std::bit_floor(std::min<std::size_t>(sources.size() - done, 8));
    const auto transpose = width == 8   ? transpose_tiles<T, 8>
                           : width == 4 ? transpose_tiles<T, 4>
                           : width == 2 ? transpose_tiles<T, 2>
                                        : transpose_tiles<T, 1>;
    transpose(&sources[done], tiled, rows + done * sizeof(T), row_bytes);
  }
  for (char *to = rows + tiled * row_bytes; const Strided &source : sources) {
    support::copy_strided<sizeof(T)>(to, static_cast<std::ptrdiff_t>(row_bytes),
                                     source.from(tiled).data, source.step,
                                     static_cast<std::ptrdiff_t>(count - tiled));
    to += sizeof(T);
  }
}

struct Wide {
  std::uint64_t low, high;
};

} // namespace

void interleave(std::span<const Strided> sources, std::size_t item_size, std::size_t count,
                char *rows) {
  const auto of_size = item_size == 1   ? interleave_items<std::uint8_t>
                       : item_size == 2 ? interleave_items<std::uint16_t>
                       : item_size == 4 ? interleave_items<std::uint32_t>
                       : item_size == 8 ? interleave_items<std::uint64_t>
                                        : interleave_items<Wide>;
  of_size(sources, count, rows);
}

} // namespace simdgray::python
