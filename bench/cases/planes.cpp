// One axis of a structured-light capture, against a loop that is tiled for the cache.
#include "cases.hpp"

#include <simdgray/simdgray.hpp>

#include <array>

namespace {

template <class Pixel>
void enter(const Peers &peers, std::size_t pixels) {
  // As far apart as separate allocations would be.
  const std::size_t pitch = pixels + (4096 + 192) / sizeof(Pixel);
  std::array<const Pixel *, plane_pairs> images{};
  std::array<const Pixel *, plane_pairs> inverses{};
  std::array<const void *, 2 * plane_pairs> all{};
  for (std::size_t k = 0; k < plane_pairs; ++k) {
    all[k] = images[k] = reinterpret_cast<const Pixel *>(input_buffer()) + 2 * k * pitch;
    all[plane_pairs + k] = inverses[k] = images[k] + pitch;
  }
  const std::span coordinates(reinterpret_cast<std::uint16_t *>(output_buffer()), pixels);
  const std::span valid(output_buffer() + 2 * pixels, pixels);
  const std::size_t bytes = 2 * plane_pairs * pixels * sizeof(Pixel);
  Contest contest("planes/u" + std::to_string(8 * sizeof(Pixel)) + "/" + std::to_string(bytes) +
                      "/" + std::to_string(pixels),
                  bytes, {output_buffer(), 3 * pixels});
  const auto ours = [=] {
    benchmark::DoNotOptimize(simdgray::decode_planes({.min_contrast = 5, .size = 1000}, images,
                                                     inverses, coordinates, valid));
  };
  contest.add_backends(ours, "avx2");
  for (const Peer *const peer : peers) {
    const PlaneWays &ways = peer->planes[sizeof(Pixel) - 1];
    for (std::size_t way = 0;
         (is_native(peer) || is_for_avx2(peer)) && way < ways.size() && ways[way] != nullptr;
         ++way) {
      contest.add("way" + std::to_string(way + 1) + "-" + peer->name, [=, loop = ways[way]] {
        loop(all.data(), all.data() + plane_pairs, pixels, coordinates.data(), valid.data());
      });
    }
  }
  contest.enter(bytes > 100 * mib ? 5 : 11);
}

} // namespace

void enter_planes(const Peers &peers) {
  for (const std::size_t pixels : {1280U * 1024, 2048U * 1088, 4096U * 3000}) {
    enter<std::uint8_t>(peers, pixels);
    enter<std::uint16_t>(peers, pixels);
  }
}
