// The `avx512_gfni` backend: AVX-512 with GFNI, VBMI and VBMI2, as from Ice Lake and Zen 4 on.
#include "avx512.hpp"
#include "gfni.hpp"
#include "table.hpp"

namespace simdgray::kernels {
namespace {

// Loads for the gather stage with VBMI, whose permute chooses among all the bytes of one or two
// vectors.
struct WideWindows {
  using Bytes = Avx512::Bytes;
  [[maybe_unused]] static constexpr std::size_t reach = 2 * Avx512::size;
  static constexpr std::size_t yield = Avx512::size;
  struct Two {
    Bytes low, high;
  };

  template <std::size_t Windows, std::size_t Used>
  static auto load(const Byte *from, std::size_t step, std::size_t number) {
    from += number * step;
    if constexpr (Used <= yield) {
      return opaque(load_vector<Avx512>(from));
    } else {
      return Two{opaque(load_vector<Avx512>(from)), opaque(load_vector<Avx512>(from + yield))};
    }
  }

  static Bytes shuffle(Bytes x, Bytes indices) { return _mm512_permutexvar_epi8(indices, x); }
  static Bytes shuffle(Two x, Bytes indices) {
    return _mm512_permutex2var_epi8(x.low, indices, x.high);
  }

  template <std::size_t Block, std::size_t Half>
  static Bytes zip(Bytes a, Bytes b) {
    constexpr auto source = [](std::size_t word) {
      constexpr std::size_t words = Block / 8;
      return word / words % 2 * 8 + 4 * Half + word / words / 2 * words + word % words;
    };
    return _mm512_permutex2var_epi64(a, constant<Avx512, std::uint64_t, source>(), b);
  }

  template <std::size_t Windows>
  static Bytes in_item_order(Bytes x) {
    return x;
  }
};

struct Avx512Gfni : Avx512 {
  static Bytes affine(Bytes x, Bytes matrices) {
    return _mm512_gf2p8affine_epi64_epi8(x, matrices, 0);
  }

  // VBMI's permute reaches across the whole vector.
  static constexpr std::size_t window = size;

  static Bytes permute(Bytes x, Bytes indices) { return _mm512_permutexvar_epi8(indices, x); }
  // Two permutes of one vector each are used, since Intel's two-vector form takes a micro-operation
  // more.
  static Bytes permute(Bytes low, Bytes high, Bytes indices) {
    const __mmask64 in_high = _mm512_test_epi8_mask(indices, Bytes(Byte{window}));
    return _mm512_mask_permutexvar_epi8(permute(low, indices), in_high, indices, high);
  }

  template <int Count>
  static Bytes load_windows(const Byte *from, std::size_t /*step*/, std::size_t index) {
    return load_vector<Avx512>(from + index * window);
  }
  static void store_windows(Byte *to, std::size_t /*step*/, Bytes x) { store_vector(to, x); }

  static constexpr std::size_t longest_shuffled = 32;
  template <std::size_t StrideBytes, Access A>
  using Windows =
      std::conditional_t<StrideBytes <= longest_shuffled, WideWindows, NarrowWindows<Avx512>>;

  // VBMI2 compresses 16-bit lanes too, in the same form as Avx512::compress.
  [[maybe_unused]] static constexpr std::size_t narrowest_compressed = 2;
  template <class T>
  static Vec<T> compress(Vec<T> x, auto kept) {
    if constexpr (sizeof(T) == 2) {
      return _mm512_mask_compress_epi16(x, static_cast<__mmask32>(kept), x);
    } else {
      return Avx512::compress(x, kept);
    }
  }
};

} // namespace

SIMDGRAY_TABLE(avx512_gfni, WithGfni<Avx512Gfni>, decoding_and_moving, avx512);

} // namespace simdgray::kernels
