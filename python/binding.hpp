// What the parts of simdgray._core share. nanobind does the functions, classes and references.
// Arrays go through NumPy's own C interface: nanobind's take a microsecond each way, and have no
// dtype objects, writeback copies or ufuncs.
#pragma once

#include <nanobind/nanobind.h>

#define NPY_NO_DEPRECATED_API NPY_1_7_API_VERSION
// Each NumPy has its own idea of the oldest that a build should serve. 1.24 added nothing.
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL simdgray_numpy_api
#ifndef SIMDGRAY_IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include <simdgray/simdgray.hpp>

#include <optional>
#include <span>
#include <string_view>

namespace simdgray::python {

namespace nb = nanobind;

void add_ufuncs(nb::module_ &module);
void add_records(nb::module_ &module);
void add_reading(nb::module_ &module);
void add_writing(nb::module_ &module);
void add_bits(nb::module_ &module);
void add_planes(nb::module_ &module);

// The format is that of PyErr_Format.
[[noreturn]] void raise(PyObject *type, const char *format, auto... arguments) {
  PyErr_Format(type, format, arguments...);
  throw nb::python_error();
}

// Takes a new reference from a function that gives null for an exception.
inline nb::object checked(auto *result) {
  if (result == nullptr) {
    throw nb::python_error();
  }
  return nb::steal(reinterpret_cast<PyObject *>(result));
}

inline void check(status result) {
  if (result < 0) {
    raise(result == SIMDGRAY_ERROR_MEMORY ? PyExc_MemoryError : PyExc_ValueError, "%s",
          simdgray_status_message(result));
  }
}

// A function of the package's own Python, which deals with the arguments that are seldom given.
nb::object helper(const char *name);

// A short call would take longer to get the GIL back than to do its work.
auto without_gil(std::size_t bytes, const auto &work) {
  constexpr std::size_t least_bytes = 32768;
  std::optional<nb::gil_scoped_release> released;
  if (bytes >= least_bytes) {
    released.emplace();
  }
  return work();
}

// Calls visit(T{}) with the unsigned integer of that size.
auto with_unsigned(std::size_t size, auto visit) {
  return size == 1   ? visit(std::uint8_t{})
         : size == 2 ? visit(std::uint16_t{})
         : size == 4 ? visit(std::uint32_t{})
                     : visit(std::uint64_t{});
}

// ---- Arrays -------------------------------------------------------------------------------------

class NdArray {
public:
  NdArray() = default;
  // For an object that is an ndarray.
  explicit NdArray(nb::object array) : object_(std::move(array)) {}

  static NdArray empty(std::span<const npy_intp> shape, int type_number);
  static NdArray empty(std::size_t length, int type_number);
  // For memory from malloc, which the array then owns.
  static NdArray owning(void *data, std::span<const npy_intp> shape, int type_number);

  // A subclass may hide something, such as a mask.
  static bool is_plain(nb::handle object) { return PyArray_CheckExact(object.ptr()); }

  explicit operator bool() const { return object_.is_valid(); }
  [[nodiscard]] const nb::object &object() const { return object_; }
  [[nodiscard]] PyArrayObject *get() const {
    return reinterpret_cast<PyArrayObject *>(object_.ptr());
  }

  [[nodiscard]] char *data() const { return PyArray_BYTES(get()); }
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::size_t item_size() const {
    return static_cast<std::size_t>(PyArray_ITEMSIZE(get()));
  }
  [[nodiscard]] std::size_t bytes() const { return size() * item_size(); }
  [[nodiscard]] std::span<const npy_intp> shape() const {
    return {PyArray_DIMS(get()), static_cast<std::size_t>(PyArray_NDIM(get()))};
  }
  [[nodiscard]] PyObject *dtype() const {
    return reinterpret_cast<PyObject *>(PyArray_DESCR(get()));
  }
  [[nodiscard]] char kind() const { return PyArray_DESCR(get())->kind; }

  // None unless the items are integers in the host's byte order.
  [[nodiscard]] std::optional<simdgray_type> integer_type() const;

  // The array itself, or a copy in C order.
  [[nodiscard]] NdArray contiguous() const;

private:
  nb::object object_;
};

int type_number_of(simdgray_type type);

// The bytes of any buffer, as records. Only a strided one is copied.
class Records {
public:
  // Raises TypeError if the items are numbers whose bytes are no records of this kind.
  Records(nb::handle buffer, std::uint64_t record_bits, bool is_big_endian);
  ~Records();
  Records(const Records &) = delete;
  Records &operator=(const Records &) = delete;

  [[nodiscard]] std::string_view bytes() const { return bytes_; }

private:
  bool borrow_bytes(nb::handle buffer);

  std::string_view bytes_;
  NdArray array_;
  Py_buffer view_;
  bool has_view_ = false;
};

// ---- Faults -------------------------------------------------------------------------------------

struct Flagged {
  std::size_t count = 0;
  std::size_t first = 0;
  std::uint8_t kinds = 0;   // of the first
  std::size_t channels = 0; // 0 if the rows have none
};

// Raises FaultError with the result.
[[noreturn]] void raise_fault(nb::handle message, nb::handle result);
nb::str describe(const Flagged &flagged);

// For a call that can be made again. run(each) returns its faults. The fault bytes cost time, so
// they are made only if they are wanted, if a row is flagged, or if the call `is_final`.
nb::object with_faults(nb::object result, std::span<const npy_intp> shape, bool return_faults,
                       bool is_final, auto run) {
  if (!return_faults && !is_final && run(nullptr).count == 0) {
    return result;
  }
  const NdArray each = NdArray::empty(shape, NPY_UINT8);
  auto *const kinds = reinterpret_cast<std::uint8_t *>(each.data());
  const faults found = run(kinds);
  if (return_faults) {
    return nb::make_tuple(result, each.object());
  }
  if (found.count != 0) {
    const auto channels = static_cast<std::size_t>(shape.size() > 1 ? shape[1] : 0);
    raise_fault(describe({found.count, found.first, kinds[found.first], channels}), result);
  }
  return result;
}

// Adds the faults of a part of a call, which begins at that row.
inline void add_faults(faults &total, const faults &part, std::size_t first_row) {
  total.first = total.count == 0 && part.count != 0 ? first_row + part.first : total.first;
  total.count += part.count;
}

} // namespace simdgray::python
