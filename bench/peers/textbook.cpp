// Decoding a bit at a time.
#include "peers.hpp"

namespace {

template <class T>
void decode(const T *in, T *out, std::size_t n) {
  for (std::size_t i = 0; i < n; ++i) {
    T value = 0;
    for (T code = in[i]; code != 0; code >>= 1) {
      value ^= code;
    }
    out[i] = value;
  }
}

} // namespace

extern const Peer PEER = {PEER_NAME,
                          {.decode = decode<std::uint8_t>},
                          {.decode = decode<std::uint16_t>},
                          {.decode = decode<std::uint32_t>},
                          {.decode = decode<std::uint64_t>}};
