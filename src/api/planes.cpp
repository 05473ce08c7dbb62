// Entry points for bit planes.
#include "buffers.hpp"
#include "dispatch/backends.hpp"
#include "dispatch/large.hpp"

#include <algorithm>

namespace simdgray::api {
namespace {

template <class Pixel>
simdgray_status decode_planes(const simdgray_planes *format, const Pixel *const *images,
                              const Pixel *const *references, std::size_t pixels,
                              std::uint16_t *coordinates, std::uint8_t *valid) {
  if (format == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (struct_size_problem(format) != nullptr || format->bits < 1 ||
      format->bits > kernels::most_planes) {
    return SIMDGRAY_ERROR_LAYOUT;
  }
  if (pixels == 0) {
    return SIMDGRAY_OK;
  }
  if (images == nullptr || references == nullptr || coordinates == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  if (pixels > max_bytes / sizeof *coordinates) {
    return SIMDGRAY_ERROR_SIZE;
  }

  const std::uint32_t size = format->size != 0 ? format->size : 1U << format->bits;
  kernels::Planes planes{
      .bits = format->bits,
      .checked_bits = valid == nullptr || format->min_contrast == 0 ? 0
                      : format->checked_bits != 0                   ? format->checked_bits
                                                                    : format->bits,
      .any_valid = format->offset <= UINT16_MAX && format->min_contrast <= Pixel(~Pixel{0}),
      .min_contrast = static_cast<std::uint16_t>(format->min_contrast),
      .offset = static_cast<std::uint16_t>(format->offset),
      .span = static_cast<std::uint16_t>(std::min(size - 1, UINT16_MAX - format->offset)),
      .coordinates = reinterpret_cast<Byte *>(coordinates),
      .valid = valid};
  const auto is_written = [&](const void *buffer, std::size_t bytes) {
    return overlap(buffer, bytes, coordinates, pixels * sizeof *coordinates) ||
           (valid != nullptr && overlap(buffer, bytes, valid, pixels));
  };
  for (unsigned k = 0; k < format->bits; ++k) {
    if (images[k] == nullptr || references[k] == nullptr) {
      return SIMDGRAY_ERROR_NULL;
    }
    if (is_written(images[k], pixels * sizeof(Pixel)) ||
        is_written(references[k], pixels * sizeof(Pixel))) {
      return SIMDGRAY_ERROR_OVERLAP;
    }
    planes.images[k] = reinterpret_cast<const Byte *>(images[k]);
    planes.references[k] = reinterpret_cast<const Byte *>(references[k]);
  }
  if (valid != nullptr && overlap(valid, pixels, coordinates, pixels * sizeof *coordinates)) {
    return SIMDGRAY_ERROR_OVERLAP;
  }
  const kernels::ArrayKernels &backend =
      pixels >= kernels::fewest_pixels ? *dispatch::active().arrays : kernels::scalar_arrays;
  dispatch::decode_planes(backend.planes[sizeof(Pixel) - 1], planes, pixels, sizeof(Pixel));
  return SIMDGRAY_OK;
}

} // namespace
} // namespace simdgray::api

simdgray_status simdgray_decode_planes_u8(const simdgray_planes *planes,
                                          const uint8_t *const *images,
                                          const uint8_t *const *references, size_t pixels,
                                          uint16_t *coordinates, uint8_t *valid) {
  return simdgray::api::decode_planes(planes, images, references, pixels, coordinates, valid);
}

simdgray_status simdgray_decode_planes_u16(const simdgray_planes *planes,
                                           const uint16_t *const *images,
                                           const uint16_t *const *references, size_t pixels,
                                           uint16_t *coordinates, uint8_t *valid) {
  return simdgray::api::decode_planes(planes, images, references, pixels, coordinates, valid);
}
