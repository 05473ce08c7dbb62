// A schema's reader, in a capsule.
#include "binding.hpp"
#include "cli/io/containers.hpp"

#include <algorithm>
#include <array>

namespace {

constexpr const char *capsule_name = "simdgray.reader";
constexpr std::size_t most_columns = 256;

simdgray_reader *reader_in(PyObject *capsule) {
  return static_cast<simdgray_reader *>(PyCapsule_GetPointer(capsule, capsule_name));
}

int to_reader(PyObject *capsule, void *result) {
  simdgray_reader *const reader = reader_in(capsule);
  *static_cast<simdgray_reader **>(result) = reader;
  return reader != nullptr ? 1 : 0;
}

PyObject *new_reader(PyObject * /*module*/, PyObject *arguments) {
  const char *schema = nullptr;
  if (PyArg_ParseTuple(arguments, "s:Reader", &schema) == 0) {
    return nullptr;
  }
  simdgray_reader *reader = nullptr;
  char problem[256];
  const simdgray_status status = simdgray_reader_new(schema, &reader, problem, sizeof problem);
  if (status != SIMDGRAY_OK) {
    // Through a format, which replaces a character that a quotation has cut in two.
    return status == SIMDGRAY_ERROR_SCHEMA ? PyErr_Format(PyExc_ValueError, "%s", problem)
                                           : PyErr_NoMemory();
  }
  PyObject *const capsule = PyCapsule_New(
      reader, capsule_name, [](PyObject *owner) { simdgray_reader_free(reader_in(owner)); });
  if (capsule == nullptr) {
    simdgray_reader_free(reader);
  }
  return capsule;
}

// A column's name and type, or None past the last.
PyObject *reader_column(PyObject * /*module*/, PyObject *arguments) {
  simdgray_reader *reader = nullptr;
  unsigned column = 0;
  if (PyArg_ParseTuple(arguments, "O&I", to_reader, &reader, &column) == 0) {
    return nullptr;
  }
  if (const char *const name = simdgray_reader_name(reader, column)) {
    return Py_BuildValue("si", name, simdgray_reader_type(reader, column));
  }
  return Py_NewRef(Py_None);
}

// The capacity for so many bytes, and the bits pending.
PyObject *reader_room(PyObject * /*module*/, PyObject *arguments) {
  simdgray_reader *reader = nullptr;
  Py_ssize_t size = 0;
  if (PyArg_ParseTuple(arguments, "O&n", to_reader, &reader, &size) == 0) {
    return nullptr;
  }
  return Py_BuildValue("nn", simdgray_reader_capacity(reader, static_cast<std::size_t>(size)),
                       simdgray_reader_pending(reader));
}

PyObject *reset_reader(PyObject * /*module*/, PyObject *capsule) {
  simdgray_reader *const reader = reader_in(capsule);
  if (reader == nullptr) {
    return nullptr;
  }
  simdgray_reader_reset(reader);
  return Py_NewRef(Py_None);
}

PyObject *end_frame(PyObject * /*module*/, PyObject *capsule) {
  simdgray_reader *const reader = reader_in(capsule);
  return reader != nullptr ? PyBool_FromLong(simdgray_reader_end_frame(reader)) : nullptr;
}

// The members of a `Stream`.
PyObject *describe_stream(PyObject * /*module*/, PyObject *capsule) {
  simdgray_reader *const reader = reader_in(capsule);
  simdgray_stream stream{sizeof stream, 0, 0, 0, 0, 0, 0};
  if (simdgray_reader_describe(reader, &stream) != SIMDGRAY_OK) {
    return nullptr;
  }
  return Py_BuildValue("IIKKKK", stream.record_bits, (stream.flags & SIMDGRAY_SYNC) != 0 ? 1U : 0U,
                       simdgray_reader_skipped(reader), stream.first_skipped, stream.cut,
                       stream.cut_offset);
}

// Columns that several reads fill, one after the other.
struct Table {
  simdgray_reader *reader = nullptr;
  std::array<void *, most_columns> columns{};
  std::uint8_t *each = nullptr;
  std::size_t capacity = SIZE_MAX;
  std::size_t rows = 0;
  std::size_t flagged = 0;
  std::size_t first_flagged = SIZE_MAX;

  [[nodiscard]] std::size_t size_of(std::size_t column) const {
    return simdgray::size_of(simdgray_reader_type(reader, column));
  }

