// Layouts, and the three conversions of records.
#include "binding.hpp"

#include <cstring>

namespace {

using simdgray::layout;

// Returns the layout as bytes for `to_layout`, its record size, and a bit for each type that fits.
PyObject *compile_layout(PyObject * /*module*/, PyObject *members) {
  layout l;
  if (PyArg_ParseTuple(members, "IIIIIKKKLKKK", &l.bits, &l.shift, &l.word_bytes, &l.word_offset,
                       &l.stride, &l.flags, &l.invert, &l.steps, &l.zero, &l.status_mask,
                       &l.status_ok, &l.parity_mask) == 0) {
    return nullptr;
  }
  if (const char *const problem = l.problem()) {
    return value_error(problem);
  }
  unsigned types = 0;
  for (int type = SIMDGRAY_U8; type <= SIMDGRAY_I64; ++type) {
    types |= l.fits(static_cast<simdgray_type>(type)) ? 1U << type : 0;
  }
  PyObject *const packed = PyBytes_FromStringAndSize(reinterpret_cast<const char *>(&l), sizeof l);
  return Py_BuildValue("NKI", packed, l.record_size(), types);
}

int to_layout(PyObject *compiled, void *result) {
  if (PyBytes_Size(compiled) != sizeof(layout)) {
    PyErr_SetString(PyExc_TypeError, "expected a compiled layout");
    return 0;
  }
  std::memcpy(result, PyBytes_AsString(compiled), sizeof(layout));
  return 1;
}

PyObject *count_records(PyObject * /*module*/, PyObject *arguments) {
  layout format;
  Py_ssize_t bytes = 0;
  if (PyArg_ParseTuple(arguments, "O&n", to_layout, &format, &bytes) == 0) {
    return nullptr;
  }
  if (const std::optional<std::size_t> count = format.count(static_cast<std::size_t>(bytes))) {
    return PyLong_FromSize_t(*count);
  }
  const auto size = static_cast<Py_ssize_t>(format.record_size());
  return PyErr_Format(PyExc_ValueError, "partial record at offset %zd: %zd of its %zd bytes",
                      bytes / size * size, bytes % size, size);
}

int to_max_step(PyObject *number, void *result) {
  PyObject *const integer = PyNumber_Index(number);
  if (integer == nullptr) {
    return 0;
  }
  *static_cast<std::uint64_t *>(result) = PyLong_AsUnsignedLongLong(integer);
  Py_DECREF(integer);
  if (PyErr_Occurred() != nullptr) {
    PyErr_Clear();
    PyErr_Format(PyExc_ValueError, "max_step must be from 0 to 2**64 - 1, not %S", number);
    return 0;
  }
  return 1;
}

// The arguments of every conversion of records.
struct Call {
  layout format;
  Buffer in;
  Buffer out;
  Buffer each;
  unsigned type = 0;
  simdgray_tracker tracker{};

  bool parse(PyObject *arguments) {
    return PyArg_ParseTuple(arguments, "O&O&O&O&I", to_layout, &format, to_input, &in, to_output,
                            &out, to_output, &each, &type) != 0;
  }

  bool parse_tracking(PyObject *arguments) {
    type = SIMDGRAY_I64;
    return PyArg_ParseTuple(arguments, "O&O&O&O&O&(LKK)", to_layout, &format, to_input, &in,
                            to_output, &out, to_output, &each, to_max_step, &tracker.max_step,
                            &tracker.position, &tracker.reading, &tracker.started) != 0;
  }

  // Returns the number of faults, the first, and the tracker's state.
  PyObject *run(const Buffer &records, const Buffer &values, auto convert) {
    const auto value_type = static_cast<simdgray_type>(type);
    const std::size_t n = values.size / simdgray::size_of(value_type);
    if (format.count(records.size) != n || (each.data != nullptr && each.size != n)) {
      return value_error("out does not have one item for each item of the input");
    }
    const simdgray_layout whole = format;
    simdgray_faults faults{0, 0, each.as<std::uint8_t>().data()};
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
                 return simdgray_decode_records(format, call.in.data, n, call.out.data, type,
                                                faults);
               });
}

PyObject *encode_records(PyObject * /*module*/, PyObject *arguments) {
  Call call;
  return !call.parse(arguments)
             ? nullptr
             : call.run(call.out, call.in, [&](auto format, auto type, auto n, auto faults) {
                 return simdgray_encode_records(format, call.in.data, type, n, call.out.data,
                                                faults);
               });
}

PyObject *track_records(PyObject * /*module*/, PyObject *arguments) {
  Call call;
  if (!call.parse_tracking(arguments)) {
    return nullptr;
  }
  return call.run(call.in, call.out, [&](auto format, auto /*type*/, auto n, auto faults) {
    return simdgray_track_records(format, &call.tracker, call.in.data, n,
                                  call.out.as<std::int64_t>().data(), faults);
  });
}

} // namespace

PyMethodDef record_methods[] = {
    {"compile_layout", compile_layout, METH_VARARGS, nullptr},
    {"count_records", count_records, METH_VARARGS, nullptr},
    {"decode_records", decode_records, METH_VARARGS, nullptr},
    {"encode_records", encode_records, METH_VARARGS, nullptr},
    {"track_records", track_records, METH_VARARGS, nullptr},
    {},
};
