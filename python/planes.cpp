// Bit planes, from tuples of images.
#include "binding.hpp"

#include <algorithm>
#include <array>

namespace {

template <class Pixel>
using Images = std::array<const Pixel *, 16>;

template <class Pixel>
bool collect(PyObject *arrays, unsigned count, std::size_t pixels, Images<Pixel> &images) {
  for (unsigned k = 0; k < count && k < images.size(); ++k) {
    Buffer image;
    PyObject *const array = PyTuple_GetItem(arrays, static_cast<Py_ssize_t>(k));
    if (array == nullptr || to_input(array, &image) == 0) {
      return false;
    }
    if (image.size != pixels * sizeof(Pixel)) {
      value_error("the images differ in size");
      return false;
    }
    images[k] = image.as<const Pixel>().data();
  }
  return true;
}

PyObject *decode_planes(PyObject * /*module*/, PyObject *arguments) {
  simdgray_planes planes{sizeof planes, 0, 0, 0, 0, 0};
  PyObject *image_arrays = nullptr;
  PyObject *reference_arrays = nullptr;
  int pixel_size = 0;
  Buffer coordinates;
  Buffer valid;
  if (PyArg_ParseTuple(arguments, "(IIIII)OOiO&O&", &planes.bits, &planes.checked_bits,
                       &planes.min_contrast, &planes.offset, &planes.size, &image_arrays,
                       &reference_arrays, &pixel_size, to_output, &coordinates, to_output,
                       &valid) == 0) {
    return nullptr;
  }
  const std::size_t pixels = std::min(coordinates.size / sizeof(std::uint16_t), valid.size);
  const auto run = [&]<class Pixel>(Pixel, auto decode) -> PyObject * {
    Images<Pixel> images{};
    Images<Pixel> references{};
    if (!collect(image_arrays, planes.bits, pixels, images) ||
        !collect(reference_arrays, planes.bits, pixels, references)) {
      return nullptr;
    }
    const simdgray_status status = without_gil([&] {
      return decode(&planes, images.data(), references.data(), pixels,
                    coordinates.as<std::uint16_t>().data(), valid.as<std::uint8_t>().data());
    });
    return status < 0 ? value_error(simdgray_status_message(status)) : Py_NewRef(Py_None);
  };
  return pixel_size == 1 ? run(std::uint8_t{}, simdgray_decode_planes_u8)
                         : run(std::uint16_t{}, simdgray_decode_planes_u16);
}

} // namespace

PyMethodDef plane_methods[] = {{"decode_planes", decode_planes, METH_VARARGS, nullptr}, {}};
