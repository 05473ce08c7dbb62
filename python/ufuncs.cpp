// The array functions as NumPy ufuncs. NumPy does the broadcasting and byte swapping, and releases
// the GIL.
#include "binding.hpp"

#include <numpy/ufuncobject.h>

#include <algorithm>
#include <cstring>
#include <iterator>

namespace {

template <class T, bool Encode>
bool convert(const void *in, void *out, npy_intp count) {
  const std::span from(static_cast<const T *>(in), static_cast<std::size_t>(count));
  const std::span to(static_cast<T *>(out), from.size());
  return (Encode ? simdgray::encode(from, to) : simdgray::decode(from, to)) == SIMDGRAY_OK;
}

template <class T, bool Encode>
void loop(char **arrays, const npy_intp *counts, const npy_intp *steps, void * /*data*/) {
  constexpr npy_intp size = sizeof(T);
  if (steps[0] == size && steps[1] == size && convert<T, Encode>(arrays[0], arrays[1], counts[0])) {
    return;
  }
  // Strides, or an output that trails its input, which NumPy allows and the library does not.
  constexpr npy_intp capacity = 1024;
  T buffer[capacity];
  for (npy_intp first = 0; first < counts[0]; first += capacity) {
    const npy_intp count = std::min(capacity, counts[0] - first);
    for (npy_intp i = 0; i < count; ++i) {
      std::memcpy(&buffer[i], arrays[0] + (first + i) * steps[0], size);
    }
    convert<T, Encode>(buffer, buffer, count);
    for (npy_intp i = 0; i < count; ++i) {
      std::memcpy(arrays[1] + (first + i) * steps[1], &buffer[i], size);
    }
  }
}

template <bool Encode>
int add_ufunc(PyObject *module, const char *name, const char *doc) {
  // A signed type is converted as its bit pattern.
  static PyUFuncGenericFunction loops[] = {
      loop<npy_ubyte, Encode>,    loop<npy_ubyte, Encode>, loop<npy_ushort, Encode>,
      loop<npy_ushort, Encode>,   loop<npy_uint, Encode>,  loop<npy_uint, Encode>,
      loop<npy_ulong, Encode>,    loop<npy_ulong, Encode>, loop<npy_ulonglong, Encode>,
      loop<npy_ulonglong, Encode>};
  static char types[] = {NPY_BYTE,  NPY_BYTE,     NPY_UBYTE,    NPY_UBYTE,     NPY_SHORT,
                         NPY_SHORT, NPY_USHORT,   NPY_USHORT,   NPY_INT,       NPY_INT,
                         NPY_UINT,  NPY_UINT,     NPY_LONG,     NPY_LONG,      NPY_ULONG,
                         NPY_ULONG, NPY_LONGLONG, NPY_LONGLONG, NPY_ULONGLONG, NPY_ULONGLONG};
  static void *data[std::size(loops)] = {};
  PyObject *const ufunc = PyUFunc_FromFuncAndData(loops, data, types, std::size(loops), 1, 1,
                                                  PyUFunc_None, name, doc, 0);
  const int result = PyModule_AddObjectRef(module, name, ufunc);
  Py_XDECREF(ufunc);
  return result;
}

} // namespace

int add_ufuncs(PyObject *module) {
  if (PyUFunc_ImportUFuncAPI() < 0 ||
      add_ufunc<true>(module, "encode",
                      "Binary to Gray code, in the same integer dtype. A signed dtype counts as "
                      "its bit pattern.") < 0) {
    return -1;
  }
  return add_ufunc<false>(
      module, "decode",
      "Gray code to binary, in the same integer dtype. A signed dtype counts as its bit pattern.");
}
