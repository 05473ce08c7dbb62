// A schema's reader, in a capsule.
#include "binding.hpp"
#include "common/containers.hpp"
#include "common/parsed_schema.hpp"
#include "common/stream_end.hpp"
#include "common/text_encoding.hpp"

#include <algorithm>
#include <array>

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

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
                                           : memory_error();
  }
  PyObject *const capsule = PyCapsule_New(
      reader, capsule_name, [](PyObject *owner) { simdgray_reader_free(reader_in(owner)); });
  if (capsule == nullptr) {
    simdgray_reader_free(reader);
  }
  return capsule;
}

// A column's name and type and whether it is per scan, or None past the last.
PyObject *reader_column(PyObject * /*module*/, PyObject *arguments) {
  simdgray_reader *reader = nullptr;
  unsigned column = 0;
  if (PyArg_ParseTuple(arguments, "O&I", to_reader, &reader, &column) == 0) {
    return nullptr;
  }
  if (const char *const name = simdgray_reader_name(reader, column)) {
    return Py_BuildValue("siN", name, simdgray_reader_type(reader, column),
                         PyBool_FromLong(simdgray_reader_per_scan(reader, column)));
  }
  return Py_NewRef(Py_None);
}

// Of a schema that a reader has taken; 0 without the statement, which differs from 1 in its shapes.
PyObject *channels_of(PyObject * /*module*/, PyObject *arguments) {
  const char *schema = nullptr;
  if (PyArg_ParseTuple(arguments, "s", &schema) == 0) {
    return nullptr;
  }
  try {
    return PyLong_FromUnsignedLong(simdgray::common::parsed(schema).channels);
  } catch (const std::bad_alloc &) {
    return memory_error();
  }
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
  return Py_BuildValue("INKK", stream.record_bits,
                       PyBool_FromLong((stream.flags & SIMDGRAY_BIG_ENDIAN) != 0 ? 1 : 0),
                       simdgray_reader_skipped(reader), stream.first_skipped);
}

// The members of a StreamEnd, after so many bytes.
PyObject *judge_end(PyObject * /*module*/, PyObject *arguments) {
  simdgray_reader *reader = nullptr;
  unsigned long long size = 0;
  if (PyArg_ParseTuple(arguments, "O&K", to_reader, &reader, &size) == 0) {
    return nullptr;
  }
  const simdgray::common::StreamEnd end = simdgray::common::judge_end(reader, size);
  return Py_BuildValue("KKiKN", end.skipped, end.first_skipped, end.cut, end.cut_offset,
                       PyBool_FromLong(end.lacks_records ? 1 : 0));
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
  [[nodiscard]] std::size_t rows_in_value(std::size_t column) const {
    return simdgray_reader_per_scan(reader, column) != 0 ? simdgray_reader_channels(reader) : 1;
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
      columns[i] = static_cast<char *>(column.data) +
                   std::min(rows / rows_in_value(i) * size_of(i), column.size);
      capacity = std::min(capacity, column.size / size_of(i) * rows_in_value(i));
    }
    rows = std::min(rows, capacity);
    return true;
  }

  simdgray_status read(std::span<const char> bytes) {
    std::size_t added = 0;
    simdgray_faults faults{0, SIZE_MAX, each != nullptr ? each + rows : nullptr};
    const simdgray_status status = simdgray_read(reader, bytes.data(), bytes.size(), columns.data(),
                                                 capacity - rows, &added, &faults);
    for (std::size_t i = 0; i < simdgray_reader_columns(reader); ++i) {
      columns[i] = static_cast<char *>(columns[i]) + added / rows_in_value(i) * size_of(i);
    }
    first_flagged = flagged == 0 ? rows + faults.first : first_flagged;
    flagged += faults.count;
    rows += added;
    return status;
  }
};

