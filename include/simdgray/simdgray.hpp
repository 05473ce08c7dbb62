// The C++20 face of simdgray.  SPDX-License-Identifier: MIT
//
// simdgray.h says what each function does. Here a buffer is a std::span or any other contiguous
// range, and lengths and value types are deduced. An output that is too short, or records that end
// inside one, give SIMDGRAY_ERROR_SIZE. Nothing throws, unless a vector that `append` grows does.
#ifndef SIMDGRAY_SIMDGRAY_HPP
#define SIMDGRAY_SIMDGRAY_HPP

#if __cplusplus < 202002L && (!defined(_MSVC_LANG) || _MSVC_LANG < 202002L)
#error "simdgray.hpp needs C++20: compile with -std=c++20 or /std:c++20, or include simdgray.h"
#else

#include "simdgray.h"

#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>

namespace simdgray {

using status = simdgray_status;
using faults = simdgray_faults;
using tracker = simdgray_tracker;

namespace detail {

template <class T>
concept integer = std::integral<T> && !std::same_as<std::remove_cv_t<T>, bool> && sizeof(T) <= 8;
template <class T>
concept unsigned_integer = integer<T> && std::is_unsigned_v<T>;

template <class R>
using element = typename decltype(std::span(std::declval<R &>()))::element_type;
template <class R>
concept words = unsigned_integer<element<R>>;
template <class R>
concept integers = integer<element<R>>;
template <class R>
concept plain_data = std::is_trivially_copyable_v<element<R>>;
template <class R, class T>
concept output_of = std::same_as<element<R>, std::remove_const_t<T>>;

// The one of four functions that takes integers as wide as T.
template <class T>
constexpr auto for_width(auto u8, auto u16, auto u32, auto u64) noexcept {
  if constexpr (sizeof(T) == 1) {
    return u8;
  } else if constexpr (sizeof(T) == 2) {
    return u16;
  } else if constexpr (sizeof(T) == 4) {
    return u32;
  } else {
    return u64;
  }
}

// The casts only bridge types of one width, such as unsigned long and unsigned long long.
template <class Word>
status convert(status (*function)(const Word *, Word *, std::size_t), auto in, auto out) noexcept {
  static_assert(sizeof(in[0]) == sizeof(Word), "the elements have the wrong width");
  return out.size() < in.size() ? SIMDGRAY_ERROR_SIZE
                                : function(reinterpret_cast<const Word *>(in.data()),
                                           reinterpret_cast<Word *>(out.data()), in.size());
}

template <class Word>
status fill(status (*function)(Word, Word *, std::size_t), Word first, auto out) noexcept {
  return function(first, reinterpret_cast<Word *>(out.data()), out.size());
}

} // namespace detail

// ---- Single values ------------------------------------------------------------------------------

template <detail::unsigned_integer T>
[[nodiscard]] constexpr T to_gray(T value) noexcept {
  return static_cast<T>(simdgray_to_gray(value));
}

template <detail::unsigned_integer T>
[[nodiscard]] constexpr T from_gray(T code) noexcept {
  return static_cast<T>(simdgray_from_gray(code));
}

// A `bits` beyond the width of T counts as that width.
template <detail::unsigned_integer T>
[[nodiscard]] constexpr T next(T code, unsigned bits = 8 * sizeof(T)) noexcept {
  return static_cast<T>(simdgray_next(code, bits < 8 * sizeof(T) ? bits : 8 * sizeof(T)));
}

template <detail::unsigned_integer T>
[[nodiscard]] constexpr T prev(T code, unsigned bits = 8 * sizeof(T)) noexcept {
  return static_cast<T>(simdgray_prev(code, bits < 8 * sizeof(T) ? bits : 8 * sizeof(T)));
}

// ---- Arrays, sequences, wide numbers ------------------------------------------------------------

template <detail::words In, detail::output_of<detail::element<In>> Out>
[[nodiscard]] status encode(const In &in, Out &&out) noexcept {
  return detail::convert(
      detail::for_width<detail::element<In>>(simdgray_encode_u8, simdgray_encode_u16,
                                             simdgray_encode_u32, simdgray_encode_u64),
      std::span(in), std::span(out));
}

template <detail::words In, detail::output_of<detail::element<In>> Out>
[[nodiscard]] status decode(const In &in, Out &&out) noexcept {
  return detail::convert(
      detail::for_width<detail::element<In>>(simdgray_decode_u8, simdgray_decode_u16,
                                             simdgray_decode_u32, simdgray_decode_u64),
      std::span(in), std::span(out));
}

template <detail::words Out>
[[nodiscard]] status sequence(detail::element<Out> first, Out &&out) noexcept {
  using T = detail::element<Out>;
  using Word = decltype(detail::for_width<T>(std::uint8_t{}, std::uint16_t{}, std::uint32_t{},
                                             std::uint64_t{}));
  return detail::fill<Word>(detail::for_width<T>(simdgray_sequence_u8, simdgray_sequence_u16,
                                                 simdgray_sequence_u32, simdgray_sequence_u64),
                            first, std::span(out));
}

[[nodiscard]] inline status transitions(std::uint64_t first, std::span<std::uint8_t> out) noexcept {
  return simdgray_transitions(first, out.data(), out.size());
}

[[nodiscard]] inline status encode_wide(std::span<const std::uint64_t> in,
                                        std::span<std::uint64_t> out) noexcept {
  return detail::convert(simdgray_encode_wide, in, out);
}

[[nodiscard]] inline status decode_wide(std::span<const std::uint64_t> in,
                                        std::span<std::uint64_t> out) noexcept {
  return detail::convert(simdgray_decode_wide, in, out);
}

// ---- Sensor records -----------------------------------------------------------------------------

template <detail::integer T>
inline constexpr simdgray_type type_of = static_cast<simdgray_type>(
    (std::is_signed_v<T> ? SIMDGRAY_I8 : SIMDGRAY_U8) + std::countr_zero(sizeof(T)));

[[nodiscard]] constexpr std::size_t size_of(simdgray_type type) noexcept {
  return type == SIMDGRAY_I128 ? 16 : std::size_t{1} << (type & 3);
}

// simdgray_layout with its defaults: simdgray::layout{.bits = 13, .shift = 2}.
struct layout {
  std::uint32_t bits = 0;
  std::uint32_t shift = 0;
  std::uint32_t word_bytes = 0;
  std::uint32_t word_offset = 0;
  std::uint32_t stride = 0;
  std::uint64_t flags = 0;
  std::uint64_t invert = 0;
  std::uint64_t steps = 0;
  std::int64_t zero = 0;
  std::uint64_t status_mask = 0;
  std::uint64_t status_ok = 0;
  std::uint64_t parity_mask = 0;

