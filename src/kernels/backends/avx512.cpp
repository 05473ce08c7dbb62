// The `avx512` backend, for CPUs from Skylake-SP on that have neither GFNI nor VBMI.
#include "avx512.hpp"
#include "table.hpp"

namespace simdgray::kernels {
namespace {

struct Avx512WithoutGfni : WithShuffles<Avx512> {
  // Decodes the vector at an address. The widest step of the prefix XOR needs no shift: a second
  // load, half a lane further on, has each upper half in the place of the lower. So this reads
  // beyond the vector.
  template <class T>
  static Vec<T> decode_at(const Byte *from) {
    constexpr int first_xor_both_others = 0x78;
    const Vec<T> lower_halves(static_cast<T>(T(~T{0}) >> (bits_of<T> / 2)));
    const Vec<T> x =
        _mm512_ternarylogic_epi32(load_vector<Avx512>(from), lower_halves,
                                  load_vector<Avx512>(from + sizeof(T) / 2), first_xor_both_others);
    return fold_bytes<T, sizeof(T) / 2>(from_gray<8>(x));
  }
};

} // namespace

SIMDGRAY_TABLE(avx512, Avx512WithoutGfni, all, avx2);

} // namespace simdgray::kernels
