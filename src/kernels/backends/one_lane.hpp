// The scalar backend's instruction set: a vector of one lane, on which the record stages become
// plain loops.
//
// This file is also the reference for what each operation of an instruction set must do.
#pragma once

#include "kernels/records/stages.hpp"
#include "kernels/vectors.hpp"

namespace simdgray::kernels {
namespace {

// An integer that C++ never promotes to int, so that it wraps as a lane does.
template <class T>
struct Single {
  using value_type = T;
  static constexpr std::size_t size = 1;
  T data;

  Single() = default;
  explicit Single(std::uint64_t value) : data(static_cast<T>(value)) {}

  friend Single operator+(Single a, Single b) { return of(a.data + b.data); }
  friend Single operator-(Single a, Single b) { return of(a.data - b.data); }
  friend Single operator*(Single a, Single b) { return of(1U * a.data * b.data); }
  friend Single operator&(Single a, Single b) { return of(a.data & b.data); }
  friend Single operator|(Single a, Single b) { return of(a.data | b.data); }
  friend Single operator^(Single a, Single b) { return of(a.data ^ b.data); }
  friend Single operator~(Single a) { return of(~a.data); }
  friend Single operator<<(Single a, int count) { return of(a.data << count); }
  friend Single operator>>(Single a, int count) { return of(a.data >> count); }

private:
  static Single of(auto value) { return Single(static_cast<T>(value)); }
};

// The Picker of instruction sets without a byte shuffle, which load each lane of a window on its
// own. Items whose stride is a power of two are loaded as whole vectors and shifted. Others are
// loaded one by one, into lanes of `Loaded`. Either way the lanes are then narrowed to T.
template <class Isa, class T, std::size_t StrideBytes, Access A, std::size_t Count,
          class Loaded = T>
class PickerByNarrowing {
  using Item = Unsigned<(StrideBytes < 8 ? StrideBytes : 8)>;
  using Wide = std::conditional_t<A == Access::shuffled, Item, Loaded>;

public:
  PickerByNarrowing(const Window &window, std::size_t first)
      : spread_(std::size_t{8} * window.stride, 0, false), stride_(window.stride),
        swap_(window.swap) {
    for (std::size_t i = 0; i < Count; ++i) {
      starts_[i] = window.lane(first + i);
    }
  }

  void operator()(const Byte *from, Lanes<Isa, T> (&lanes)[Count]) const {
    for (std::size_t i = 0; i < Count; ++i) {
      const Lanes<Isa, T> stored = load<T>(from, starts_[i]);
      lanes[i] = swap_ ? Isa::swap_bytes(stored) : stored;
    }
  }

private:
  template <class Narrow>
  Lanes<Isa, Narrow> load(const Byte *from, std::size_t start) const {
    if constexpr (std::is_same_v<Narrow, Wide>) {
      const auto shift =
          static_cast<int>(8 * (host_is_big_endian ? sizeof(Wide) - sizeof(T) - start : start));
      const auto mask = repeat<Isa, Wide>(low_bits(bits_of<T>));
      return (A == Access::shuffled ? Isa::shift_right(load_vector<Isa, Wide>(from), shift)
                                    : spread_(from + start)) &
             mask;
    } else if constexpr (Lanes<Isa, Narrow>::size == 1) {
      return repeat<Isa, Narrow>(load<Wide>(from, start).data);
    } else {
      using Double = Unsigned<2 * sizeof(Narrow)>;
      return Isa::narrow(load<Double>(from, start),
                         load<Double>(from + Lanes<Isa, Double>::size *
                                                 (A == Access::shuffled ? StrideBytes : stride_),
                                      start));
    }
  }

  typename Isa::template Spread<Wide, 1> spread_;
  std::size_t stride_;
  std::size_t starts_[Count];
  bool swap_;
};

struct OneLane {
  template <class T>
  using Vec = Single<T>;
  using Bytes = Vec<Byte>;

  // The longest item, in bytes, that shares a load and a shuffle with its neighbours; 0 if there is
  // no byte shuffle. All longer items are loaded in one way, unless they fill a lane.
  static constexpr std::size_t longest_shuffled = 0;

  // Keeps the compiler from loading a vector again for each use.
  static auto in_register(auto x) { return x; }
  // Keeps the compiler from starting on all vectors of a block at once, for which it lacks the
  // registers.
  static void keep_order() {}

  static auto encode(auto x) { return to_gray(x); }

  template <class T>
  static Vec<T> decode(Vec<T> x) {
    return from_gray<bits_of<T>>(x);
  }

  // `decode_short` decodes fields of up to this many bits in fewer operations; 0 if it does not
  // exist.
  template <class T>
  static constexpr int short_bits = sizeof(T) == 1 ? 4 : 0;
  static Bytes decode_short(Bytes x) { return from_gray<4>(x); }

  // The parity of each lane, in its lowest bit.
  static auto parity(auto x) { return decode(x); }

  static Bytes reverse_bits(Bytes x) {
    return reverse_bits_of_bytes(x, [](unsigned byte) { return Bytes(byte); });
  }

  template <class T>
  static Vec<T> swap_bytes(Vec<T> x) {
#ifdef __SSE2__ // SSE2 has no byte swap, so GCC vectorises the loop only in this form
    if constexpr (sizeof(T) == 4) {
      const Vec<T> differences = (x ^ (x >> 8)) & Vec<T>(0x00FF00FF);
      x = x ^ differences ^ (differences << 8);
      return x << 16 | x >> 16;
    }
#endif
    return Vec<T>(byte_swapped(x.data));
  }

