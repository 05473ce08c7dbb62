// AVX-512 with GFNI and VBMI.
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
};

} // namespace

constinit const Kernels avx512_gfni =
    vector_kernels<WithGfni<Avx512Gfni>, Own::decoding_and_gathering, &avx512>;

} // namespace simdgray::kernels