  constexpr operator simdgray_layout() const noexcept {
    return {sizeof(simdgray_layout),
            bits,
            shift,
            word_bytes,
            word_offset,
            stride,
            flags,
            invert,
            steps,
            zero,
            status_mask,
            status_ok,
            parity_mask};
  }

  // nullptr, or a sentence that names the member at fault.
  [[nodiscard]] const char *problem() const noexcept {
    const simdgray_layout whole = *this;
    return simdgray_layout_problem(&whole);
  }

  // word_bytes and stride with their defaults worked out.
  [[nodiscard]] constexpr std::uint32_t word_size() const noexcept {
    const std::uint32_t top = shift + bits;
    return word_bytes != 0 ? word_bytes : top <= 8 ? 1 : top <= 16 ? 2 : top <= 32 ? 4 : 8;
  }
  [[nodiscard]] constexpr std::uint64_t record_size() const noexcept {
    return stride != 0 ? stride : std::uint64_t{word_offset} + word_size();
  }

  // How many records fill `bytes`, of which the last may end with its word; none if they end
  // anywhere else.
  [[nodiscard]] constexpr std::optional<std::size_t> count(std::size_t bytes) const noexcept {
    const std::uint64_t rest = bytes % record_size();
    if (rest != 0 && rest != std::uint64_t{word_offset} + word_size()) {
      return std::nullopt;
    }
    return static_cast<std::size_t>(bytes / record_size()) + (rest != 0 ? 1 : 0);
  }

