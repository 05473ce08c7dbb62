// SIMDe's account of the instructions, which owes nothing to ours, and a CPU that claims them.
#include "dispatch/cpu.hpp"

#include <simde/x86/avx512/loadu.h>
#include <simde/x86/avx512/permutexvar.h>
#include <simde/x86/avx512/storeu.h>
#include <simde/x86/gfni.h>

#include <cstdint>
#include <cstring>

void emulate_affine(void *bytes, const void *matrices, std::size_t size) {
  for (std::size_t at = 0; at < size; at += 16) {
    char *const part = static_cast<char *>(bytes) + at;
    const simde__m128i matrix = simde_mm_loadu_si128(static_cast<const char *>(matrices) + at);
    simde_mm_storeu_si128(part,
                          simde_mm_gf2p8affine_epi64_epi8(simde_mm_loadu_si128(part), matrix, 0));
  }
}

void emulate_permute(void *bytes, const void *indices) {
  simde_mm512_storeu_si512(bytes, simde_mm512_permutexvar_epi8(simde_mm512_loadu_si512(indices),
                                                               simde_mm512_loadu_si512(bytes)));
}

// SIMDe has this one only for wider lanes.
void emulate_compress(void *pairs, std::uint32_t kept) {
  char *const bytes = static_cast<char *>(pairs);
  for (std::size_t from = 0, to = 0; from < 32; ++from) {
    if ((kept >> from & 1) != 0) {
      std::memmove(bytes + 2 * to++, bytes + 2 * from, 2);
    }
  }
}

namespace simdgray::dispatch {

Features emulated_features() { return cpu_features() | has_gfni | has_vbmi; }

} // namespace simdgray::dispatch
