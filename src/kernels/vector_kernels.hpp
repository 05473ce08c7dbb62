// Every generic kernel, instantiated for one backend.
#pragma once

#include "arrays.hpp"
#include "records/blocks.hpp"
#include "sequences.hpp"
#include "wide.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Direction D>
constexpr ArrayKernels array_kernels = {
    .cached = convert_cached<Isa, T, D>,
    .prefetching = convert_large<Isa, T, D, false>,
    .streaming = convert_large<Isa, T, D, true>,
};

template <class Isa, class T>
constexpr WidthKernels width_kernels = {
    .encode = array_kernels<Isa, T, Direction::encode>,
    .decode = array_kernels<Isa, T, Direction::decode>,
    .sequence = sequence<Isa, T>,
    .decode_blocks = decode_blocks<Isa, T>,
    .encode_blocks = encode_blocks<Isa, T>,
    .track_blocks = track_blocks<Isa, T>,
};

template <class Isa>
constexpr Kernels vector_kernels = {
    .width = {width_kernels<Isa, std::uint8_t>, width_kernels<Isa, std::uint16_t>,
              width_kernels<Isa, std::uint32_t>, width_kernels<Isa, std::uint64_t>},
    .transitions = transitions<Isa>,
    .encode_wide = encode_wide<Isa>,
    .decode_wide = decode_wide<Isa>,
    .vector_bytes = Isa::size,
    .spread = Isa::spread,
};

} // namespace
} // namespace simdgray::kernels
