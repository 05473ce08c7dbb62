// Forced into the GFNI backends' files, in place of the instructions that this CPU may lack.
#pragma once

#include <cstddef>
#include <cstdint>

#include <immintrin.h>

void emulate_affine(void *bytes, const void *matrices, std::size_t size);
void emulate_permute(void *bytes, const void *indices);
void emulate_compress(void *pairs, std::uint32_t kept);

template <class Vec>
static Vec emulated_affine(Vec x, Vec matrices) {
  emulate_affine(&x, &matrices, sizeof x);
  return x;
}

template <class Vec>
static Vec emulated_permute(Vec indices, Vec x) {
  emulate_permute(&x, &indices);
  return x;
}

template <class Vec>
static Vec emulated_compress(std::uint32_t kept, Vec x) {
  emulate_compress(&x, kept);
  return x;
}

#undef _mm256_gf2p8affine_epi64_epi8
#undef _mm512_gf2p8affine_epi64_epi8
#define _mm256_gf2p8affine_epi64_epi8(x, matrices, zero) emulated_affine(x, matrices)
#define _mm512_gf2p8affine_epi64_epi8(x, matrices, zero) emulated_affine(x, matrices)
#define _mm512_mask_compress_epi16(same_as_x, kept, x) emulated_compress(kept, x)
#define _mm512_permutexvar_epi8 emulated_permute
#define _mm512_permutex2var_epi8(low, indices, high)                                               \
  _mm512_mask_mov_epi8(emulated_permute(indices, low),                                             \
                       _mm512_test_epi8_mask(indices, _mm512_set1_epi8(64)),                       \
                       emulated_permute(indices, high))
#define _mm512_mask_permutexvar_epi8(otherwise, mask, indices, x)                                  \
  _mm512_mask_mov_epi8(otherwise, mask, emulated_permute(indices, x))
