// A schema's reader, in a capsule.
#include "schemas.hpp"

#include "common/containers.hpp"
#include "common/stream_end.hpp"
#include "common/text_encoding.hpp"

#include <algorithm>
#include <array>

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace {

constexpr std::size_t most_columns = 256;
constexpr auto reader_in = held_in<simdgray::reader>;
constexpr auto to_reader = to_held<simdgray::reader>;

PyObject *new_reader(PyObject * /*module*/, PyObject *arguments) {
  const char *schema = nullptr;
  return PyArg_ParseTuple(arguments, "s:Reader", &schema) != 0
             ? new_capsule<simdgray::reader>(schema)
             : nullptr;
}

PyObject *capacity(PyObject * /*module*/, PyObject *arguments) {
  simdgray::reader *reader = nullptr;
  std::size_t size = 0;
  return PyArg_ParseTuple(arguments, "O&n", to_reader, &reader, &size) != 0
             ? PyLong_FromSize_t(reader->capacity(size))
             : nullptr;
}

PyObject *reset_reader(PyObject * /*module*/, PyObject *capsule) {
  simdgray::reader *const reader = reader_in(capsule);
  if (reader == nullptr) {
    return nullptr;
  }
  reader->reset();
  return Py_NewRef(Py_None);
}

PyObject *end_frame(PyObject * /*module*/, PyObject *capsule) {
  simdgray::reader *const reader = reader_in(capsule);
  return reader != nullptr ? PyBool_FromLong(long{reader->end_frame()}) : nullptr;
}

// The members of a `Stream`.
PyObject *describe_stream(PyObject * /*module*/, PyObject *capsule) {
  const simdgray::reader *const reader = reader_in(capsule);
  if (reader == nullptr) {
    return nullptr;
  }
  const simdgray_stream stream = reader->describe();
  return Py_BuildValue("INnKK", stream.record_bits,
                       PyBool_FromLong((stream.flags & SIMDGRAY_BIG_ENDIAN) != 0 ? 1 : 0),
                       reader->pending(), reader->skipped(), stream.first_skipped);
}

// The members of a StreamEnd, after so many bytes.
PyObject *judge_end(PyObject * /*module*/, PyObject *arguments) {
  simdgray::reader *reader = nullptr;
  unsigned long long size = 0;
  if (PyArg_ParseTuple(arguments, "O&K", to_reader, &reader, &size) == 0) {
    return nullptr;
  }
  const simdgray::common::StreamEnd end = simdgray::common::judge_end(*reader, size);
  return Py_BuildValue("KKiKN", end.skipped, end.first_skipped, end.cut, end.cut_offset,
                       PyBool_FromLong(end.lacks_records ? 1 : 0));
}

// Columns that several reads fill, one after the other.
struct Table {
  simdgray::reader *reader = nullptr;
  std::array<void *, most_columns> columns{};
  std::uint8_t *each = nullptr;
  std::size_t capacity = SIZE_MAX;
  std::size_t rows = 0;
  std::size_t flagged = 0;
  std::size_t first_flagged = SIZE_MAX;

  [[nodiscard]] std::size_t size_of(std::size_t column) const {
    return simdgray::size_of(reader->type(column));
  }

  // False, with an exception set, on failure.
  bool take(PyObject *arrays, const Buffer &faults) {
    each = faults.as<std::uint8_t>().data();
    capacity = each != nullptr ? faults.size : capacity;
    for (std::size_t i = 0; i < reader->columns(); ++i) {
      Buffer column;
      PyObject *const array = PyTuple_GetItem(arrays, static_cast<Py_ssize_t>(i));
      if (array == nullptr || to_output(array, &column) == 0) {
        return false;
      }
      columns[i] = static_cast<char *>(column.data) +
                   std::min(reader->values(i, rows) * size_of(i), column.size);
      const std::size_t rows_in_value = reader->per_scan(i) ? reader->channels() : 1;
      capacity = std::min(capacity, column.size / size_of(i) * rows_in_value);
    }
    rows = std::min(rows, capacity);
    return true;
  }

  simdgray_status read(std::span<const char> bytes) {
    std::size_t added = 0;
    simdgray_faults faults{0, SIZE_MAX, each != nullptr ? each + rows : nullptr};
    const simdgray_status status = simdgray_read(reader->get(), bytes.data(), bytes.size(),
                                                 columns.data(), capacity - rows, &added, &faults);
    for (std::size_t i = 0; i < reader->columns(); ++i) {
      columns[i] = static_cast<char *>(columns[i]) + reader->values(i, added) * size_of(i);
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
      cut.as<bool>()[i] = simdgray::common::end_datagram(*table.reader);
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
    {"capacity", capacity, METH_VARARGS, nullptr},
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
