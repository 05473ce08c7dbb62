// Arrays, buffers and faults, as they pass between Python and the library.
#include "binding.hpp"
#include "fault_names.hpp"

#include <cstdlib>
#include <string>

namespace simdgray::python {

nb::object helper(const char *name) {
  return nb::module_::import_("simdgray._arguments").attr(name);
}

int type_number_of(simdgray_type type) {
  constexpr int numbers[] = {NPY_UINT8, NPY_UINT16, NPY_UINT32, NPY_UINT64,
                             NPY_INT8,  NPY_INT16,  NPY_INT32,  NPY_INT64};
  return numbers[type];
}

NdArray NdArray::empty(std::span<const npy_intp> shape, int type_number) {
  return NdArray(
      checked(PyArray_SimpleNew(static_cast<int>(shape.size()), shape.data(), type_number)));
}

NdArray NdArray::empty(std::size_t length, int type_number) {
  const auto items = static_cast<npy_intp>(length);
  return empty({&items, 1}, type_number);
}

NdArray NdArray::owning(void *data, std::span<const npy_intp> shape, int type_number) {
  nb::capsule owner(data, [](void *memory) noexcept { std::free(memory); });
  NdArray made(checked(
      PyArray_SimpleNewFromData(static_cast<int>(shape.size()), shape.data(), type_number, data)));
  if (PyArray_SetBaseObject(made.get(), owner.release().ptr()) < 0) {
    throw nb::python_error();
  }
  return made;
}

std::size_t NdArray::size() const {
  std::size_t count = 1;
  for (const npy_intp length : shape()) {
    count *= static_cast<std::size_t>(length);
  }
  return count;
}

std::optional<simdgray_type> NdArray::integer_type() const {
  if ((kind() != 'u' && kind() != 'i') || !PyArray_ISNOTSWAPPED(get())) {
    return std::nullopt;
  }
  return static_cast<simdgray_type>((kind() == 'i' ? SIMDGRAY_I8 : SIMDGRAY_U8) +
                                    std::countr_zero(item_size()));
}

NdArray NdArray::contiguous() const {
  return PyArray_IS_C_CONTIGUOUS(get()) ? *this
                                        : NdArray(checked(PyArray_NewCopy(get(), NPY_CORDER)));
}

bool Records::borrow_bytes(nb::handle buffer) {
  if (PyBytes_CheckExact(buffer.ptr())) {
    const auto bytes = nb::borrow<nb::bytes>(buffer);
    bytes_ = {bytes.c_str(), bytes.size()};
    return true;
  }
  if (PyArray_Check(buffer.ptr())) {
    return false;
  }
  if (PyObject_GetBuffer(buffer.ptr(), &view_, PyBUF_FULL_RO) < 0) {
    throw nb::python_error();
  }
  has_view_ = view_.itemsize == 1 && PyBuffer_IsContiguous(&view_, 'C') != 0;
  bytes_ = {static_cast<const char *>(view_.buf), static_cast<std::size_t>(view_.len)};
  if (!has_view_) {
    PyBuffer_Release(&view_);
  }
  return has_view_;
}

Records::Records(nb::handle buffer, std::uint64_t record_bits, bool is_big_endian) {
  if (borrow_bytes(buffer)) {
    return;
  }
  NdArray array = NdArray::is_plain(buffer) ? NdArray(nb::borrow(buffer)) : NdArray();
  if (!array || !array.integer_type()) {
    array = NdArray(helper("as_array")(buffer));
  }
  // The bytes of a big-endian number are no little-endian record. The reverse is how NumPy's
  // default dtypes see a big-endian capture, so that passes.
  const bool are_bytes = array.item_size() == 1 || array.kind() == 'V' || array.kind() == 'S';
  const bool are_records = (array.kind() == 'u' || array.kind() == 'i') &&
                           8 * array.item_size() == record_bits &&
                           (is_big_endian || PyArray_DESCR(array.get())->byteorder != '>');
  if (!are_bytes && !are_records) {
    helper("refuse_numbers")(array.object(), record_bits, is_big_endian);
  }
  array_ = array.contiguous();
  bytes_ = {array_.data(), array_.bytes()};
}

Records::~Records() {
  if (has_view_) {
    PyBuffer_Release(&view_);
  }
}

void raise_fault(nb::handle message, nb::handle result) {
  const nb::object error = helper("FaultError")(message, result);
  PyErr_SetObject(error.type().ptr(), error.ptr());
  throw nb::python_error();
}

nb::str describe(const Flagged &flagged) {
  std::string kinds;
  for (std::size_t bit = 0; bit < std::size(support::fault_names); ++bit) {
    if ((flagged.kinds >> bit & 1) != 0) {
      kinds.append(kinds.empty() ? "" : " and ").append(support::fault_names[bit]);
    }
  }
  const nb::object index = flagged.channels != 0
                               ? nb::object(nb::make_tuple(flagged.first / flagged.channels,
                                                           flagged.first % flagged.channels))
                               : nb::int_(flagged.first);
  return nb::str("{} flagged, the first at index {} with a {} fault; return_faults=True gives each "
                 "row's faults, and this error's result has the rows")
      .format(
          nb::str(flagged.count == 1 ? "{} record was" : "{} records were").format(flagged.count),
          index, kinds.c_str());
}

} // namespace simdgray::python
