// A schema's writer, in a capsule. Each call of Python's `write` makes its own, so it needs no
// lock.
#include "schemas.hpp"

#include "common/field_eraser.hpp"

namespace {

constexpr auto to_writer = to_held<simdgray::writer>;

PyObject *new_writer(PyObject * /*module*/, PyObject *arguments) {
  const char *schema = nullptr;
  return PyArg_ParseTuple(arguments, "s:write", &schema) != 0
             ? new_capsule<simdgray::writer>(schema)
             : nullptr;
}

PyObject *writer_size(PyObject * /*module*/, PyObject *arguments) {
  simdgray::writer *writer = nullptr;
  std::size_t rows = 0;
  return PyArg_ParseTuple(arguments, "O&n", to_writer, &writer, &rows) != 0
             ? PyLong_FromSize_t(writer->size(rows))
             : nullptr;
}

// Writes a row for each of the fault bytes. A misfit is a value that its column's type could not
// hold, as its own number plus the column's times the rows.
PyObject *write_rows(PyObject * /*module*/, PyObject *arguments) try {
  simdgray::writer *writer = nullptr;
  const char *schema = nullptr;
  PyObject *arrays = nullptr;
  Buffer out;
  Buffer each;
  Buffer misfits;
  if (PyArg_ParseTuple(arguments, "O&sOO&O&O&", to_writer, &writer, &schema, &arrays, to_input,
                       &misfits, to_output, &out, to_output, &each) == 0) {
    return nullptr;
  }
  std::vector<const void *> columns(writer->columns());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    Buffer column;
    PyObject *const array = PyTuple_GetItem(arrays, static_cast<Py_ssize_t>(i));
    if (array == nullptr || to_input(array, &column) == 0) {
      return nullptr;
    }
    if (column.size != writer->values(i, each.size) * simdgray::size_of(writer->type(i))) {
      return value_error("the columns must be equally long");
    }
    columns[i] = column.data;
  }
  simdgray::faults faults{0, 0, each.as<std::uint8_t>().data()};
  const simdgray::status status =
      without_gil([&] { return writer->write(columns, each.size, out.as<char>(), &faults); });
  if (status < 0) {
    return value_error(simdgray_status_message(status));
  }
  if (misfits.size != 0) {
    const simdgray::common::FieldEraser eraser(schema);
    for (const std::size_t place : misfits.as<std::size_t>()) {
      eraser.erase(out.as<std::uint8_t>().data(), faults.each, place / each.size,
                   place % each.size);
    }
  }
  return Py_NewRef(Py_None);
} catch (const std::bad_alloc &) {
  return memory_error();
}

} // namespace

PyMethodDef writer_methods[] = {
    {"new_writer", new_writer, METH_VARARGS, nullptr},
    {"writer_size", writer_size, METH_VARARGS, nullptr},
    {"write", write_rows, METH_VARARGS, nullptr},
    {},
};
