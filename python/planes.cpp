// Bit planes, from lists of images.
#include "binding.hpp"

#include <algorithm>
#include <vector>

namespace simdgray::python {
namespace {

// Grey images of one shape and dtype, each copied only if the library cannot take it.
nb::list as_images(const char *name, nb::handle images, nb::object like) {
  nb::list all;
  for (const nb::handle given : images) {
    const NdArray image = NdArray::is_plain(given) ? NdArray(nb::borrow(given)) : NdArray();
    const NdArray model = like.is_none() ? image : NdArray(like);
    const bool is_ready = image && image.integer_type().value_or(SIMDGRAY_I64) <= SIMDGRAY_U16 &&
                          image.shape().size() == 2 && PyArray_ISCARRAY_RO(image.get()) &&
                          image.item_size() == model.item_size() &&
                          std::ranges::equal(image.shape(), model.shape());
    const nb::object ready =
        is_ready ? image.object() : helper("as_image")(name, all.size(), given, like);
    like = like.is_none() ? ready : like;
    all.append(ready);
  }
  return all;
}

// For lists that `as_images` has made.
nb::tuple decode_images(const nb::list &images, const nb::list &references,
                        std::uint32_t checked_bits, std::uint32_t min_contrast,
                        std::uint32_t offset, std::uint32_t size) {
  const NdArray first(images[0]);
  const NdArray coordinates = NdArray::empty(first.shape(), NPY_UINT16);
  const NdArray valid = NdArray::empty(first.shape(), NPY_BOOL);
  const auto run = [&]<class Pixel>(Pixel) {
    const auto starts_of = [](const nb::list &arrays) {
      std::vector<const Pixel *> starts;
      for (const nb::handle array : arrays) {
        starts.push_back(reinterpret_cast<const Pixel *>(NdArray(nb::borrow(array)).data()));
      }
      return starts;
    };
    return without_gil(first.bytes(), [&, own = starts_of(images), others = starts_of(references)] {
      return decode_planes({checked_bits, min_contrast, offset, size}, own, others,
                           {reinterpret_cast<std::uint16_t *>(coordinates.data()), first.size()},
                           {reinterpret_cast<std::uint8_t *>(valid.data()), first.size()});
    });
  };
  check(first.item_size() == 1 ? run(std::uint8_t{}) : run(std::uint16_t{}));
  return nb::make_tuple(coordinates.object(), valid.object());
}

} // namespace

void add_planes(nb::module_ &module) {
  using namespace nb::literals;
  module.def("as_images", as_images, "name"_a, "images"_a.none(), "like"_a.none());
  module.def("decode_planes", decode_images);
}

} // namespace simdgray::python
