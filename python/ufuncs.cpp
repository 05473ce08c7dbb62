// The array functions as NumPy ufuncs. NumPy does the broadcasting and byte swapping, and releases
// the GIL.
#include "binding.hpp"
#include "copy_strided.hpp"

#include <numpy/ufuncobject.h>

#include <algorithm>
#include <cstring>

namespace simdgray::python {
namespace {

template <class T, bool Encode>
bool convert(const void *in, void *out, npy_intp count) {
  const std::span from(static_cast<const T *>(in), static_cast<std::size_t>(count));
  const std::span to(static_cast<T *>(out), from.size());
  return (Encode ? encode(from, to) : decode(from, to)) == SIMDGRAY_OK;
}

template <class T, bool Encode>
void loop(char **arrays, const npy_intp *counts, const npy_intp *steps, void * /*data*/) {
  constexpr npy_intp size = sizeof(T);
  const char *in = arrays[0];
  char *out = arrays[1];
  const npy_intp in_step = steps[0];
  const npy_intp out_step = steps[1];
  if (in_step == size && out_step == size && convert<T, Encode>(in, out, counts[0])) {
    return;
  }
  // Strides, or an output that trails its input, which NumPy allows and the library does not.
  constexpr npy_intp capacity = 1024;
  T buffer[capacity];
  for (npy_intp left = counts[0], count = 0; left != 0; left -= count) {
    count = std::min(capacity, left);
    support::copy_strided<size>(reinterpret_cast<char *>(buffer), size, in, in_step, count);
    if (out_step == size) {
      convert<T, Encode>(buffer, out, count);
    } else {
      convert<T, Encode>(buffer, buffer, count);
      support::copy_strided<size>(out, out_step, reinterpret_cast<char *>(buffer), size, count);
    }
    in += count * in_step;
    out += count * out_step;
  }
}

// NumPy would cast booleans to int8, but a row of them is one code, not many.
int resolve_types(PyUFuncObject *ufunc, NPY_CASTING casting, PyArrayObject **operands,
                  PyObject *signature, PyArray_Descr **dtypes) {
  if (operands[0] != nullptr && PyArray_ISBOOL(operands[0])) {
    PyErr_SetString(PyExc_TypeError, "Gray codes are integers, not booleans; for a code that is a "
                                     "row of bits, use decode_bits or encode_bits");
    return -1;
  }
  return PyUFunc_DefaultTypeResolver(ufunc, casting, operands, signature, dtypes);
}

template <bool Encode>
void add_ufunc(nb::module_ &module, const char *name, const char *doc) {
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
  const nb::object ufunc = checked(PyUFunc_FromFuncAndData(loops, data, types, std::size(loops), 1,
                                                           1, PyUFunc_None, name, doc, 0));
  reinterpret_cast<PyUFuncObject *>(ufunc.ptr())->type_resolver = resolve_types;
  module.attr(name) = ufunc;
}

} // namespace

void add_ufuncs(nb::module_ &module) {
  if (PyUFunc_ImportUFuncAPI() < 0) {
    throw nb::python_error();
  }
  add_ufunc<true>(
      module, "encode",
      "Binary to Gray code, in the same integer dtype. A signed dtype counts as its bit pattern.");
  add_ufunc<false>(
      module, "decode",
      "Gray code to binary, in the same integer dtype. A signed dtype counts as its bit pattern.");
}

} // namespace simdgray::python
