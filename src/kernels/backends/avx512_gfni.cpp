// AVX-512 with GFNI, VBMI and VBMI2.
#include "avx512.hpp"
#include "gfni.hpp"
#include "kernels/vector_kernels.hpp"

namespace simdgray::kernels {
namespace {

struct Avx512Gfni : Avx512 {
  static Bytes affine(Bytes x, Bytes matrices) {
    return _mm512_gf2p8affine_epi64_epi8(x, matrices, 0);
  }

  // VBMI's permute reaches across the whole vector.
  static constexpr std::size_t window = size;

  static Bytes permute(Bytes x, Bytes indices) { return _mm512_permutexvar_epi8(indices, x); }
  // Intel's permute of two vectors takes a micro-operation more.
  static Bytes permute(Bytes low, Bytes high, Bytes indices) {
    const __mmask64 in_high = _mm512_test_epi8_mask(indices, Bytes(Byte{window}));
    return _mm512_mask_permutexvar_epi8(permute(low, indices), in_high, indices, high);
  }

  template <int Windows>
  static Bytes load_windows(const Byte *from, std::size_t /*step*/, std::size_t index) {
    return load_vector<Avx512>(from + index * window);
  }
  static void store_windows(Byte *to, std::size_t /*step*/, Bytes x) { store_vector(to, x); }

  // Spreading one load is cheaper than four.
  template <Reach R, std::size_t Loads>
  static Bytes load_for_zips(const Byte *from, std::size_t bytes, std::size_t number) {
    using Pair = std::uint16_t;
    constexpr auto quarter_of = [](std::size_t pair) { return pair / 8 * 0x0101; };
    constexpr auto place_in_quarter = [](std::size_t byte) { return byte % 16; };
    const auto starts = times_small(constant<Avx512, Pair, quarter_of>(), bytes);
    const Bytes x = load_vector<Avx512>(from + 4 * number * bytes);
    return R == Reach::dense
               ? x
               : permute(x, as<Byte>(starts) + constant<Avx512, Byte, place_in_quarter>());
  }

  // Into a register, and merging, as for words.
  class SliceCompressor {
  public:
    SliceCompressor(std::uint32_t kept, std::size_t row) : kept_(kept), row_(row) {}

    void operator()(Byte *slice, Batch<Slice> x) const {
      store_vector(slice + sizeof(Slice) * row_,
                   Batch<Slice>(_mm512_mask_compress_epi16(x, kept_, x)));
    }

    [[nodiscard]] std::size_t end() const { return row_ + count_ones(kept_); }

  private:
    __mmask32 kept_;
    std::size_t row_;
  };
};

} // namespace

constinit const Kernels avx512_gfni =
    vector_kernels<WithGfni<Avx512Gfni>, Own::decoding_and_gathering, &avx512>;

} // namespace simdgray::kernels
