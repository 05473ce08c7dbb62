// The `scalar` backend's kernels for arrays. They run on any CPU, of either byte order.
#include "kernels/planes.hpp"
#include "one_lane.hpp"

namespace simdgray::kernels {
namespace {

template <class T, Direction D>
constexpr KernelsBySize at_any_size = {convert_plainly<T, D>, convert_plainly<T, D>,
                                       convert_plainly<T, D>};

template <class T>
constexpr WidthKernels plain_kernels = {
    .encode = at_any_size<T, Direction::encode>,
    .decode = at_any_size<T, Direction::decode>,
    .sequence = sequence_plainly<T>,
};

void decode_wide_plainly(const Byte *in, Byte *out, std::size_t bytes) {
  decode_limbs(in, out, bytes);
}

} // namespace

constinit const ArrayKernels scalar_arrays = {
    .width = {plain_kernels<std::uint8_t>, plain_kernels<std::uint16_t>,
              plain_kernels<std::uint32_t>, plain_kernels<std::uint64_t>},
    .transitions = transitions_plainly,
    .encode_wide = encode_wide_plainly,
    .decode_wide = decode_wide_plainly,
    .planes = {decode_planes<OneLane, std::uint8_t>, decode_planes<OneLane, std::uint16_t>},
};

} // namespace simdgray::kernels