  [[nodiscard]] bool fits(simdgray_type type) const noexcept {
    const simdgray_layout whole = *this;
    return simdgray_decode_records(&whole, nullptr, 0, nullptr, type, nullptr) == SIMDGRAY_OK;
  }

  // The narrowest type that holds every valid value, unsigned if none is negative.
  [[nodiscard]] std::optional<simdgray_type> narrowest_type() const noexcept {
    for (int type = SIMDGRAY_U8; type <= SIMDGRAY_I64; ++type) {
      if (fits(static_cast<simdgray_type>(type))) {
        return static_cast<simdgray_type>(type);
      }
    }
    return std::nullopt;
  }
};

namespace detail {

// Calls convert(C layout, number of records) if that number lies in [least, most].
status with_records(const layout &format, std::size_t bytes, std::size_t least, std::size_t most,
                    auto convert) noexcept {
  if (format.problem() != nullptr) {
    return SIMDGRAY_ERROR_LAYOUT;
  }
  const simdgray_layout whole = format;
  const std::optional<std::size_t> n = format.count(bytes);
  return n && least <= *n && *n <= most ? convert(&whole, *n) : SIMDGRAY_ERROR_SIZE;
}

} // namespace detail

// Records are bytes, words or your own structs. All of them are decoded.
template <detail::plain_data Records, detail::integers Values>
[[nodiscard]] status decode_records(const layout &format, const Records &records, Values &&values,
                                    faults *found = nullptr) noexcept {
  const std::span in(records);
  const std::span out(values);
  return detail::with_records(format, in.size_bytes(), 0, out.size(), [&](auto c, auto n) {
    return simdgray_decode_records(c, in.data(), n, out.data(), type_of<detail::element<Values>>,
                                   found);
  });
}

// All the values are encoded.
template <detail::integers Values, detail::plain_data Records>
[[nodiscard]] status encode_records(const layout &format, const Values &values, Records &&records,
                                    faults *found = nullptr) noexcept {
  const std::span in(values);
  const std::span out(records);
  return detail::with_records(format, out.size_bytes(), in.size(), SIZE_MAX, [&](auto c, auto) {
    return simdgray_encode_records(c, in.data(), type_of<detail::element<Values>>, in.size(),
                                   out.data(), found);
  });
}

template <detail::plain_data Records>
[[nodiscard]] status track_records(const layout &format, tracker &state, const Records &records,
                                   std::span<std::int64_t> positions,
                                   faults *found = nullptr) noexcept {
  const std::span in(records);
  return detail::with_records(format, in.size_bytes(), 0, positions.size(), [&](auto c, auto n) {
    return simdgray_track_records(c, &state, in.data(), n, positions.data(), found);
  });
}

// ---- Schemas ------------------------------------------------------------------------------------

namespace detail {

// Owns what a schema was made into, or else knows why it could not be.
template <class Handle, void (*Free)(Handle *)>
class made_from_schema {
public:
  made_from_schema(made_from_schema &&other) noexcept { swap(other); }
  made_from_schema &operator=(made_from_schema &&other) noexcept {
    swap(other);
    return *this;
  }
  ~made_from_schema() { Free(handle_); }

  explicit operator bool() const noexcept { return handle_ != nullptr; }
  // nullptr, or a sentence that says why it is false.
  [[nodiscard]] const char *problem() const noexcept {
    return handle_ != nullptr                 ? nullptr
           : status_ == SIMDGRAY_ERROR_SCHEMA ? problem_
                                              : simdgray_status_message(status_);
  }
  [[nodiscard]] Handle *get() const noexcept { return handle_; }

protected:
  // make(handle, problem, problem_size) calls the C function.
  template <std::invocable<Handle **, char *, std::size_t> Make>
  explicit made_from_schema(Make make) noexcept {
    status_ = make(&handle_, problem_, sizeof problem_);
  }

private:
  void swap(made_from_schema &other) noexcept {
    std::swap(handle_, other.handle_);
    std::swap(status_, other.status_);
    std::swap(problem_, other.problem_);
  }

