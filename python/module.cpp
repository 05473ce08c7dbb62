// simdgray._core: the library over Python buffers. The package around it makes the arrays.
#include "ufuncs.hpp"

#include <simdgray/simdgray.hpp>

namespace {

using simdgray::layout;

// Filled by PyArg_ParseTuple. While it is held, its owner cannot resize or free the memory.
struct Buffer : Py_buffer {
  Buffer() : Py_buffer{} {}
  ~Buffer() { PyBuffer_Release(this); }
  Buffer(const Buffer &) = delete;
  Buffer &operator=(const Buffer &) = delete;

  [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(len); }
  template <class T>
  [[nodiscard]] std::span<T> as() const {
    return {static_cast<T *>(buf), size() / sizeof(T)};
  }
};

auto without_gil(auto work) {
  PyThreadState *const state = PyEval_SaveThread();
  const auto result = work();
  PyEval_RestoreThread(state);
  return result;
}

PyObject *value_error(const char *message) {
  PyErr_SetString(PyExc_ValueError, message);
  return nullptr;
}

// For "O&", from a tuple of the members. Returns 0 on failure.
int to_layout(PyObject *members, void *result) {
  layout &l = *static_cast<layout *>(result);
  if (PyArg_Parse(members, "(IIIIIKKKLKKK)", &l.bits, &l.shift, &l.word_bytes, &l.word_offset,
                  &l.stride, &l.flags, &l.invert, &l.steps, &l.zero, &l.status_mask, &l.status_ok,
                  &l.parity_mask) == 0) {
    return 0;
  }
  if (const char *const problem = l.problem()) {
    value_error(problem);
    return 0;
  }
  return 1;
}

PyObject *describe(PyObject * /*module*/, PyObject *members) {
  layout format;
  if (to_layout(members, &format) == 0) {
    return nullptr;
  }
  unsigned types = 0;
  for (int type = SIMDGRAY_U8; type <= SIMDGRAY_I64; ++type) {
    types |= format.fits(static_cast<simdgray_type>(type)) ? 1U << type : 0;
  }
  return Py_BuildValue("KI", format.record_size(), types);
}

PyObject *count_records(PyObject * /*module*/, PyObject *arguments) {
  layout format;
  Buffer records;
  if (PyArg_ParseTuple(arguments, "O&y*", to_layout, &format, &records) == 0) {
    return nullptr;
  }
  if (const std::optional<std::size_t> count = format.count(records.size())) {
    return PyLong_FromSize_t(*count);
  }
  const auto size = static_cast<std::size_t>(format.record_size());
  return PyErr_Format(PyExc_ValueError, "partial record at offset %zu: %zu of its %zu bytes",
                      records.size() / size * size, records.size() % size, size);
}

// The arguments of every conversion of records. An empty `each` stands for none.
struct Call {
  layout format;
  Buffer in;
  Buffer out;
  Buffer each;
  unsigned type = 0;
  simdgray_tracker tracker{};

  bool parse(PyObject *arguments) {
    return PyArg_ParseTuple(arguments, "O&y*w*w*I|(KLKK)", to_layout, &format, &in, &out, &each,
                            &type, &tracker.max_step, &tracker.position, &tracker.reading,
                            &tracker.started) != 0;
  }

  // Returns the number of faults, the first, and the tracker's state.
  PyObject *run(const Buffer &records, const Buffer &values, auto convert) {
    const auto value_type = static_cast<simdgray_type>(type);
    const std::size_t n = values.size() / simdgray::size_of(value_type);
    if (format.count(records.size()) != n || (each.size() != 0 && each.size() != n)) {
      return value_error("out does not have one item for each item of the input");
    }
    const simdgray_layout whole = format;
    simdgray_faults faults{0, 0, each.size() != 0 ? each.as<std::uint8_t>().data() : nullptr};
    const simdgray_status status =
        without_gil([&] { return convert(&whole, value_type, n, &faults); });
    return status < 0 ? value_error(simdgray_status_message(status))
                      : Py_BuildValue("nn(LKK)", faults.count, faults.first, tracker.position,
                                      tracker.reading, tracker.started);
  }
};

PyObject *decode_records(PyObject * /*module*/, PyObject *arguments) {
  Call call;
  return !call.parse(arguments)
             ? nullptr
             : call.run(call.in, call.out, [&](auto format, auto type, auto n, auto faults) {
                 return simdgray_decode_records(format, call.in.buf, n, call.out.buf, type, faults);
               });
}

PyObject *encode_records(PyObject * /*module*/, PyObject *arguments) {
  Call call;
  return !call.parse(arguments)
             ? nullptr
             : call.run(call.out, call.in, [&](auto format, auto type, auto n, auto faults) {
                 return simdgray_encode_records(format, call.in.buf, type, n, call.out.buf, faults);
               });
}

PyObject *track_records(PyObject * /*module*/, PyObject *arguments) {
  Call call;
  if (!call.parse(arguments)) {
    return nullptr;
  }
  call.type = SIMDGRAY_I64;
  return call.run(call.in, call.out, [&](auto format, auto /*type*/, auto n, auto faults) {
    return simdgray_track_records(format, &call.tracker, call.in.buf, n,
                                  call.out.as<std::int64_t>().data(), faults);
  });
}

PyObject *sequence(PyObject * /*module*/, PyObject *arguments) {
  unsigned long long first = 0;
  Buffer out;
  int size = 0;
  if (PyArg_ParseTuple(arguments, "Kw*i", &first, &out, &size) == 0) {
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
  Py_RETURN_NONE;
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
  Py_RETURN_NONE;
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
  Py_RETURN_NONE;
}

PyMethodDef methods[] = {
    {"describe", describe, METH_O, "A layout's record size, and a bit for each type that fits."},
    {"count_records", count_records, METH_VARARGS, nullptr},
    {"decode_records", decode_records, METH_VARARGS, nullptr},
    {"encode_records", encode_records, METH_VARARGS, nullptr},
    {"track_records", track_records, METH_VARARGS, nullptr},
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
      (add_ufuncs(module) < 0 ||
       PyModule_AddStringConstant(module, "version", simdgray_version()) < 0)) {
    Py_DECREF(module);
    return nullptr;
  }
  return module;
}
