// The `avx2` backend: AVX2 without GFNI.
#include "avx2.hpp"
#include "table.hpp"

namespace simdgray::kernels {

SIMDGRAY_TABLE(avx2, WithShuffles<Avx2>, all, scalar);

} // namespace simdgray::kernels
