// One axis of a structured-light capture, against a loop that is tiled for the cache.
#include "contest.hpp"

#include <simdgray/simdgray.hpp>

#include <array>

void enter_planes(const Peers &peers) {
  constexpr std::size_t pixels = std::size_t{1280} * 1024;
  // As far apart as separate allocations would be.
  constexpr std::size_t pitch = pixels + 4096 + 192;
  std::array<const std::uint8_t *, plane_pairs> images{};
  std::array<const std::uint8_t *, plane_pairs> inverses{};
  for (std::size_t k = 0; k < plane_pairs; ++k) {
    images[k] = input_buffer() + 2 * k * pitch;
    inverses[k] = images[k] + pitch;
  }
  const std::span coordinates(reinterpret_cast<std::uint16_t *>(output_buffer()), pixels);
  const std::span valid(output_buffer() + 2 * pixels, pixels);
  constexpr std::size_t bytes = 2 * plane_pairs * pixels;
  Contest contest("planes/u8/" + std::to_string(bytes) + "/apart", bytes,
                  {output_buffer(), 3 * pixels});
  contest.add_backends([=] {
    benchmark::DoNotOptimize(simdgray::decode_planes({.min_contrast = 5, .size = 1000}, images,
                                                     inverses, coordinates, valid));
  });
  for (const Peer *const peer : peers) {
    for (std::size_t way = 0;
         is_native(peer) && way < peer->planes.size() && peer->planes[way] != nullptr; ++way) {
      contest.add("way" + std::to_string(way + 1) + "-" + peer->name,
                  [=, loop = peer->planes[way]] {
                    loop(images.data(), inverses.data(), pixels, coordinates.data(), valid.data());
                  });
    }
  }
  contest.enter(11);
}
