// simdgray._core: the module, sequences, and the settings of the process.
#define SIMDGRAY_IMPORTS_NUMPY
#include "binding.hpp"

#include <nanobind/stl/optional.h>

namespace simdgray::python {
namespace {

using namespace nb::literals;

void fill_sequence(std::uint64_t first, nb::object codes) {
  const NdArray out(std::move(codes));
  with_unsigned(out.item_size(), [&]<class T>(T) {
    const std::span all(reinterpret_cast<T *>(out.data()), out.size());
    return without_gil(all.size_bytes(), [&] { return sequence(static_cast<T>(first), all); });
  });
}

nb::dict list_backends() {
  nb::dict all;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    all[simdgray_backend_name(i)] = simdgray_backend_supported(simdgray_backend_name(i)) != 0;
  }
  return all;
}

void set_backend(std::optional<const char *> chosen) {
  const char *const name = chosen.value_or(nullptr);
  if (const status result = simdgray_set_backend(name); result != SIMDGRAY_OK) {
    raise(PyExc_ValueError, "'%s': %s", name, simdgray_status_message(result));
  }
}

void set_threads(int count) {
  if (count < 0) {
    throw nb::value_error("the number of threads cannot be negative");
  }
  simdgray_set_threads(static_cast<unsigned>(count));
}

} // namespace
} // namespace simdgray::python

NB_MODULE(_core, module) { // NOLINT(performance-unnecessary-value-param)
  using namespace simdgray::python;
  if (PyArray_ImportNumPyAPI() < 0) {
    throw nb::python_error();
  }
  // A user's objects may outlive the interpreter's last collection, which is no fault of theirs.
  nb::set_leak_warnings(false);
  module.attr("version") = simdgray_version();
  module.def("fill_sequence", fill_sequence);
  module.def("backends", list_backends);
  module.def("active_backend", simdgray_active_backend);
  module.def("set_backend", set_backend, "name"_a.none());
  module.def("threads", simdgray_threads);
  module.def("set_threads", set_threads);
  for (const auto add : {add_ufuncs, add_records, add_reading, add_writing, add_bits, add_planes}) {
    add(module);
  }
}
