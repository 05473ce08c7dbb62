// Detects the CPU's features by CPUID. No library does it for us: xsimd 8 does not check that the
// system saves the vector registers, and MSVC has no __builtin_cpu_supports.
#include "cpu.hpp"

#ifdef SIMDGRAY_X86_64

#include <algorithm>
#include <atomic>
#include <cstdint>

#ifdef _MSC_VER
#include <intrin.h>
#else
#include <cpuid.h>
#endif

namespace simdgray::dispatch {
namespace {

struct Registers {
  std::uint32_t eax, ebx, ecx, edx;
};

Registers raw_cpuid(std::uint32_t leaf, std::uint32_t subleaf) {
  Registers r{};
#ifdef _MSC_VER
  __cpuidex(reinterpret_cast<int *>(&r), static_cast<int>(leaf), static_cast<int>(subleaf));
#else
  __cpuid_count(leaf, subleaf, r.eax, r.ebx, r.ecx, r.edx);
#endif
  return r;
}

// Gives zeros past the highest leaf, where Intel CPUs would answer with another leaf's data.
Registers cpuid(std::uint32_t leaf, std::uint32_t subleaf = 0) {
  return raw_cpuid(leaf & 0x80000000, 0).eax >= leaf ? raw_cpuid(leaf, subleaf) : Registers{};
}

// XCR0: the registers that the system saves. Faults unless OSXSAVE is set.
std::uint32_t saved_registers() {
#ifdef _MSC_VER
  return static_cast<std::uint32_t>(_xgetbv(0));
#else
  std::uint32_t low = 0;
  __asm__ volatile("xgetbv" : "=a"(low) : "c"(0) : "edx");
  return low;
#endif
}

template <int... Bits>
bool all_set(std::uint32_t word) {
  return (((word >> Bits & 1) != 0) && ...);
}

Features detect_features() {
  constexpr int pclmul = 1, fma = 12, popcnt = 23, osxsave = 27, avx = 28; // leaf 1, ECX
  constexpr int bmi1 = 3, avx2 = 5, bmi2 = 8;                              // leaf 7, EBX
  constexpr int f = 16, dq = 17, ifma = 21, cd = 28, bw = 30, vl = 31;     // leaf 7, EBX
  constexpr int vbmi = 1, vbmi2 = 6, gfni = 8, vpclmul = 10;               // leaf 7, ECX
  constexpr int xmm = 1, ymm = 2, masks = 5, zmm_high = 6, zmm_16 = 7;     // XCR0
  // The AVX2 kernels use POPCNT, and MSVC's /arch:AVX2 may use FMA and BMI. A virtual machine can
  // hide any of those.
  if (!all_set<fma, popcnt, osxsave, avx>(cpuid(1).ecx)) {
    return baseline;
  }
  const std::uint32_t saved = saved_registers();
  const Registers leaf7 = cpuid(7);
  if (!all_set<xmm, ymm>(saved) || !all_set<bmi1, avx2, bmi2>(leaf7.ebx)) {
    return baseline;
  }
  const bool avx512 =
      all_set<masks, zmm_high, zmm_16>(saved) && all_set<f, dq, cd, bw, vl>(leaf7.ebx);
  return has_avx2 | (avx512 ? has_avx512 : 0) |
         (all_set<vbmi, vbmi2>(leaf7.ecx) && all_set<ifma>(leaf7.ebx) ? has_vbmi : 0) |
         (all_set<gfni>(leaf7.ecx) ? has_gfni : 0) |
         (all_set<pclmul>(cpuid(1).ecx) ? has_clmul : 0) |
         (all_set<vpclmul>(leaf7.ecx) ? has_wide_clmul : 0);
}

// Intel lists its caches in leaf 4 and AMD, in the same form, in leaf 0x8000001D.
std::size_t detect_cache() {
  std::size_t largest = 0;
  for (const std::uint32_t leaf : {4U, 0x8000001DU}) {
    for (std::uint32_t index = 0; index < 8; ++index) {
      const Registers cache = cpuid(leaf, index);
      if ((cache.eax & 0x1F) == 0) {
        break;
      }
      const std::size_t ways = (cache.ebx >> 22) + 1;
      const std::size_t partitions = (cache.ebx >> 12 & 0x3FF) + 1;
      const std::size_t line = (cache.ebx & 0xFFF) + 1;
      const std::size_t sets = std::size_t{cache.ecx} + 1;
      largest = std::max(largest, ways * partitions * line * sets);
    }
  }
  return largest;
}

unsigned detect_amd_family() {
  constexpr std::uint32_t authentic = 0x68747541; // "Auth", of "AuthenticAMD"
  constexpr std::uint32_t hygon = 0x6F677948;     // "Hygo", whose CPUs are Zen cores of family 0x18
  const std::uint32_t maker = cpuid(0).ebx;
  const std::uint32_t signature = cpuid(1).eax;
  return maker == authentic || maker == hygon ? (signature >> 8 & 0xF) + (signature >> 20 & 0xFF)
                                              : 0;
}

// Calls Detect only once, since CPUID traps to the hypervisor in a virtual machine. Threads that
// race store the same answer.
template <auto Detect>
auto remembered() {
  using Answer = decltype(Detect());
  constexpr Answer unknown = ~Answer{0};
  static constinit std::atomic<Answer> memory{unknown};
  Answer answer = memory.load(std::memory_order_relaxed);
  if (answer == unknown) {
    answer = Detect();
    memory.store(answer, std::memory_order_relaxed);
  }
  return answer;
}

} // namespace

Features cpu_features() { return remembered<detect_features>(); }
unsigned amd_family() { return remembered<detect_amd_family>(); }
std::size_t last_level_cache() { return remembered<detect_cache>(); }

} // namespace simdgray::dispatch

#else

#if defined(SIMDGRAY_AARCH64) && defined(__linux__)
#include <sys/auxv.h>
#endif

simdgray::dispatch::Features simdgray::dispatch::cpu_features() {
#if defined(SIMDGRAY_AARCH64) && defined(__linux__)
  return (getauxval(AT_HWCAP) & HWCAP_PMULL) != 0 ? has_clmul : baseline;
#elif defined(SIMDGRAY_AARCH64) && defined(__APPLE__)
  return has_clmul;
#else
  return baseline;
#endif
}
unsigned simdgray::dispatch::amd_family() { return 0; }
std::size_t simdgray::dispatch::last_level_cache() { return 0; }

#endif
