// A stage is compiled in several variants, and these are the ways in which they differ. OneOf
// numbers each combination, so that a step can name its kernel by an index into a table.
#pragma once

#include "base/bits.hpp"

#include <tuple>
#include <type_traits>
#include <utility>

namespace simdgray::kernels {

enum class Lane : Byte { u8, u16, u32, u64, end };

// The stride of items, rounded up to a power of two. It tells how many items one load brings.
enum class Stride : Byte { b2, b4, b8, b16, b32, larger, end };

// What it takes to get items into lanes, or out of them.
enum class Access : Byte {
  direct,   // nothing: the items are the lanes, in the host's byte order
  shuffled, // the stride is a power of two, so whole vectors are loaded and shuffled
  strided,  // the stride is any number
  end
};

// Whether values are half as wide as the lanes that their fields are loaded into.
enum class Narrowing : Byte { none, half, end };
// Whether a packed record fits a window.
enum class Length : Byte { short_records, long_records, end };

// Whether records are whole bytes.
enum class Packing : Byte { bytes, bits, end };

enum class Shift : Byte { unshifted, shifted, end };
enum class Move : Byte { up, down, none, end };
// What a filter leaves for later steps. One that leaves only its rows has a single test.
enum class Leaves : Byte { rows, bitmap_too, end };
enum class Order : Byte { host, swapped, end };
// Whether a stage takes all records, or goes by a bitmap.
enum class Selection : Byte { all, marked, end };
// Whether a recall gives the source's value, or the number nearest to it that has a field's bits.
enum class Gives : Byte { reference, nearest, end };
enum class Combine : Byte { replace, exclusive_or, end };

enum class Code : Byte { plain, gray, end };
enum class Decoding : Byte {
  plain,   // field
  gray,    // from_gray(field)
  offset,  // from_gray(field ^ invert) - bias
  checked, // as `gray`, with a check of the status, as that is all that most layouts need
  end
};

// A choice of a number from 1 to Most.
template <unsigned Most>
struct UpTo {
  static constexpr unsigned end = Most;
  unsigned value;

  constexpr UpTo(std::size_t number) : value(static_cast<unsigned>(number)) {}
  constexpr explicit operator unsigned() const { return value - 1; }
};

// One choice of each kind, as a mixed-radix number below `count`.
template <class... Choices>
struct OneOf {
  static constexpr unsigned count = (1 * ... * static_cast<unsigned>(Choices::end));
  unsigned number = 0;

  constexpr OneOf(Choices... chosen) {
    ((number = number * static_cast<unsigned>(Choices::end) + static_cast<unsigned>(chosen)), ...);
  }

  // Takes the choice of the wanted kind back out of a variant's number.
  template <class Wanted>
  static constexpr Wanted choice(unsigned variant) {
    unsigned found = 0;
    unsigned later = count;
    ((later /= static_cast<unsigned>(Choices::end),
      found +=
      std::is_same_v<Wanted, Choices> ? variant / later % static_cast<unsigned>(Choices::end) : 0),
     ...);
    return numbered<Wanted>(found);
  }

  // Calls visit.operator()<choices...>() for each variant.
  template <auto... Chosen>
  static constexpr void for_each(auto visit) {
    if constexpr (sizeof...(Chosen) == sizeof...(Choices)) {
      visit.template operator()<Chosen...>();
    } else {
      using Next = std::tuple_element_t<sizeof...(Chosen), std::tuple<Choices...>>;
      [&]<unsigned... I>(std::integer_sequence<unsigned, I...>) {
        (for_each<Chosen..., numbered<Next>(I)>(visit), ...);
      }(std::make_integer_sequence<unsigned, static_cast<unsigned>(Next::end)>());
    }
  }

private:
  template <class Choice>
  static constexpr auto numbered(unsigned number) {
    if constexpr (std::is_enum_v<Choice>) {
      return Choice(number);
    } else {
      return number + 1;
    }
  }
};

// Functions here are static, so that the linker cannot hand one backend's copy to another.
static constexpr unsigned bytes_of(Lane lane) { return 1U << static_cast<unsigned>(lane); }

// The narrowest lane that holds so many bytes, which must be at most 8.
static constexpr Lane lane_of(std::size_t bytes) {
  return bytes <= 1 ? Lane::u8 : bytes <= 2 ? Lane::u16 : bytes <= 4 ? Lane::u32 : Lane::u64;
}

static constexpr unsigned bytes_of(Stride stride) { return 2U << static_cast<unsigned>(stride); }

static constexpr Stride stride_class(std::size_t stride) {
  return stride > 32   ? Stride::larger
         : stride > 16 ? Stride::b32
         : stride > 8  ? Stride::b16
         : stride > 4  ? Stride::b8
         : stride > 2  ? Stride::b4
                       : Stride::b2;
}

} // namespace simdgray::kernels
