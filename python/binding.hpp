// What the parts of simdgray._core share. They take contiguous NumPy arrays, which the package
// makes: Python 3.10's stable ABI has no buffers.
#pragma once

#include <Python.h>

// One wheel serves every Python, whichever one's headers built it. Those of 3.12 let these macros
// leave out a reference that older ones need. Those of 3.13 break the formats with # for them.
#undef Py_RETURN_NONE
#undef Py_RETURN_TRUE
#undef Py_RETURN_FALSE
#undef Py_RETURN_NOTIMPLEMENTED
#undef Py_RETURN_RICHCOMPARE

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
// Each NumPy has its own idea of the oldest that a build should serve. 1.24 added nothing.
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL simdgray_numpy_api
#ifndef SIMDGRAY_IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include <simdgray/simdgray.hpp>

extern PyMethodDef record_methods[];
extern PyMethodDef reader_methods[];
extern PyMethodDef writer_methods[];
extern PyMethodDef plane_methods[];

// Adds `encode` and `decode`. Returns -1, with an exception set, on failure.
int add_ufuncs(PyObject *module);

struct Buffer {
  void *data = nullptr;
  std::size_t size = 0;

  template <class T>
  [[nodiscard]] std::span<T> as() const {
    return {static_cast<T *>(data), size / sizeof(T)};
  }
};

// Converters for "O&", which return 0 on failure. None gives an empty Buffer.
inline int to_input(PyObject *object, void *result) {
  if (object == Py_None) {
    return 1;
  }
  auto *const array = reinterpret_cast<PyArrayObject *>(object);
  if (!PyArray_Check(object) || !PyArray_IS_C_CONTIGUOUS(array)) {
    PyErr_SetString(PyExc_TypeError, "expected a contiguous array");
    return 0;
  }
  *static_cast<Buffer *>(result) = {PyArray_DATA(array),
                                    static_cast<std::size_t>(PyArray_NBYTES(array))};
  return 1;
}

inline int to_output(PyObject *object, void *result) {
  if (PyArray_Check(object) && !PyArray_ISWRITEABLE(reinterpret_cast<PyArrayObject *>(object))) {
    PyErr_SetString(PyExc_TypeError, "out must be a read-write buffer");
    return 0;
  }
  return to_input(object, result);
}

auto without_gil(auto work) {
  PyThreadState *const state = PyEval_SaveThread();
  const auto result = work();
  PyEval_RestoreThread(state);
  return result;
}

inline PyObject *value_error(const char *message) {
  PyErr_SetString(PyExc_ValueError, message);
  return nullptr;
}

inline PyObject *memory_error() {
  PyErr_SetString(PyExc_MemoryError, simdgray_status_message(SIMDGRAY_ERROR_MEMORY));
  return nullptr;
}