  Handle *handle_ = nullptr;
  status status_ = SIMDGRAY_ERROR_NULL;
  char problem_[256] = {};
};

inline void free_reader(simdgray_reader *reader) { simdgray_reader_free(reader); }
inline void free_writer(simdgray_writer *writer) { simdgray_writer_free(writer); }

template <class... Columns>
bool has_other_types(const auto &owner) noexcept {
  std::size_t column = 0;
  return sizeof...(Columns) == owner.columns() &&
         !((owner.type(column++) == type_of<element<Columns>>) && ...);
}

} // namespace detail

// Owns a simdgray_reader. If there is none, it is false, problem() says why, it has no columns, and
// `read` fails.
class reader : public detail::made_from_schema<simdgray_reader, detail::free_reader> {
public:
  // The flags are those of simdgray_reader_new_with.
  explicit reader(const char *schema, unsigned flags = 0) noexcept
      : made_from_schema(
            [=](auto... results) { return simdgray_reader_new_with(schema, flags, results...); }) {}
  explicit reader(const std::string &schema, unsigned flags = 0) noexcept
      : reader(schema.c_str(), flags) {}

  // As simdgray_reader_new_for_numbers.
  static reader for_numbers(const char *schema) noexcept {
    return reader(schema, SIMDGRAY_AS_NUMBERS);
  }
  static reader for_numbers(const std::string &schema) noexcept {
    return for_numbers(schema.c_str());
  }

  [[nodiscard]] std::size_t columns() const noexcept { return simdgray_reader_columns(get()); }
  [[nodiscard]] const char *name(std::size_t column) const noexcept {
    return simdgray_reader_name(get(), column);
  }
  [[nodiscard]] simdgray_type type(std::size_t column) const noexcept {
    return simdgray_reader_type(get(), column);
  }
  [[nodiscard]] std::size_t channels() const noexcept { return simdgray_reader_channels(get()); }
  [[nodiscard]] bool per_scan(std::size_t column) const noexcept {
    return simdgray_reader_per_scan(get(), column) != 0;
  }
  // How many values a column has for so many rows.
  [[nodiscard]] std::size_t values(std::size_t column, std::size_t rows) const noexcept {
    return rows / rows_in_value(column);
  }
  [[nodiscard]] std::size_t capacity(std::size_t size) const noexcept {
    return simdgray_reader_capacity(get(), size);
  }
  [[nodiscard]] std::size_t pending() const noexcept { return simdgray_reader_pending(get()); }
  [[nodiscard]] std::uint64_t skipped() const noexcept { return simdgray_reader_skipped(get()); }
  [[nodiscard]] simdgray_stream describe() const noexcept {
    simdgray_stream stream{};
    stream.struct_size = sizeof stream;
    simdgray_reader_describe(get(), &stream);
    return stream;
  }
  // True if that cut something short.
  bool end_frame() noexcept { return simdgray_reader_end_frame(get()) != 0; }
  void reset() noexcept { simdgray_reader_reset(get()); }

  // For columns that are known only at run time.
  template <detail::plain_data Bytes>
  [[nodiscard]] status read(const Bytes &bytes, std::span<void *const> outputs, std::size_t room,
                            std::size_t &rows, faults *found = nullptr) noexcept {
    const std::span in(bytes);
    return get() != nullptr && outputs.size() != columns()
               ? SIMDGRAY_ERROR_SIZE
               : simdgray_read(get(), in.data(), in.size_bytes(), outputs.data(), room, &rows,
                               found);
  }

  // read(bytes, std::tie(time, adc), rows). The wrong element type is SIMDGRAY_ERROR_TYPE.
  template <detail::plain_data Bytes, detail::integers... Columns>
  [[nodiscard]] status read(const Bytes &bytes, std::tuple<Columns &...> outputs, std::size_t &rows,
                            faults *found = nullptr) noexcept {
    const auto each = [&](Columns &...output) {
      if (detail::has_other_types<Columns...>(*this)) {
        return SIMDGRAY_ERROR_TYPE;
      }
      std::size_t room = SIZE_MAX;
      std::size_t column = 0;
      for (const std::size_t size : {std::span(output).size()...}) {
        const std::size_t its_room = size * rows_in_value(column++);
        room = its_room < room ? its_room : room;
      }
      void *const starts[] = {std::span(output).data()...};
      return read(bytes, starts, room, rows, found);
    };
    return std::apply(each, outputs);
  }

