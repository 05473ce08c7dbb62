// The `sse2` backend, which every x86-64 CPU can run. SSE2 has no byte shuffle, so this
// interleaves, shifts and selects instead.
#include "one_lane.hpp"
#include "table.hpp"
#include "x86.hpp"

namespace simdgray::kernels {
namespace {

struct Sse2 : X86<xsimd::sse2> {
  using Pairs = Vec<std::uint16_t>;
  [[maybe_unused]] static constexpr std::size_t longest_shuffled = 0;
  // Dropping records by shifts and selects is no faster than the scalar backend.
  [[maybe_unused]] static constexpr std::size_t narrowest_compressed = SIZE_MAX;

  template <std::size_t Offset, class X>
  static X join(X low, X high) {
    return _mm_or_si128(_mm_srli_si128(low, Offset), _mm_slli_si128(high, size - Offset));
  }

  // Interleaves the low lanes of two vectors.
  template <std::size_t LaneBytes>
  static __m128i interleave(__m128i even, __m128i odd) {
    return LaneBytes == 1   ? _mm_unpacklo_epi8(even, odd)
           : LaneBytes == 2 ? _mm_unpacklo_epi16(even, odd)
           : LaneBytes == 4 ? _mm_unpacklo_epi32(even, odd)
                            : _mm_unpacklo_epi64(even, odd);
  }

  template <class T>
  static Vec<T> swap_bytes(Vec<T> x) {
    Pairs pairs = as<std::uint16_t>(x);
    pairs = (pairs << 8) | (pairs >> 8);
    if constexpr (sizeof(T) > 2) {
      constexpr int order = sizeof(T) == 4 ? _MM_SHUFFLE(2, 3, 0, 1) : _MM_SHUFFLE(0, 1, 2, 3);
      pairs = _mm_shufflehi_epi16(_mm_shufflelo_epi16(pairs, order), order);
    }
    return as<T>(pairs);
  }

  template <class T>
  static unsigned bits_of_mask(Vec<T> mask) {
    return static_cast<unsigned>(sizeof(T) == 1 ? _mm_movemask_epi8(mask)
                                 : sizeof(T) == 2
                                     ? _mm_movemask_epi8(_mm_packs_epi16(mask, _mm_setzero_si128()))
                                 : sizeof(T) == 4 ? _mm_movemask_ps(_mm_castsi128_ps(mask))
                                                  : _mm_movemask_pd(_mm_castsi128_pd(mask)));
  }

  template <class T>
  static unsigned disjoint(Vec<T> a, Vec<T> b) {
    return bits_of_mask(equal(a & b, Vec<T>(T{0})));
  }

  template <class T>
  static Vec<Unsigned<sizeof(T) / 2>> narrow(Vec<T> first, Vec<T> second) {
    if constexpr (sizeof(T) == 2) {
      return _mm_packus_epi16(first, second);
      // this pack saturates signed values, so the sign is extended first
    } else if constexpr (sizeof(T) == 4) {
      return _mm_packs_epi32(_mm_srai_epi32(first << 16, 16), _mm_srai_epi32(second << 16, 16));
    } else {
      return _mm_castps_si128(
          _mm_shuffle_ps(_mm_castsi128_ps(first), _mm_castsi128_ps(second), 0x88));
    }
  }

  template <class T, class From, std::size_t Count = size / sizeof(T)>
  static Vec<T> widen(const Byte *from) {
    if constexpr (sizeof(T) == sizeof(From)) {
      return load_low<Count * sizeof(From)>(from);
    } else {
      using Half = Unsigned<sizeof(T) / 2>;
      return interleave<sizeof(Half)>(widen<Half, From, Count>(from), _mm_setzero_si128());
    }
  }

  // Loads each item on its own, and joins them by a tree of interleaves.
  template <class T, int Windows>
  class Spread {
  public:
    Spread(std::size_t stride_bits, unsigned first_bit, bool swap) : swap_(swap) {
      for (std::size_t lane = 0; lane < Vec<T>::size; ++lane) {
        offsets_[lane] = (first_bit + lane * stride_bits) / 8;
      }
    }
    Vec<T> operator()(const Byte *from) const {
      const Vec<T> words = lanes<0, Vec<T>::size>(from);
      return swap_ ? swap_bytes(words) : words;
    }

  private:
    template <std::size_t First, std::size_t Count>
    __m128i lanes(const Byte *from) const {
      if constexpr (Count == 1) {
        return load_low<sizeof(T)>(from + offsets_[First]);
      } else {
        return interleave<Count / 2 * sizeof(T)>(lanes<First, Count / 2>(from),
                                                 lanes<First + Count / 2, Count / 2>(from));
      }
    }

    std::size_t offsets_[Vec<T>::size];
    bool swap_;
  };

  template <class T, std::size_t StrideBytes, Access A, std::size_t Count>
  using Picker =
      PickerByNarrowing<Sse2, T, StrideBytes, A, Count, Unsigned<sizeof(T) == 2 ? 4 : sizeof(T)>>;
  [[maybe_unused]] static constexpr bool minds_access = true;

  template <std::size_t Block, std::size_t Half, class X>
  static X zip(X a, X b) {
    return SIMDGRAY_ZIP(_mm, Block, Half, a, b);
  }

  // Transposes dwords into items. Items that are shorter than their slots are copied out one by
  // one.
  template <std::size_t Count, Access A>
  struct Placer {
    explicit Placer(const Deposit &stage) : stride(stage.stride) {}
    void operator()(Byte *to, const Vec<Dword> (&dwords)[Count]) const {
      constexpr std::size_t slot = Count * sizeof(Dword);
      Byte gapped[4 * slot];
      Byte *const slots = A == Access::shuffled ? to : gapped;
      [&]<std::size_t... I>(std::index_sequence<I...>) {
        (store_vector(slots + I * size, transposed<Sse2, sizeof(Dword), Count, I>(dwords)), ...);
      }(std::make_index_sequence<Count>());
      for (std::size_t item = 0; A != Access::shuffled && item < 4; ++item) {
        std::memcpy(to + item * stride, gapped + item * slot, slot);
      }
    }
    std::size_t stride;
  };

  template <class T>
  struct Squeeze {
    explicit Squeeze(std::size_t item_bytes) : stride(item_bytes) {}
    void operator()(Byte *to, Vec<T> x) const {
      for (std::size_t lane = 0; lane < Vec<T>::size; ++lane) {
        write(to + lane * stride, static_cast<T>(_mm_cvtsi128_si64(x)));
        x = _mm_srli_si128(x, sizeof(T));
      }
    }
    std::size_t stride;
  };

  // The table distributes over XOR, so each entry is the XOR of those of its single bits. Four
  // masks then replace the look-up.
  class NibbleTable {
  public:
    explicit NibbleTable(const Byte *table) {
      for (std::size_t bit = 0; bit < 4; ++bit) {
        entries_[bit] =
            repeat<Sse2, std::uint16_t>(table[1U << bit] + 256U * table[16 + (1U << bit)]);
      }
    }
    Pairs operator()(Pairs x) const {
      Pairs sum(0);
      for (int bit = 0; bit < 4; ++bit) {
        sum ^= entries_[bit] & Pairs(_mm_srai_epi16(x << (15 - bit), 15));
      }
      return sum;
    }

  private:
    Pairs entries_[4];
  };

  static void stream(Byte *aligned, auto x) { stream_128(aligned, x); }
  static void stream_parts(Byte *to, auto x) { stream(to, x); }
};

} // namespace

SIMDGRAY_TABLE(sse2, Sse2, all, scalar);

} // namespace simdgray::kernels
