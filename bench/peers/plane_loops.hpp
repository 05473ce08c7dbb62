// Ten image pairs, a tile of pixels at a time, so that the sums stay in the first-level cache.
#pragma once

#include "formulas.hpp"
#include "peers.hpp"

#include <algorithm>

namespace {

// The code is built in lanes as narrow as the pixels, so bytes need two parts.
template <class Pixel, size_t Tile>
void decode_tiles(const void *const *images, const void *const *inverses, size_t pixels,
                  uint16_t *__restrict coordinates, uint8_t *__restrict valid) {
  for (size_t first = 0; first + Tile <= pixels; first += Tile) {
    alignas(64) Pixel code[2 / sizeof(Pixel)][Tile] = {};
    alignas(64) Pixel contrast[Tile];
    std::fill_n(contrast, Tile, Pixel(-1));
    for (size_t k = 0; k < plane_pairs; ++k) {
      const Pixel *__restrict const x = static_cast<const Pixel *>(images[k]) + first;
      const Pixel *__restrict const y = static_cast<const Pixel *>(inverses[k]) + first;
      Pixel *const part = code[sizeof(Pixel) == 1 && k + 8 >= plane_pairs ? 1 : 0];
      for (size_t i = 0; i < Tile; ++i) {
        const Pixel a = x[i];
        const Pixel b = y[i];
        part[i] = Pixel(2 * part[i] + (a > b ? 1 : 0));
        const auto difference = Pixel((a > b ? a : b) - (a < b ? a : b));
        contrast[i] = difference < contrast[i] ? difference : contrast[i];
      }
    }
    for (size_t i = 0; i < Tile; ++i) {
      const uint16_t last = code[std::size(code) - 1][i];
      const uint16_t coordinate =
          from_gray(sizeof(Pixel) == 1 ? uint16_t(code[0][i] << 8 | last) : last);
      coordinates[first + i] = coordinate;
      valid[first + i] = uint8_t(uint8_t(coordinate < 1000) & uint8_t(contrast[i] >= 5));
    }
  }
}

template <class Pixel>
constexpr PlaneWays plane_loops = {decode_tiles<Pixel, 256>, decode_tiles<Pixel, 4096>};

} // namespace
