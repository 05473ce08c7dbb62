// The shift-and-XOR loops that a careful user would write.
// Compiled once for each compiler and set of flags.
#include "capture_loops.hpp"
#include "formulas.hpp"
#include "peers.hpp"
#include "plane_loops.hpp"
#include "record_loops.hpp"
#include "schema_loops.hpp"

namespace {

template <class T, T (*Convert)(T)>
void each(const T *__restrict in, T *__restrict out, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    out[i] = Convert(in[i]);
  }
}

template <class T, T (*Convert)(T)>
void each_in_place(const T * /*in*/, T *data, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    data[i] = Convert(data[i]);
  }
}

template <class T>
void sequence(T first, T *out, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    out[i] = to_gray(first++);
  }
}

template <class T>
constexpr WidthLoops<T> loops = {each<T, to_gray<T>>, each<T, from_gray<T>>,
                                 each_in_place<T, to_gray<T>>, each_in_place<T, from_gray<T>>,
                                 sequence<T>};

void transitions(uint64_t first, uint8_t *out, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    out[i] = uint8_t(__builtin_ctzll((first + i + 1) | uint64_t{1} << 63));
  }
}

void encode_wide(const uint64_t *__restrict in, uint64_t *__restrict out, size_t n) {
  for (size_t i = 0; i + 1 < n; ++i) {
    out[i] = to_gray(in[i]) ^ in[i + 1] << 63;
  }
  out[n - 1] = to_gray(in[n - 1]);
}

void decode_wide(const uint64_t *__restrict in, uint64_t *__restrict out, size_t n) {
  uint64_t flip = 0;
  while (n-- != 0) {
    out[n] = from_gray(in[n]) ^ flip;
    flip = 0 - (out[n] & 1);
  }
}

} // namespace

extern const Peer PEER = {
    PEER_NAME,       loops<uint8_t>,  loops<uint16_t>,
    loops<uint32_t>, loops<uint64_t>, transitions,
    encode_wide,     decode_wide,     record_loops,
    schema_loops,    capture_loops,   {plane_loops<uint8_t>, plane_loops<uint16_t>}};
