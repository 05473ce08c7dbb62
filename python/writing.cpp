// Writing by a schema. The library takes columns of any integer type, so an array in C order goes
// to it as it is. Any other is gathered a block at a time, which stays in the cache.
#include "pool.hpp"
#include "strided.hpp"

#include <nanobind/stl/string_view.h>

#include <numeric>

namespace simdgray::python {
namespace {

class GivenColumn {
public:
  // For an array, or for a list with an array for each channel.
  explicit GivenColumn(const nb::object &given) {
    if (nb::isinstance<nb::list>(given)) {
      for (const nb::handle each : given) {
        arrays_.emplace_back(nb::borrow(each));
      }
      shape_ = {first().shape()[0], static_cast<npy_intp>(arrays_.size())};
    } else {
      arrays_.emplace_back(given);
      shape_.assign(first().shape().begin(), first().shape().end());
    }
    is_contiguous_ = arrays_.size() == 1 && PyArray_IS_C_CONTIGUOUS(first().get());
    // A column of another shape is refused before it is used.
    for (std::size_t channel = 0; !is_contiguous_ && !shape_.empty() && channel < channels();
         ++channel) {
      const NdArray &array = arrays_[arrays_.size() == 1 ? 0 : channel];
      const npy_intp *const strides = PyArray_STRIDES(array.get());
      const npy_intp across = array.shape().size() > 1 ? strides[1] : 0;
      starts_.push_back({array.data() + static_cast<npy_intp>(channel) * across, strides[0]});
    }
    sources_.resize(starts_.size());
  }

  [[nodiscard]] std::span<const npy_intp> shape() const { return shape_; }
  [[nodiscard]] simdgray_type type() const {
    return first().integer_type().value_or(SIMDGRAY_I128);
  }
  [[nodiscard]] bool is_contiguous() const { return is_contiguous_; }
  [[nodiscard]] std::size_t scan_bytes() const { return first().item_size() * channels(); }

  // Copies some scans into C order. The copy lasts until the next call.
  const void *scans(std::size_t from, std::size_t count) {
    if (is_contiguous_) {
      return first().data() + from * scan_bytes();
    }
    gathered_.resize(count * scan_bytes());
    std::ranges::transform(starts_, sources_.begin(),
                           [&](const Strided &each) { return each.from(from); });
    interleave(sources_, first().item_size(), count, gathered_.data());
    return gathered_.data();
  }

private:
  [[nodiscard]] const NdArray &first() const { return arrays_.front(); }
  [[nodiscard]] std::size_t channels() const {
    return shape_.size() > 1 ? static_cast<std::size_t>(shape_[1]) : 1;
  }

