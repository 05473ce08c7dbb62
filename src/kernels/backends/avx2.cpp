#include "avx2.hpp"
#include "kernels/vector_kernels.hpp"

namespace simdgray::kernels {

constinit const Kernels avx2 = vector_kernels<WithShuffles<Avx2>>;

} // namespace simdgray::kernels
