// What this CPU and its operating system can do.
#pragma once

#include <cstddef>

namespace simdgray::dispatch {

using Features = unsigned;
constexpr Features baseline = 0;
constexpr Features has_avx2 = 1;   // with POPCNT, FMA, BMI1 and BMI2
constexpr Features has_avx512 = 2; // F, CD, BW, DQ and VL
constexpr Features has_vbmi = 4;   // with VBMI2 and IFMA
constexpr Features has_gfni = 8;
constexpr Features has_clmul = 16;      // PCLMULQDQ, or the 64-bit PMULL
constexpr Features has_wide_clmul = 32; // VPCLMULQDQ

Features cpu_features();

// 0x17 from Zen 1, 0x19 from Zen 3, 0x1A from Zen 5; 0 for makers other than AMD and Hygon.
unsigned amd_family();

// The size of the largest cache in bytes, or 0 if it is unknown.
std::size_t last_level_cache();

} // namespace simdgray::dispatch