  std::vector<NdArray> arrays_;
  std::vector<npy_intp> shape_;
  bool is_contiguous_;
  std::vector<Strided> starts_; // of each channel
  std::vector<Strided> sources_;
  std::vector<char> gathered_;
};

std::vector<GivenColumn> columns_in(nb::handle table, const Planned<writer> &planned) {
  std::vector<GivenColumn> columns;
  columns.reserve(planned.names.size());
  nb::object find_column;
  for (std::size_t i = 0; i < planned.names.size(); ++i) {
    const nb::object given = PyDict_CheckExact(table.ptr())
                                 ? nb::borrow<nb::dict>(table).get(planned.names[i], nb::none())
                                 : nb::none();
    if (NdArray::is_plain(given) && NdArray(given).integer_type()) {
      columns.emplace_back(given);
    } else {
      find_column = find_column.is_valid() ? find_column : helper("column_of");
      columns.emplace_back(find_column(table, planned.names[i], planned.channels_of(i)));
    }
  }
  return columns;
}

// The number of rows, or of scans where there are channels.
std::size_t common_length(std::span<const GivenColumn> columns, const Planned<writer> &planned) {
  const npy_intp length = columns[0].shape().empty() ? 0 : columns[0].shape()[0];
  for (std::size_t i = 0; i < columns.size(); ++i) {
    const npy_intp wanted[] = {length, static_cast<npy_intp>(planned.channels_of(i))};
    if (!std::ranges::equal(columns[i].shape(), std::span(wanted, wanted[1] != 0 ? 2 : 1))) {
      nb::list all;
      for (std::size_t other = 0; other < columns.size(); ++other) {
        nb::list shape;
        std::ranges::for_each(columns[other].shape(), [&](npy_intp each) { shape.append(each); });
        all.append(
            nb::make_tuple(planned.names[other], nb::tuple(shape), planned.channels_of(other)));
      }
      helper("refuse_shapes")(all);
    }
  }
  const auto in_frame =
      static_cast<npy_intp>(planned.format.frame_records / planned.made.channels());
  if (in_frame != 0 && length % in_frame != 0) {
    raise(PyExc_ValueError, "%zd %s do not fill whole frames, which have %zd each", length,
          planned.channels() != 0 ? "scans" : "rows", in_frame);
  }
  return static_cast<std::size_t>(length);
}

// So many scans fill whole frames and bytes.
std::size_t scans_in_block(std::span<const GivenColumn> columns, const Planned<writer> &planned) {
  constexpr std::size_t cached_bytes = 262144;
  constexpr std::size_t least_scans = 32; // a tile of `interleave`
  std::size_t gathered_bytes = 0;
  for (const GivenColumn &column : columns) {
    gathered_bytes += column.is_contiguous() ? 0 : column.scan_bytes();
  }
  if (gathered_bytes == 0) {
    return SIZE_MAX;
  }
  const std::size_t unit =
      planned.format.frame_records != 0
          ? static_cast<std::size_t>(planned.format.frame_records) / planned.made.channels()
          : 8;
  return (std::max(cached_bytes / gathered_bytes, least_scans) + unit - 1) / unit * unit;
}

nb::object write_columns(Planned<writer> &planned, std::span<GivenColumn> columns,
                         std::size_t scans, bool return_faults) {
  writer &records = planned.made;
  const std::size_t channels = records.channels();
  const std::size_t size = records.size(scans * channels);
  const NdArray out = NdArray::empty(std::min<std::size_t>(size, PTRDIFF_MAX), NPY_UINT8);
  const std::size_t block = scans_in_block(columns, planned);
  std::vector<const void *> inputs(columns.size());
  const auto run = [&](std::uint8_t *each) {
    faults total{};
    check(without_gil(size, [&] {
      status result = SIMDGRAY_OK;
      for (std::size_t first = 0, count = 0; first < scans && result >= 0; first += count) {
        count = std::min(block, scans - first);
        std::ranges::transform(columns, inputs.begin(),
                               [&](GivenColumn &column) { return column.scans(first, count); });
        faults found{0, 0, each != nullptr ? each + first * channels : nullptr};
        result = records.write(inputs, count * channels,
                               std::span(out.data(), size).subspan(records.size(first * channels)),
                               &found);
        add_faults(total, found, first * channels);
      }
      return result;
    }));
    return total;
  };
  const npy_intp shape[] = {static_cast<npy_intp>(scans),
                            static_cast<npy_intp>(planned.channels())};
  return with_faults(out.object(), {shape, shape[1] != 0 ? 2U : 1U}, return_faults, false, run);
}

nb::object write_table(std::string_view schema, nb::handle table, bool return_faults) {
  const Lease<writer> own(schema);
  if (own->names.empty()) {
    throw nb::value_error("the schema has no gray or plain column to write");
  }
  std::vector<GivenColumn> columns = columns_in(table, *own);
  const std::size_t scans = common_length(columns, *own);
  std::vector<simdgray_type> types(columns.size());
  bool are_own = true;
  for (std::size_t i = 0; i < types.size(); ++i) {
    types[i] = columns[i].type();
    are_own = are_own && types[i] == own->made.type(i);
  }
  return are_own ? write_columns(*own, columns, scans, return_faults)
                 : write_columns(*Lease<writer>(schema, types), columns, scans, return_faults);
}

} // namespace

void add_writing(nb::module_ &module) {
  using namespace nb::literals;
  module.def("write", write_table, "schema"_a, "table"_a.none(), "return_faults"_a);
}

} // namespace simdgray::python
