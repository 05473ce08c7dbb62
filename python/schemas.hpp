// What the bindings of a reader and of a writer share.
#pragma once

#include "binding.hpp"
#include "common/parsed_schema.hpp"

template <class Made>
constexpr const char *capsule_name =
    std::is_same_v<Made, simdgray::reader> ? "simdgray.reader" : "simdgray.writer";

// Null, with an exception set, if it holds something else.
template <class Made>
Made *held_in(PyObject *capsule) {
  return static_cast<Made *>(PyCapsule_GetPointer(capsule, capsule_name<Made>));
}

template <class Made>
int to_held(PyObject *capsule, void *result) {
  return (*static_cast<Made **>(result) = held_in<Made>(capsule)) != nullptr ? 1 : 0;
}

// False, with an exception set, if it could not be made.
bool is_made(const auto &made) {
  if (!made) {
    // Through a format, which replaces a character that a quotation has cut in two.
    PyErr_Format(std::string_view(made.problem()).starts_with("line ") ? PyExc_ValueError
                                                                       : PyExc_MemoryError,
                 "%s", made.problem());
  }
  return bool(made);
}

// The channels, or 0 without the statement; the rows of a fixed frame, or 0; and for each column
// its name, its type and whether it is per scan.
PyObject *columns_of(const auto &made, const char *schema) try {
  const simdgray::schema::Schema parsed = simdgray::common::parsed(schema);
  PyObject *const columns = PyTuple_New(static_cast<Py_ssize_t>(made.columns()));
  for (std::size_t i = 0; columns != nullptr && i < made.columns(); ++i) {
    PyObject *const column =
        Py_BuildValue("sii", made.name(i), made.type(i), int{made.per_scan(i)});
    if (column == nullptr || PyTuple_SetItem(columns, static_cast<Py_ssize_t>(i), column) < 0) {
      Py_DECREF(columns);
      return nullptr;
    }
  }
  const unsigned long long count = parsed.frame.count;
  return Py_BuildValue("IKN", parsed.channels, count, columns);
} catch (const std::bad_alloc &) {
  return memory_error();
}

// Returns a reader or a writer in a capsule, and what `columns_of` does.
template <class Made>
PyObject *new_capsule(const char *schema) {
  auto *const made = new (std::nothrow) Made(schema);
  if (made == nullptr) {
    return memory_error();
  }
  const auto destroy = [](PyObject *owner) { delete held_in<Made>(owner); };
  PyObject *const capsule =
      is_made(*made) ? PyCapsule_New(made, capsule_name<Made>, destroy) : nullptr;
  if (capsule == nullptr) {
    delete made;
    return nullptr;
  }
  return Py_BuildValue("NN", capsule, columns_of(*made, schema));
}
