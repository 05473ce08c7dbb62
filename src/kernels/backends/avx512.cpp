#include "avx512.hpp"
#include "kernels/vector_kernels.hpp"

namespace simdgray::kernels {

constinit const Kernels avx512 = vector_kernels<WithShuffles<Avx512>>;

} // namespace simdgray::kernels
