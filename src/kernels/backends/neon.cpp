// The `neon` backend, for little-endian AArch64. Prefetching and streaming are left to the
// hardware.
#include "shuffles.hpp"
#include "table.hpp"

#include <arm_neon.h>

namespace simdgray::kernels {
namespace {

struct Neon : Portable<xsimd::neon64> {
  static constexpr std::size_t window = size;
  template <class T, int Windows>
  using Spread = ShuffleSpread<Neon, T, Windows>;
  template <class T>
  using Squeeze = ShuffleSqueeze<Neon, T>;
  using NibbleTable = ShuffleNibbleTable<Neon>;
  template <class T, std::size_t StrideBytes, Access A, std::size_t Count>
  using Picker = ShufflePicker<Neon, NarrowWindows<Neon>, T, StrideBytes, Count>;
  template <std::size_t Count, Access A>
  using Placer = ShufflePlacer<Neon, Count, A>;
  [[maybe_unused]] static constexpr std::size_t window_grain = 1;

  static Bytes shuffle(Bytes x, Bytes indices) { return vqtbl1q_u8(x, indices); }
  template <std::size_t Loads>
  static Bytes load_parts(const Byte *from, std::size_t step, std::size_t number) {
    return vld1q_u8(from + number * step);
  }
  template <std::size_t Loads>
  static Bytes in_item_order(Bytes x) {
    return x;
  }
  template <std::size_t Count>
  static Bytes dealt_out(Bytes x) {
    return x;
  }
  template <std::size_t Part>
  static void store_part(Byte *to, Bytes x) {
    vst1q_u8(to, x);
  }

  template <std::size_t Block, std::size_t Half>
  static Bytes zip(Bytes a, Bytes b) {
    using T = Unsigned<Block>;
    return as<Byte>(Half == 0 ? xsimd::zip_lo(as<T>(a), as<T>(b))
                              : xsimd::zip_hi(as<T>(a), as<T>(b)));
  }

  static Bytes permute(Bytes x, Bytes indices) { return vqtbl1q_u8(x, indices); }
  static Bytes permute(Bytes low, Bytes high, Bytes indices) {
    return vqtbl2q_u8(uint8x16x2_t{{low, high}}, indices);
  }
  template <int Windows>
  static Bytes load_windows(const Byte *from, std::size_t /*step*/, std::size_t index) {
    return vld1q_u8(from + index * window);
  }
  static void store_windows(Byte *to, std::size_t /*step*/, Bytes x) { vst1q_u8(to, x); }
  static Bytes reverse_bits(Bytes x) { return vrbitq_u8(x); }

  template <class T>
  static Vec<T> swap_bytes(Vec<T> x) {
    return as<T>(permute(as<Byte>(x), constant<Neon, Byte, swapped_byte<T>>()));
  }

  template <std::size_t Offset, class T>
  static Vec<T> join(Vec<T> low, Vec<T> high) {
    return as<T>(Bytes(vextq_u8(as<Byte>(low), as<Byte>(high), Offset)));
  }

  template <class T>
  static Vec<T> decode(Vec<T> x) {
    if constexpr (sizeof(T) == 1) {
      // A carry-less product with all ones is a prefix XOR, but from the lowest bit up. So the bits
      // are reversed before it and after it.
      const poly8x16_t reversed = vreinterpretq_p8_u8(vrbitq_u8(x));
      return vrbitq_u8(vreinterpretq_u8_p8(vmulq_p8(reversed, vdupq_n_p8(0xFF))));
    } else {
      return Portable::decode(x);
    }
  }

  static Bytes decode_short(Bytes x) {
    return permute(constant<Neon, Byte, simdgray_from_gray>(), x);
  }

  // Shifts each lane left by its own count, or right if that is negative. xsimd's shift would
  // compare the count with every possible one.
  template <class T>
  static Vec<T> shift_each(Vec<T> x, Vec<T> counts) {
    const auto signed_counts = as<std::make_signed_t<T>>(counts);
    if constexpr (sizeof(T) == 1) {
      return vshlq_u8(x, signed_counts);
    } else if constexpr (sizeof(T) == 2) {
      return vshlq_u16(x, signed_counts);
    } else if constexpr (sizeof(T) == 4) {
      return vshlq_u32(x, signed_counts);
    } else {
      return vshlq_u64(x, signed_counts);
    }
  }

  template <class T>
  static Vec<T> shift_left(Vec<T> x, int count) {
    return shift_each(x, Vec<T>(static_cast<T>(count)));
  }

  template <class T>
  static Vec<T> shift_right(Vec<T> x, int count) {
    return shift_left(x, -count);
  }

  template <class T>
  struct LaneShift {
    explicit LaneShift(Vec<T> each) : counts(Vec<T>(T{0}) - each) {}
    Vec<T> operator()(Vec<T> x) const { return shift_each(x, counts); }
    Vec<T> counts;
  };

  template <class T>
  static Vec<T> times_small(Vec<T> x, std::size_t factor) {
    return as<T>(as<std::uint16_t>(x) * repeat<Neon, std::uint16_t>(factor));
  }

  template <class T>
  static Vec<T> select(Vec<T> mask, Vec<T> chosen, Vec<T> otherwise) {
    return as<T>(Bytes(vbslq_u8(as<Byte>(mask), as<Byte>(chosen), as<Byte>(otherwise))));
  }

  template <class T>
  static unsigned bits_of_mask(Vec<T> mask) {
    constexpr auto own_bit = [](std::size_t lane) { return 1U << lane % 8; };
    const Bytes bits = as<Byte>(mask & constant<Neon, T, own_bit>());
    if constexpr (sizeof(T) == 1) {
      return vaddv_u8(vget_low_u8(bits)) + 256U * vaddv_u8(vget_high_u8(bits));
    } else {
      return vaddvq_u8(bits);
    }
  }

  template <class T>
  static unsigned disjoint(Vec<T> a, Vec<T> b) {
    return bits_of_mask(equal(a & b, Vec<T>(T{0})));
  }

  template <class T>
  static Vec<T> compress(Vec<T> x, unsigned kept) {
    static constexpr ConstantTable<Byte, (size << Vec<T>::size)> sources(
        [](std::size_t i) { return compressed_source(i / size, sizeof(T), i % size); });
    return as<T>(permute(as<Byte>(x), load_vector<Neon>(sources.bytes() + size * kept)));
  }

  template <class T, class Half = Unsigned<sizeof(T) / 2>>
  static Vec<Half> narrow(Vec<T> first, Vec<T> second) {
    if constexpr (sizeof(T) == 2) {
      return vuzp1q_u8(as<Half>(first), as<Half>(second));
    } else if constexpr (sizeof(T) == 4) {
      return vuzp1q_u16(as<Half>(first), as<Half>(second));
    } else {
      return vuzp1q_u32(as<Half>(first), as<Half>(second));
    }
  }

  template <class T, class From>
  static Vec<T> widen(const Byte *from) {
    if constexpr (sizeof(T) == sizeof(From)) {
      return load_vector<Neon, T>(from);
    } else {
      using All = Unsigned<Vec<T>::size * sizeof(From)>;
      constexpr auto source = [](std::size_t byte) { // an index out of range gives zero
        const std::size_t place = byte % sizeof(T);
        return place < sizeof(From) ? byte / sizeof(T) * sizeof(From) + place : size;
      };
      return as<T>(permute(as<Byte>(Vec<All>(read<All>(from))), constant<Neon, Byte, source>()));
    }
  }
};

} // namespace

SIMDGRAY_TABLE(neon, Neon, all, scalar);

} // namespace simdgray::kernels
