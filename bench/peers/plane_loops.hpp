// Ten image pairs, a tile of pixels at a time, so that the sums stay in the first-level cache.
#pragma once

#include "formulas.hpp"
#include "peers.hpp"

#include <algorithm>

namespace {

// The code is built in bytes, which vectorise twice as wide.
template <size_t Tile>
void decode_tiles(const uint8_t *const *images, const uint8_t *const *inverses, size_t pixels,
                  uint16_t *__restrict coordinates, uint8_t *__restrict valid) {
  for (size_t first = 0; first + Tile <= pixels; first += Tile) {
    alignas(64) uint8_t code[2][Tile] = {};
    alignas(64) uint8_t contrast[Tile];
    std::fill_n(contrast, Tile, 255);
    for (size_t k = 0; k < plane_pairs; ++k) {
      const uint8_t *__restrict const x = images[k] + first;
      const uint8_t *__restrict const y = inverses[k] + first;
      uint8_t *const part = code[k + 8 >= plane_pairs ? 1 : 0];
      for (size_t i = 0; i < Tile; ++i) {
        const uint8_t a = x[i];
        const uint8_t b = y[i];
        part[i] = uint8_t(2 * part[i] + (a > b ? 1 : 0));
        const auto difference = uint8_t((a > b ? a : b) - (a < b ? a : b));
        contrast[i] = difference < contrast[i] ? difference : contrast[i];
      }
    }
    for (size_t i = 0; i < Tile; ++i) {
      const uint16_t coordinate = from_gray(uint16_t(code[0][i] << 8 | code[1][i]));
      coordinates[first + i] = coordinate;
      valid[first + i] = uint8_t(uint8_t(coordinate < 1000) & uint8_t(contrast[i] >= 5));
    }
  }
}

constexpr PlaneWays plane_loops = {decode_tiles<256>, decode_tiles<4096>};

} // namespace