  // False, with an exception set, on failure.
  bool take(PyObject *arrays, const Buffer &faults) {
    each = faults.as<std::uint8_t>().data();
    capacity = each != nullptr ? faults.size : capacity;
    for (std::size_t i = 0; i < simdgray_reader_columns(reader); ++i) {
      Buffer column;
      PyObject *const array = PyTuple_GetItem(arrays, static_cast<Py_ssize_t>(i));
      if (array == nullptr || to_output(array, &column) == 0) {
        return false;
      }
      columns[i] = column.data;
      capacity = std::min(capacity, column.size / size_of(i));
    }
    return true;
  }

  simdgray_status read(std::span<const char> bytes) {
    std::size_t added = 0;
    simdgray_faults faults{0, SIZE_MAX, each != nullptr ? each + rows : nullptr};
    const simdgray_status status = simdgray_read(reader, bytes.data(), bytes.size(), columns.data(),
                                                 capacity - rows, &added, &faults);
    for (std::size_t i = 0; i < simdgray_reader_columns(reader); ++i) {
      columns[i] = static_cast<char *>(columns[i]) + added * size_of(i);
    }
    first_flagged = flagged == 0 ? rows + faults.first : first_flagged;
    flagged += faults.count;
    rows += added;
    return status;
  }
};

// Returns the number of rows, the number flagged, and the first of those. The bytes may be frames
// of given lengths; those that are cut short are then marked.
PyObject *read_rows(PyObject * /*module*/, PyObject *arguments) {
  Table table;
  Buffer in;
  PyObject *arrays = nullptr;
  Buffer each;
  Buffer lengths;
  Buffer cut;
  if (PyArg_ParseTuple(arguments, "O&O&OO&|O&O&", to_reader, &table.reader, to_input, &in, &arrays,
                       to_output, &each, to_input, &lengths, to_output, &cut) == 0 ||
      !table.take(arrays, each)) {
    return nullptr;
  }
  const simdgray_status status = without_gil([&] {
    std::span<const char> bytes = in.as<const char>();
    simdgray_status latest = lengths.data == nullptr ? table.read(bytes) : SIMDGRAY_OK;
    for (std::size_t i = 0; i < std::min(lengths.as<std::size_t>().size(), cut.size) && latest >= 0;
         ++i) {
      const std::size_t length = std::min(lengths.as<std::size_t>()[i], bytes.size());
      latest = table.read(bytes.first(length));
      cut.as<bool>()[i] = simdgray_reader_end_frame(table.reader) != 0;
      bytes = bytes.subspan(length);
    }
    return latest;
  });
  return status < 0 ? value_error(simdgray_status_message(status))
                    : Py_BuildValue("nnn", table.rows, table.flagged, table.first_flagged);
}

// Gives back the end of an array that nobody else has seen. A view would hold on to it, and a copy
// takes as long as the reading did.
PyObject *shorten(PyObject * /*module*/, PyObject *arguments) {
  PyArrayObject *array = nullptr;
  Py_ssize_t length = 0;
  if (PyArg_ParseTuple(arguments, "O!n", &PyArray_Type, &array, &length) == 0) {
    return nullptr;
  }
  npy_intp items = length;
  PyArray_Dims shape{&items, 1};
  return PyArray_Resize(array, &shape, 0, NPY_CORDER);
}

// The name of the container that these bytes begin, or None.
PyObject *container_name(PyObject * /*module*/, PyObject *array) {
  Buffer in;
  if (to_input(array, &in) == 0) {
    return nullptr;
  }
  const auto *const found = simdgray::cli::find_container({in.as<char>().data(), in.size});
  return Py_BuildValue("z", found != nullptr ? found->name : nullptr);
}

} // namespace

PyMethodDef reader_methods[] = {
    {"new_reader", new_reader, METH_VARARGS, nullptr},
    {"reader_column", reader_column, METH_VARARGS, nullptr},
    {"reader_room", reader_room, METH_VARARGS, nullptr},
    {"reset_reader", reset_reader, METH_O, nullptr},
    {"end_frame", end_frame, METH_O, nullptr},
    {"describe_stream", describe_stream, METH_O, nullptr},
    {"read", read_rows, METH_VARARGS, nullptr},
    {"shorten", shorten, METH_VARARGS, nullptr},
    {"container_name", container_name, METH_O, nullptr},
    {},
};
