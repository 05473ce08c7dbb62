// Gray codes as rows of zeros and ones, the highest bit first. Eight digits fill a word, so one
// product packs them into a byte, and one look-up spreads a byte into them.
#include "binding.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace simdgray::python {
namespace {

// Values go through the library in blocks of so many, which stay in the first-level cache.
constexpr std::size_t block_size = 256;
constexpr std::size_t widest = 64;

constexpr auto digits_of_byte = [] {
  std::array<std::array<std::uint8_t, 8>, 256> table{};
  for (std::size_t i = 0; i < 8 * table.size(); ++i) {
    table[i / 8][i % 8] = i / 8 >> (7 - i % 8) & 1;
  }
  return table;
}();

NdArray integers(const char *name, nb::handle given, std::uint64_t highest) {
  const NdArray array = NdArray::is_plain(given) ? NdArray(nb::borrow(given)) : NdArray();
  return (array && (array.integer_type() || array.kind() == 'b')
              ? array
              : NdArray(helper("as_integers")(name, given, highest)))
      .contiguous();
}

// `seen` is the OR of all values. Python then finds the one to name.
void refuse_beyond(const char *name, const NdArray &values, std::uint64_t seen,
                   std::uint64_t highest) {
  const bool has_negative = values.kind() == 'i' && seen >> (8 * values.item_size() - 1) != 0;
  if (seen > highest || has_negative) {
    helper("refuse_beyond")(name, values.object(), highest);
  }
}

// Each row's last store spills into the next row, so the last block goes through a buffer. Returns
// the OR of the values.
template <class T, std::size_t Bytes>
std::uint64_t spread_codes(const char *values, std::size_t count, std::size_t bits, char *rows) {
  T seen = 0;
  T codes[block_size];
  char last[block_size * widest + 8];
  for (std::size_t first = 0; first < count; first += block_size) {
    const std::size_t length = std::min(block_size, count - first);
    std::memcpy(codes, values + first * sizeof(T), length * sizeof(T));
    std::for_each_n(codes, length, [&](T value) { seen |= value; });
    std::ignore = encode(std::span(codes, length), codes);
    const bool is_near_end = (count - first - length) * bits < 8;
    char *to = is_near_end ? last : rows + first * bits;
    for (std::size_t i = 0; i < length; ++i, to += bits) {
      const std::uint64_t at_top = std::uint64_t{codes[i]} << (widest - bits);
      for (std::size_t byte = 0; byte < Bytes; ++byte) {
        std::memcpy(to + 8 * byte, &digits_of_byte[at_top >> (56 - 8 * byte) & 0xFF], 8);
      }
    }
    std::memcpy(rows + first * bits, last, is_near_end ? length * bits : 0);
  }
  return seen;
}

// Returns the OR of the digits.
template <class Digit, std::size_t Bytes, class T>
std::uint64_t pack_codes(const char *rows, std::size_t count, std::size_t bits, T *values) {
  constexpr std::uint64_t packer =
      std::endian::native == std::endian::little ? 0x8040201008040201 : 0x0102040810204080;
  Digit seen = 0;
  std::uint8_t digits[block_size * widest + 8];
  for (std::size_t first = 0; first < count; first += block_size) {
    const std::size_t length = std::min(block_size, count - first);
    for (std::size_t i = 0; i < length * bits; ++i) {
      Digit digit = 0;
      std::memcpy(&digit, rows + (first * bits + i) * sizeof digit, sizeof digit);
      seen |= digit;
      digits[i] = static_cast<std::uint8_t>(digit);
    }
    std::fill_n(digits + length * bits, 8, 0);
    for (std::size_t i = 0; i < length; ++i) {
      std::uint64_t code = 0;
      for (std::size_t byte = 0; byte < Bytes; ++byte) {
        std::uint64_t word = 0;
        std::memcpy(&word, digits + i * bits + 8 * byte, sizeof word);
        code = code << 8 | word * packer >> 56;
      }
      values[first + i] = static_cast<T>(code >> (8 * Bytes - bits));
    }
    const std::span codes(values + first, length);
    std::ignore = decode(codes, codes);
  }
  return seen;
}

// Calls visit<Bytes>() for the bytes that so many bits fill.
std::uint64_t with_bytes(std::size_t bits, auto visit) {
  return [&]<std::size_t... Below>(std::index_sequence<Below...>) {
    return ((Below == (bits - 1) / 8 ? visit.template operator()<Below + 1>() : 0) | ...);
  }(std::make_index_sequence<8>());
}

std::size_t checked_width(const char *name, std::int64_t bits) {
  if (bits < 1 || bits > std::int64_t{widest}) {
    raise(PyExc_ValueError, "%s must be from 1 to 64, not %lld", name,
          static_cast<long long>(bits));
  }
  return static_cast<std::size_t>(bits);
}

nb::object encode_bits(nb::handle given, std::int64_t width) {
  const std::size_t bits = checked_width("bits", width);
  const std::uint64_t highest = UINT64_MAX >> (widest - bits);
  const NdArray values = integers("values", given, highest);
  std::vector<npy_intp> shape(values.shape().begin(), values.shape().end());
  shape.push_back(static_cast<npy_intp>(bits));
  const NdArray rows = NdArray::empty(shape, NPY_UINT8);
  const std::uint64_t seen = without_gil(rows.bytes(), [&] {
    return with_unsigned(values.item_size(), [&]<class T>(T) {
      return with_bytes(bits, [&]<std::size_t Bytes> {
        return spread_codes<T, Bytes>(values.data(), values.size(), bits, rows.data());
      });
    });
  });
  refuse_beyond("values", values, seen, highest);
  return rows.object();
}

nb::object decode_bits(nb::handle given) {
  const NdArray rows = integers("bits", given, 1);
  if (rows.shape().empty()) {
    throw nb::value_error("bits must be an array with at least one axis");
  }
  const std::size_t bits = checked_width("the number of bits", rows.shape().back());
  const std::size_t size = layout{.bits = static_cast<std::uint32_t>(bits)}.word_size();
  const NdArray values =
      NdArray::empty(rows.shape().first(rows.shape().size() - 1),
                     type_number_of(static_cast<simdgray_type>(std::countr_zero(size))));
  const std::uint64_t seen = without_gil(rows.bytes(), [&] {
    return with_unsigned(rows.item_size(), [&]<class Digit>(Digit) {
      return with_bytes(bits, [&]<std::size_t Bytes> {
        using T = std::tuple_element_t<
            std::bit_width(Bytes - 1),
            std::tuple<std::uint8_t, std::uint16_t, std::uint32_t, std::uint64_t>>;
        return pack_codes<Digit, Bytes>(rows.data(), values.size(), bits,
                                        reinterpret_cast<T *>(values.data()));
      });
    });
  });
  refuse_beyond("bits", rows, seen, 1);
  return values.object();
}

} // namespace

void add_bits(nb::module_ &module) {
  using namespace nb::literals;
  module.def("encode_bits", encode_bits, "values"_a.none(), "bits"_a);
  module.def("decode_bits", decode_bits, "bits"_a.none());
}

} // namespace simdgray::python
