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

  static Bytes shuffle(Bytes x, Bytes indices) {
    return _mm512_maskz_permutexvar_epi8(~_mm512_movepi8_mask(indices), indices, x);
  }
  static Bytes load_windows(const Byte *from, std::size_t /*step*/) {
    return load_vector<Avx512>(from);
  }
  static void store_windows(Byte *to, std::size_t /*step*/, Bytes x) { store_vector(to, x); }
};

} // namespace

constinit const Kernels avx512_gfni = vector_kernels<WithGfni<Avx512Gfni>>;

} // namespace simdgray::kernels