  // append(bytes, std::tie(time, adc)) adds the rows to vectors, which must have equally many.
  // Their memory follows the rows that are kept. Faults are counted from the first row that is
  // added, and found->each is null or has room for capacity(the bytes' size) rows.
  template <detail::plain_data Bytes, detail::integers... Vectors>
  [[nodiscard]] status append(const Bytes &bytes, std::tuple<Vectors &...> outputs,
                              faults *found = nullptr) {
    const std::size_t before = std::get<0>(outputs).size() * rows_in_value(0);
    const auto for_each_column = [&](auto visit) {
      std::size_t column = 0;
      std::apply([&](auto &...each) { (visit(each, column++), ...); }, outputs);
    };
    bool are_level = true;
    for_each_column(
        [&](auto &each, std::size_t i) { are_level &= each.size() * rows_in_value(i) == before; });
    if (!are_level) {
      return SIMDGRAY_ERROR_SIZE;
    }
    const auto resize = [&](std::size_t rows) {
      for_each_column([&](auto &each, std::size_t i) { each.resize(values(i, before + rows)); });
    };
    faults all{0, SIZE_MAX, found != nullptr ? found->each : nullptr};
    // Short pieces leave the zeroed room in the cache until it is filled.
    const std::size_t piece = std::size_t{1024} * describe().record_bits + 1;
    std::span<const std::byte> rest = std::as_bytes(std::span(bytes));
    std::size_t added = 0;
    do {
      const auto next = rest.first(rest.size() < piece ? rest.size() : piece);
      faults own{0, SIZE_MAX, all.each != nullptr ? all.each + added : nullptr};
      const auto grow_and_read = [&](Vectors &...each) {
        std::size_t rows = 0;
        std::size_t column = 0;
        const auto rest_of = [&](auto &vector) {
          return std::span(vector).subspan(values(column++, before + added));
        };
        resize(added + capacity(next.size()));
        std::tuple<decltype(rest_of(each))...> room{rest_of(each)...};
        const status result = read(
            next, std::apply([](auto &...part) { return std::tie(part...); }, room), rows, &own);
        all.first = all.count == 0 && own.count != 0 ? added + own.first : all.first;
        all.count += own.count;
        added += rows;
        resize(added);
        return result;
      };
      if (const status result = std::apply(grow_and_read, outputs); result < 0) {
        return result;
      }
      rest = rest.subspan(next.size());
    } while (!rest.empty());
    if (found != nullptr) {
      *found = all;
    }
    return all.count != 0 ? SIMDGRAY_FAULTY : SIMDGRAY_OK;
  }

private:
  [[nodiscard]] std::size_t rows_in_value(std::size_t column) const noexcept {
    return per_scan(column) ? channels() : 1;
  }
};

// Owns a simdgray_writer, on the same terms.
class writer : public detail::made_from_schema<simdgray_writer, detail::free_writer> {
public:
  // The types and flags are those of simdgray_writer_new_with.
  explicit writer(const char *schema, std::span<const simdgray_type> types = {},
                  unsigned flags = 0) noexcept
      : made_from_schema([=](auto... results) {
          return simdgray_writer_new_with(schema, flags, types.empty() ? nullptr : types.data(),
                                          types.size(), results...);
        }) {}
  explicit writer(const std::string &schema, std::span<const simdgray_type> types = {},
                  unsigned flags = 0) noexcept
      : writer(schema.c_str(), types, flags) {}

