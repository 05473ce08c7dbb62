#include "avx2.hpp"
#include "gfni.hpp"
#include "kernels/vector_kernels.hpp"

namespace simdgray::kernels {
namespace {

struct Avx2Gfni : Avx2 {
  static Bytes affine(Bytes x, Bytes matrices) {
    return _mm256_gf2p8affine_epi64_epi8(x, matrices, 0);
  }
};

} // namespace

constinit const Kernels avx2_gfni = vector_kernels<WithGfni<Avx2Gfni>, Own::decoding, &avx2>;

} // namespace simdgray::kernels
