// Shift-and-XOR on Google Highway's best static target, four vectors at a time.
#include "peers.hpp"

// Without this, Highway 1.0.3 does not compile for a CPU with VBMI2 and AVX-VNNI.
#define HWY_COMPILE_ONLY_STATIC
#include <hwy/highway.h>

namespace {

namespace hn = hwy::HWY_NAMESPACE;

template <int Span, class Vector>
HWY_INLINE Vector fold(Vector x) {
  if constexpr (Span == 1) {
    return x;
  } else {
    x = fold<Span / 2>(x);
    return hn::Xor(x, hn::ShiftRight<Span / 2>(x));
  }
}

// Encoding is the first step of decoding.
template <class T, int Span>
void convert(const T *in, T *out, std::size_t n) {
  const hn::ScalableTag<T> tag;
  const std::size_t lanes = hn::Lanes(tag);
  std::size_t i = 0;
  for (; i + 4 * lanes <= n; i += 4 * lanes) {
    for (std::size_t k = 0; k < 4; ++k) {
      hn::StoreU(fold<Span>(hn::LoadU(tag, in + i + k * lanes)), tag, out + i + k * lanes);
    }
  }
  for (const hn::CappedTag<T, 1> one; i < n; ++i) {
    hn::StoreU(fold<Span>(hn::LoadU(one, in + i)), one, out + i);
  }
}

template <class T>
constexpr WidthLoops<T> loops = {convert<T, 2>, convert<T, 8 * sizeof(T)>, convert<T, 2>,
                                 convert<T, 8 * sizeof(T)>};

} // namespace

extern const Peer PEER = {PEER_NAME, loops<std::uint8_t>, loops<std::uint16_t>,
                          loops<std::uint32_t>, loops<std::uint64_t>};