  [[nodiscard]] std::size_t columns() const noexcept { return simdgray_writer_columns(get()); }
  [[nodiscard]] const char *name(std::size_t column) const noexcept {
    return simdgray_writer_name(get(), column);
  }
  [[nodiscard]] simdgray_type type(std::size_t column) const noexcept {
    return simdgray_writer_type(get(), column);
  }
  [[nodiscard]] std::size_t channels() const noexcept { return simdgray_writer_channels(get()); }
  [[nodiscard]] bool per_scan(std::size_t column) const noexcept {
    return simdgray_writer_per_scan(get(), column) != 0;
  }
  // How many values a column has for so many rows.
  [[nodiscard]] std::size_t values(std::size_t column, std::size_t rows) const noexcept {
    return per_scan(column) ? rows / channels() : rows;
  }
  [[nodiscard]] simdgray_stream describe() const noexcept {
    simdgray_stream stream{};
    stream.struct_size = sizeof stream;
    simdgray_writer_describe(get(), &stream);
    return stream;
  }
  // The bytes that so many rows fill.
  [[nodiscard]] std::size_t size(std::size_t rows) const noexcept {
    return simdgray_writer_size(get(), rows);
  }

  // For columns that are known only at run time.
  template <detail::plain_data Bytes>
  [[nodiscard]] status write(std::span<const void *const> inputs, std::size_t rows, Bytes &&bytes,
                             faults *found = nullptr) noexcept {
    const std::span out(bytes);
    return get() != nullptr && inputs.size() != columns()
               ? SIMDGRAY_ERROR_SIZE
               : simdgray_write(get(), inputs.data(), rows, out.data(), out.size_bytes(), found);
  }

  // write(std::tie(time, adc), bytes). The columns must have equally many rows, and the wrong
  // element type is SIMDGRAY_ERROR_TYPE.
  template <detail::integers... Columns, detail::plain_data Bytes>
  [[nodiscard]] status write(std::tuple<Columns &...> inputs, Bytes &&bytes,
                             faults *found = nullptr) noexcept {
    const std::size_t rows = std::span(std::get<0>(inputs)).size() * (per_scan(0) ? channels() : 1);
    const auto each = [&](Columns &...input) {
      const void *const starts[] = {std::span(input).data()...};
      std::size_t column = 0;
      return detail::has_other_types<Columns...>(*this) ? SIMDGRAY_ERROR_TYPE
             : ((std::span(input).size() != values(column++, rows)) || ...)
                 ? SIMDGRAY_ERROR_SIZE
                 : write(starts, rows, bytes, found);
    };
    return std::apply(each, inputs);
  }
};

// ---- Bit planes ---------------------------------------------------------------------------------

// simdgray_planes with its defaults. The number of bits is that of the images.
struct planes {
  std::uint32_t checked_bits = 0;
  std::uint32_t min_contrast = 0;
  std::uint32_t offset = 0;
  std::uint32_t size = 0;
};

// Both ranges hold pointers to images of std::uint8_t or std::uint16_t, with a pixel for each
// coordinate. `valid` may be empty.
template <class Images, class References>
[[nodiscard]] status
decode_planes(const planes &format, const Images &images, const References &references,
              std::span<std::uint16_t> coordinates, std::span<std::uint8_t> valid = {}) noexcept {
  using Pixel = std::remove_cv_t<std::remove_pointer_t<detail::element<const Images>>>;
  static_assert(std::same_as<Pixel, std::uint8_t> || std::same_as<Pixel, std::uint16_t>);
  const std::span<const Pixel *const> first(images);
  const std::span<const Pixel *const> second(references);
  if (first.size() != second.size() || (!valid.empty() && valid.size() < coordinates.size())) {
    return SIMDGRAY_ERROR_SIZE;
  }
  const auto bits = static_cast<std::uint32_t>(first.size() <= UINT32_MAX ? first.size() : 0);
  const simdgray_planes whole{sizeof whole,        bits,          format.checked_bits,
                              format.min_contrast, format.offset, format.size};
  return detail::for_width<Pixel>(simdgray_decode_planes_u8, simdgray_decode_planes_u16, 0,
                                  0)(&whole, first.data(), second.data(), coordinates.size(),
                                     coordinates.data(), valid.empty() ? nullptr : valid.data());
}

} // namespace simdgray

#endif // C++20
#endif
