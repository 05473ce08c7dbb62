// Layouts, and the three conversions of records.
#include "binding.hpp"

#include <algorithm>
#include <cstring>

namespace simdgray::python {
namespace {

using namespace nb::literals;

struct CompiledLayout {
  layout format;
  std::optional<simdgray_type> narrowest = format.narrowest_type();

  [[nodiscard]] std::size_t record_size() const {
    return static_cast<std::size_t>(format.record_size());
  }
  [[nodiscard]] Records records_of(nb::handle buffer) const {
    return {buffer, 8 * format.record_size(), (format.flags & SIMDGRAY_BIG_ENDIAN) != 0};
  }

  [[nodiscard]] simdgray_type type() const {
    if (!narrowest) {
      throw nb::value_error("no dtype holds every value that bits and zero allow");
    }
    return *narrowest;
  }

  [[nodiscard]] npy_intp count(std::size_t bytes) const {
    const std::optional<std::size_t> records = format.count(bytes);
    if (!records) {
      raise(PyExc_ValueError, "partial record at offset %zu: %zu of its %zu bytes",
            bytes - bytes % record_size(), bytes % record_size(), record_size());
    }
    return static_cast<npy_intp>(*records);
  }
};

CompiledLayout compile_layout(std::uint32_t bits, std::uint32_t shift, std::uint32_t word_bytes,
                              std::uint32_t word_offset, std::uint32_t stride, std::uint64_t flags,
                              std::uint64_t invert, std::uint64_t steps, std::int64_t zero,
                              std::uint64_t status_mask, std::uint64_t status_ok,
                              std::uint64_t parity_mask) {
  const layout format{bits,   shift, word_bytes, word_offset, stride,    flags,
                      invert, steps, zero,       status_mask, status_ok, parity_mask};
  if (const char *const problem = format.problem()) {
    throw nb::value_error(problem);
  }
  return {format};
}

// The caller's `out` or, if that is strided, a copy that is written back.
class Output {
public:
  explicit Output(const NdArray &given) : array_(given) {
    if (!PyArray_ISWRITEABLE(given.get())) {
      throw nb::type_error("out must be a read-write buffer");
    }
    if (!PyArray_IS_C_CONTIGUOUS(given.get())) {
      array_ = NdArray(checked(PyArray_FromArray(
          given.get(), nullptr, NPY_ARRAY_C_CONTIGUOUS | NPY_ARRAY_WRITEBACKIFCOPY)));
      is_copy_ = true;
    }
  }
  ~Output() {
    if (is_copy_) {
      PyArray_ResolveWritebackIfCopy(array_.get());
    }
  }
  Output(const Output &) = delete;
  Output &operator=(const Output &) = delete;

  const NdArray *operator->() const { return &array_; }

private:
  NdArray array_;
  bool is_copy_ = false;
};

NdArray values_for(nb::handle out) {
  return NdArray(NdArray::is_plain(out) ? nb::borrow(out) : helper("as_output")(out));
}

void require_one_each(std::size_t items, npy_intp records) {
  if (items != static_cast<std::size_t>(records)) {
    throw nb::value_error("out does not have one item for each item of the input");
  }
}

// convert(records, count, values, type, faults) is the library's function.
nb::object records_to_values(const CompiledLayout &compiled, nb::handle buffer, nb::handle dtype,
                             nb::handle out, std::optional<simdgray_type> fixed, bool return_faults,
                             auto convert) {
  const Records records = compiled.records_of(buffer);
  const std::string_view bytes = records.bytes();
  const npy_intp count = compiled.count(bytes.size());
  const NdArray given =
      !out.is_none() ? values_for(out)
      : !dtype.is_none()
          ? NdArray(helper("empty")(count, dtype))
          : NdArray::empty({&count, 1}, type_number_of(fixed ? *fixed : compiled.type()));
  const std::optional<simdgray_type> type = given.integer_type();
  if (fixed && type != fixed) {
    raise(PyExc_TypeError, "positions are int64, not %S", given.dtype());
  }
  if (!type) {
    raise(PyExc_TypeError, "values must be integers in native byte order, not %S", given.dtype());
  }
  if (!out.is_none() && !dtype.is_none() && nb::handle(given.dtype()).not_equal(dtype)) {
    raise(PyExc_TypeError, "out is %S, but dtype is %S", given.dtype(), dtype.ptr());
  }
  require_one_each(given.size(), count);
  const auto run = [&](std::uint8_t *each) {
    const Output values(given);
    faults found{0, 0, each};
    check(without_gil(bytes.size(), [&] {
      return convert(bytes.data(), static_cast<std::size_t>(count), values->data(), *type, &found);
    }));
    return found;
  };
  const bool may_be_in_place =
      !out.is_none() && (given.data() == bytes.data() || !PyArray_IS_C_CONTIGUOUS(given.get()));
  return with_faults(out.is_none() ? given.object() : nb::borrow(out), {&count, 1}, return_faults,
                     may_be_in_place, run);
}

nb::object decode_records(const CompiledLayout &compiled, nb::handle buffer, nb::handle dtype,
                          nb::handle out, bool return_faults) {
  const simdgray_layout format = compiled.format;
  return records_to_values(
      compiled, buffer, dtype, out, std::nullopt, return_faults,
      [&](auto... arguments) { return simdgray_decode_records(&format, arguments...); });
}

// The tracker's state is a tuple, as its pickles have it. It is set before any FaultError is
// raised.
nb::object track_records(nb::handle owner, const CompiledLayout &compiled, std::uint64_t max_step,
                         const nb::tuple &state, nb::handle buffer, nb::handle out,
                         bool return_faults) {
  const simdgray_layout format = compiled.format;
  const tracker before{max_step, nb::cast<std::int64_t>(state[0]),
                       nb::cast<std::uint64_t>(state[1]), nb::cast<std::uint64_t>(state[2])};
  tracker after = before;
  const auto keep_state = [&] {
    nb::setattr(owner, "_state", nb::make_tuple(after.position, after.reading, after.started));
  };
  const auto track = [&](const void *records, std::size_t count, void *positions,
                         simdgray_type /*type*/, faults *found) {
    after = before;
    return simdgray_track_records(&format, &after, records, count,
                                  static_cast<std::int64_t *>(positions), found);
  };
  try {
    nb::object result =
        records_to_values(compiled, buffer, nb::none(), out, SIMDGRAY_I64, return_faults, track);
    keep_state();
    return result;
  } catch (const nb::python_error &) {
    keep_state();
    throw;
  }
}

struct EncodeCall {
  simdgray_layout format;
  std::size_t record_size;
  const char *values;
  simdgray_type type;
  const npy_bool *outside; // null, or whether each value stands for one that the type cannot hold
  bool clears;             // the records are new

