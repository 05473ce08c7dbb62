// The `avx2_gfni` backend, for CPUs such as Alder Lake that have GFNI but no AVX-512.
#include "avx2.hpp"
#include "gfni.hpp"
#include "table.hpp"

namespace simdgray::kernels {
namespace {

struct Avx2Gfni : Avx2 {
  static Bytes affine(Bytes x, Bytes matrices) {
    return _mm256_gf2p8affine_epi64_epi8(x, matrices, 0);
  }
};

} // namespace

SIMDGRAY_TABLE(avx2_gfni, WithGfni<Avx2Gfni>, decoding, avx2);

} // namespace simdgray::kernels