  // In lanes of less than 32 bits, these may bring in bits of the neighbouring lane.
  static auto shift_right(auto x, int count) { return x >> count; }
  static auto shift_left(auto x, int count) { return x << count; }

  // Shifts each lane right by its own count.
  template <class T>
  struct LaneShift {
    explicit LaneShift(Vec<T> each) : count(static_cast<int>(each.data)) {}
    Vec<T> operator()(Vec<T> x) const { return x >> count; }
    int count;
  };

  // Multiplies each lane, provided that the products are below 2^16.
  template <class T>
  static Vec<T> times_small(Vec<T> x, std::size_t factor) {
    return Vec<T>(x.data * factor);
  }

  static auto least(auto a, auto b) { return a.data < b.data ? a : b; }
  static auto most(auto a, auto b) { return a.data < b.data ? b : a; }

  // Comparisons give masks, which have a bit for each lane. `greater` is signed, `above` unsigned.
  template <class T>
  static bool greater(Vec<T> a, Vec<T> b) {
    return static_cast<std::make_signed_t<T>>(a.data) > static_cast<std::make_signed_t<T>>(b.data);
  }
  static bool above(auto a, auto b) { return a.data > b.data; }

  // A bit for each lane, which is set where a & b is 0.
  static unsigned disjoint(auto a, auto b) { return (a & b).data == 0 ? 1 : 0; }

  template <class T>
  static unsigned bits_of_mask(bool mask) {
    return mask ? 1 : 0;
  }

  // Makes a mask from a bit for each lane. Bits beyond the lanes are ignored.
  template <class T>
  static bool mask_of(std::uint64_t bits) {
    return (bits & 1) != 0;
  }

  // Adds in the lanes of the mask. It does not branch, as faults would make that unpredictable.
  template <class X>
  static X add_where(bool mask, X x, X addend) {
    return x + (addend & (X(0) - X(mask)));
  }
  static auto select(bool mask, auto chosen, auto otherwise) {
    return add_where(mask, otherwise, chosen - otherwise);
  }

  // `compress` moves the lanes whose bits are set to the front. It exists only for lanes of at
  // least this many bytes. For 16-bit lanes an instruction set may have slice_compressor(kept)
  // instead; see `compressor` in records/keep.hpp.
  static constexpr std::size_t narrowest_compressed = 1;
  static auto compress(auto x, unsigned /*kept*/) { return x; }

  // Loads a vector's worth of lanes from narrower ones, and extends them with zeros.
  //
  // An instruction set with several lanes also has narrow(first, second), which halves the lanes'
  // width. It may saturate, except from 64 bits to 32. Two more are optional: narrow(four), for
  // lanes a quarter as wide, and widen_signed<From>(from), which extends the sign to 64 bits.
  template <class T, class From>
  static Vec<T> widen(const Byte *from) {
    return Vec<T>(read<From>(from));
  }

  // Loads items of any stride: lane i gets the sizeof(T) bytes from byte (first_bit + i *
  // stride_bits) / 8 on. The items for 16 bytes of lanes must lie within 16 * Windows bytes.
  template <class T, int Windows>
  struct Spread {
    Spread(std::size_t /*stride_bits*/, unsigned first_bit, bool swapped)
        : inset(first_bit / 8), swap(swapped) {}
    Vec<T> operator()(const Byte *from) const {
      const T word = read<T>(from + inset);
      return Vec<T>(swap ? byte_swapped(word) : word);
    }
    std::size_t inset;
    bool swap;
  };

  // A Picker loads one vector for each lane of a Window, from a given lane on. `minds_access` says
  // that it has a way of its own for items whose stride is a power of two.
  static constexpr bool minds_access = true;
  template <class T, std::size_t StrideBytes, Access A, std::size_t Count>
  using Picker = PickerByNarrowing<OneLane, T, StrideBytes, A, Count>;

  // Stores the words that the deposit stage has made for a vector of items, each item's side by
  // side.
  template <std::size_t Count, Access A>
  struct Placer {
    explicit Placer(const Deposit & /*stage*/) {}
    void operator()(Byte *to, const Vec<Dword> (&dwords)[Count]) const {
      for (std::size_t i = 0; i < Count; ++i) {
        write(to + i * sizeof(Dword), dwords[i].data);
      }
    }
  };

  // Stores the first `stride` bytes of each lane, and may write a vector's worth in all.
  template <class T>
  struct Squeeze {
    explicit Squeeze(std::size_t /*stride*/) {}
    void operator()(Byte *to, Vec<T> x) const { store_vector(to, x); }
  };

  // Looks up the lowest nibble of 16-bit lanes, in a table that distributes over XOR.
  class NibbleTable {
  public:
    explicit NibbleTable(const Byte *table) {
      for (std::size_t i = 0; i < 16; ++i) {
        entries_[i] = static_cast<std::uint16_t>(table[i] | table[16 + i] << 8);
      }
    }
    Vec<std::uint16_t> operator()(Vec<std::uint16_t> x) const {
      return Vec<std::uint16_t>(entries_[x.data % 16]);
    }

  private:
    std::uint16_t entries_[16];
  };

  static void prefetch(const Byte * /*line*/) {}
  static constexpr bool can_stream = false; // so `stream` is a plain store
  static void stream(Byte *aligned, auto x) { store_vector(aligned, x); }
  // A streaming store to an address that is a multiple of `streamed_part`, but perhaps not of the
  // vector.
  static void stream_parts(Byte *to, auto x) { store_vector(to, x); }
  static void finish_streaming() {}
};

} // namespace
} // namespace simdgray::kernels