  // New records are cleared a block at a time, so that they are still in the cache when they are
  // filled.
  status run(char *records, std::size_t count, faults &total) const {
    constexpr std::size_t block_bytes = 65536;
    const std::size_t block = clears ? std::max<std::size_t>(block_bytes / record_size, 1) : count;
    for (std::size_t first = 0, end = 0; first < count; first = end) {
      const bool is_outside = outside != nullptr && outside[first] != 0;
      end = is_outside ? first + 1 : std::min(count, first + block);
      if (outside != nullptr && !is_outside) {
        end = static_cast<std::size_t>(std::find(outside + first, outside + end, 1) - outside);
      }
      if (clears) {
        std::memset(records + first * record_size, 0, (end - first) * record_size);
      }
      faults found{1, 0, total.each != nullptr ? total.each + first : nullptr};
      if (!is_outside) {
        const status result =
            simdgray_encode_records(&format, values + first * size_of(type), type, end - first,
                                    records + first * record_size, &found);
        if (result < 0) {
          return result;
        }
      } else if (found.each != nullptr) {
        *found.each = SIMDGRAY_FAULT_RANGE;
      }
      add_faults(total, found, first);
    }
    return SIMDGRAY_OK;
  }
};

nb::object encode_records(const CompiledLayout &compiled, nb::handle given, nb::handle out,
                          bool return_faults) {
  NdArray values = NdArray::is_plain(given) ? NdArray(nb::borrow(given)) : NdArray();
  NdArray outside;
  if (!values || !values.integer_type() || !compiled.format.fits(*values.integer_type())) {
    const nb::object both = helper("encodable")(nb::find(compiled), given);
    values = NdArray(both[0]);
    outside = both[1].is_none() ? NdArray() : NdArray(both[1]);
  }
  values = values.contiguous();
  const auto count = static_cast<npy_intp>(values.size());
  const NdArray target = out.is_none()
                             ? NdArray::empty(values.size() * compiled.record_size(), NPY_UINT8)
                             : NdArray(helper("as_array")(out));
  require_one_each(values.size(), compiled.count(target.bytes()));
  const EncodeCall encoding{compiled.format,
                            compiled.record_size(),
                            values.data(),
                            values.integer_type().value(),
                            outside ? reinterpret_cast<const npy_bool *>(outside.data()) : nullptr,
                            out.is_none()};
  const auto run = [&](std::uint8_t *each) {
    const Output records(target);
    faults found{0, 0, each};
    char *const bytes = records->data();
    check(without_gil(values.bytes(),
                      [&, size = values.size()] { return encoding.run(bytes, size, found); }));
    return found;
  };
  nb::object result = out.is_none()              ? target.object()
                      : PyArray_Check(out.ptr()) ? nb::borrow(out)
                                                 : helper("asarray")(out);
  return with_faults(std::move(result), {&count, 1}, return_faults, target.data() == values.data(),
                     run);
}

} // namespace

void add_records(nb::module_ &module) {
  nb::class_<CompiledLayout>(module, "CompiledLayout")
      .def_prop_ro("record_size", &CompiledLayout::record_size)
      .def_prop_ro("dtype",
                   [](const CompiledLayout &self) {
                     return checked(PyArray_DescrFromType(type_number_of(self.type())));
                   })
      .def("takes", [](const CompiledLayout &self, nb::object values) {
        const std::optional<simdgray_type> type = NdArray(std::move(values)).integer_type();
        return type && self.format.fits(*type);
      });
  module.def("compile_layout", compile_layout);
  module.def("decode_records", decode_records, "layout"_a, "records"_a.none(), "dtype"_a.none(),
             "out"_a.none(), "return_faults"_a);
  module.def("encode_records", encode_records, "layout"_a, "values"_a.none(), "out"_a.none(),
             "return_faults"_a);
  module.def("track_records", track_records, "tracker"_a, "layout"_a, "max_step"_a, "state"_a,
             "records"_a.none(), "out"_a.none(), "return_faults"_a);
}

} // namespace simdgray::python
