// Writing by a schema. A writer keeps no state, so each call makes its own.
#include "schemas.hpp"

#include "common/field_eraser.hpp"

namespace {

PyObject *writer_columns(PyObject * /*module*/, PyObject *arguments) {
  const char *schema = nullptr;
  if (PyArg_ParseTuple(arguments, "s:write", &schema) == 0) {
    return nullptr;
  }
  const simdgray::writer writer(schema);
  return is_made(writer) ? columns_of(writer, schema) : nullptr;
}

PyObject *writer_size(PyObject * /*module*/, PyObject *arguments) {
  const char *schema = nullptr;
  Py_ssize_t rows = 0;
  if (PyArg_ParseTuple(arguments, "sn", &schema, &rows) == 0) {
    return nullptr;
  }
  const simdgray::writer writer(schema);
  return is_made(writer) ? PyLong_FromSize_t(writer.size(static_cast<std::size_t>(rows))) : nullptr;
}

// Writes a row for each of the fault bytes. A misfit is a value that its column's type could not
// hold, as its own number plus the column's times the rows.
PyObject *write_rows(PyObject * /*module*/, PyObject *arguments) try {
  const char *schema = nullptr;
  PyObject *arrays = nullptr;
  Buffer out;
  Buffer each;
  Buffer misfits;
  if (PyArg_ParseTuple(arguments, "sOO&O&O&", &schema, &arrays, to_input, &misfits, to_output, &out,
                       to_output, &each) == 0) {
    return nullptr;
  }
  simdgray::writer writer(schema);
  if (!is_made(writer)) {
    return nullptr;
  }
  std::vector<const void *> columns(writer.columns());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    Buffer column;
    PyObject *const array = PyTuple_GetItem(arrays, static_cast<Py_ssize_t>(i));
    if (array == nullptr || to_input(array, &column) == 0) {
      return nullptr;
    }
    if (column.size != writer.values(i, each.size) * simdgray::size_of(writer.type(i))) {
      return value_error("the columns must be equally long");
    }
    columns[i] = column.data;
  }
  simdgray::faults faults{0, 0, each.as<std::uint8_t>().data()};
  const simdgray::status status =
      without_gil([&] { return writer.write(columns, each.size, out.as<char>(), &faults); });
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
    {"writer_columns", writer_columns, METH_VARARGS, nullptr},
    {"writer_size", writer_size, METH_VARARGS, nullptr},
    {"write", write_rows, METH_VARARGS, nullptr},
    {},
};
