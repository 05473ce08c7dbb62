// Every kernel for arrays, instantiated for one backend.
#pragma once

#include "arrays.hpp"
#include "planes.hpp"
#include "sequences.hpp"
#include "wide.hpp"

namespace simdgray::kernels {
namespace {

template <class Isa, class T, Direction D>
constexpr KernelsBySize array_kernels = {
    .cached = convert_cached<Isa, T, D>,
    .prefetching = convert_large<Isa, T, D, false>,
    .streaming = convert_large<Isa, T, D, true>,
};

template <class Isa, class T>
constexpr WidthKernels width_kernels = {
    .encode = array_kernels<Isa, T, Direction::encode>,
    .decode = array_kernels<Isa, T, Direction::decode>,
    .sequence = sequence<Isa, T>,
};

template <class Isa>
constexpr ArrayKernels array_table = {
    .width = {width_kernels<Isa, std::uint8_t>, width_kernels<Isa, std::uint16_t>,
              width_kernels<Isa, std::uint32_t>, width_kernels<Isa, std::uint64_t>},
    .transitions = transitions<Isa>,
    .encode_wide = encode_wide<Isa>,
    .decode_wide = decode_wide<Isa>,
    .planes = {decode_planes<Isa, std::uint8_t>, decode_planes<Isa, std::uint16_t>},
};

} // namespace
} // namespace simdgray::kernels