// Adds to the rows that the arrays hold. Returns their new number, how many of the added ones are
// flagged, and the first of those. The bytes may be frames of given lengths; those that are cut
// short are then marked.
PyObject *read_rows(PyObject * /*module*/, PyObject *arguments) {
  Table table;
  Buffer in;
  PyObject *arrays = nullptr;
  Buffer each;
  Buffer lengths;
  Buffer cut;
  if (PyArg_ParseTuple(arguments, "O&O&OO&n|O&O&", to_reader, &table.reader, to_input, &in, &arrays,
                       to_output, &each, &table.rows, to_input, &lengths, to_output, &cut) == 0 ||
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
      cut.as<bool>()[i] = simdgray::common::end_datagram(table.reader);
      bytes = bytes.subspan(length);
    }
    return latest;
  });
  return status < 0 ? value_error(simdgray_status_message(status))
                    : Py_BuildValue("nnn", table.rows, table.flagged, table.first_flagged);
}

// NumPy asks for huge pages for a new array, but not for one that grows. Faulting in small ones
// takes longer than the reading does.
void ask_for_huge_pages([[maybe_unused]] PyArrayObject *array) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t least = std::size_t{4} << 20;
  if (const auto size = static_cast<std::size_t>(PyArray_NBYTES(array)); size >= least) {
    // With its first page too, or the system could no longer move the mapping as a whole.
    const std::size_t into_page = reinterpret_cast<std::uintptr_t>(PyArray_DATA(array)) %
                                  static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
    madvise(PyArray_BYTES(array) - into_page, into_page + size, MADV_HUGEPAGE);
  }
#endif
}

// For an array that nobody else has seen. The system moves a large one without copying it.
PyObject *resize(PyObject * /*module*/, PyObject *arguments) {
  PyArrayObject *array = nullptr;
  Py_ssize_t length = 0;
  if (PyArg_ParseTuple(arguments, "O!n", &PyArray_Type, &array, &length) == 0) {
    return nullptr;
  }
  npy_intp items = length;
  PyArray_Dims shape{&items, 1};
  PyArray_CLEARFLAGS(array, NPY_ARRAY_WRITEABLE); // which spares the new items being zeroed
  PyObject *const none = PyArray_Resize(array, &shape, 0, NPY_CORDER);
  PyArray_ENABLEFLAGS(array, NPY_ARRAY_WRITEABLE);
  ask_for_huge_pages(array);
  return none;
}

// The name of the container that these bytes begin, or None.
PyObject *container_name(PyObject * /*module*/, PyObject *array) {
  Buffer in;
  if (to_input(array, &in) == 0) {
    return nullptr;
  }
  const auto *const found = simdgray::common::find_container({in.as<char>().data(), in.size});
  return Py_BuildValue("z", found != nullptr ? found->name : nullptr);
}

// Python's name for the encoding of a text that begins with these bytes, and the length of its
// mark.
PyObject *text_codec(PyObject * /*module*/, PyObject *array) {
  Buffer in;
  if (to_input(array, &in) == 0) {
    return nullptr;
  }
  constexpr const char *codecs[] = {"utf-8", "utf-16-le", "utf-16-be", nullptr}; // as in Encoding
  const auto [encoding, mark] = simdgray::common::detect_encoding({in.as<char>().data(), in.size});
  return Py_BuildValue("zn", codecs[static_cast<std::size_t>(encoding)], mark.size());
}

} // namespace

PyMethodDef reader_methods[] = {
    {"new_reader", new_reader, METH_VARARGS, nullptr},
    {"reader_column", reader_column, METH_VARARGS, nullptr},
    {"channels_of", channels_of, METH_VARARGS, nullptr},
    {"reader_room", reader_room, METH_VARARGS, nullptr},
    {"reset_reader", reset_reader, METH_O, nullptr},
    {"end_frame", end_frame, METH_O, nullptr},
    {"describe_stream", describe_stream, METH_O, nullptr},
    {"judge_end", judge_end, METH_VARARGS, nullptr},
    {"read", read_rows, METH_VARARGS, nullptr},
    {"resize", resize, METH_VARARGS, nullptr},
    {"container_name", container_name, METH_O, nullptr},
    {"text_codec", text_codec, METH_O, nullptr},
    {},
};
