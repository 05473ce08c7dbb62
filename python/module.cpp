// simdgray._core: the module, sequences, and the settings of the process.
#define SIMDGRAY_IMPORTS_NUMPY
#include "binding.hpp"

namespace {

PyObject *sequence(PyObject * /*module*/, PyObject *arguments) {
  unsigned long long first = 0;
  Buffer out;
  int size = 0;
  if (PyArg_ParseTuple(arguments, "KO&i", &first, to_output, &out, &size) == 0) {
    return nullptr;
  }
  const auto fill = [&]<class T>(T) {
    return simdgray::sequence(static_cast<T>(first), out.as<T>());
  };
  without_gil([&] {
    return size == 1   ? fill(std::uint8_t{})
           : size == 2 ? fill(std::uint16_t{})
           : size == 4 ? fill(std::uint32_t{})
                       : fill(std::uint64_t{});
  });
  return Py_NewRef(Py_None);
}

PyObject *backends(PyObject * /*module*/, PyObject * /*none*/) {
  PyObject *const all = PyDict_New();
  for (std::size_t i = 0; all != nullptr && i < simdgray_backend_count(); ++i) {
    const char *const name = simdgray_backend_name(i);
    if (PyDict_SetItemString(all, name,
                             simdgray_backend_supported(name) != 0 ? Py_True : Py_False) < 0) {
      Py_DECREF(all);
      return nullptr;
    }
  }
  return all;
}

PyObject *active_backend(PyObject * /*module*/, PyObject * /*none*/) {
  return PyUnicode_FromString(simdgray_active_backend());
}

PyObject *set_backend(PyObject * /*module*/, PyObject *arguments) {
  const char *name = nullptr;
  if (PyArg_ParseTuple(arguments, "|z:set_backend", &name) == 0) {
    return nullptr;
  }
  if (const simdgray_status status = simdgray_set_backend(name); status != SIMDGRAY_OK) {
    return PyErr_Format(PyExc_ValueError, "'%s': %s", name, simdgray_status_message(status));
  }
  return Py_NewRef(Py_None);
}

PyObject *threads(PyObject * /*module*/, PyObject * /*none*/) {
  return PyLong_FromUnsignedLong(simdgray_threads());
}

PyObject *set_threads(PyObject * /*module*/, PyObject *arguments) {
  int count = 0;
  if (PyArg_ParseTuple(arguments, "i:set_threads", &count) == 0) {
    return nullptr;
  }
  if (count < 0) {
    return value_error("the number of threads cannot be negative");
  }
  simdgray_set_threads(static_cast<unsigned>(count));
  return Py_NewRef(Py_None);
}

PyMethodDef methods[] = {
    {"sequence", sequence, METH_VARARGS, nullptr},
    {"backends", backends, METH_NOARGS,
     "backends()\n--\n\nThe backends compiled in, slowest first, and whether this CPU runs each."},
    {"active_backend", active_backend, METH_NOARGS,
     "active_backend()\n--\n\nThe name of the backend in use."},
    {"set_backend", set_backend, METH_VARARGS,
     "set_backend(name=None, /)\n--\n\nSwitch the process to this backend, or to the best."},
    {"threads", threads, METH_NOARGS, "threads()\n--\n\nThe most threads that one call may use."},
    {"set_threads", set_threads, METH_VARARGS,
     "set_threads(count, /)\n--\n\nLet large calls use this many threads; 0 means one per CPU."},
    {},
};

PyModuleDef definition = {PyModuleDef_HEAD_INIT,
                          "simdgray._core",
                          nullptr,
                          -1,
                          methods,
                          nullptr,
                          nullptr,
                          nullptr,
                          nullptr};

} // namespace

PyMODINIT_FUNC PyInit__core() {
  PyObject *const module = PyModule_Create(&definition);
  if (module != nullptr &&
      (PyArray_ImportNumPyAPI() < 0 || add_ufuncs(module) < 0 ||
       PyModule_AddFunctions(module, record_methods) < 0 ||
       PyModule_AddFunctions(module, reader_methods) < 0 ||
       PyModule_AddFunctions(module, writer_methods) < 0 ||
       PyModule_AddFunctions(module, plane_methods) < 0 ||
       PyModule_AddStringConstant(module, "version", simdgray_version()) < 0)) {
    Py_DECREF(module);
    return nullptr;
  }
#ifdef Py_GIL_DISABLED
  // The module has no state, and the package locks each reader.
  if (module != nullptr) {
    PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED);
  }
#endif
  return module;
}
