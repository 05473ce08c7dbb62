// A look-up table of every 8-bit or 16-bit value.
#include "peers.hpp"

namespace {

template <class T, bool Decode>
struct Table {
  static constexpr std::size_t size = std::size_t{1} << (8 * sizeof(T));
  T entries[size];

  Table() {
    for (std::size_t value = 0; value < size; ++value) {
      const std::size_t code = value ^ (value >> 1);
      entries[Decode ? code : value] = T(Decode ? value : code);
    }
  }
};

template <class T, bool Decode>
void look_up(const T *__restrict in, T *__restrict out, std::size_t n) {
  static const Table<T, Decode> table;
  for (std::size_t i = 0; i < n; ++i) {
    out[i] = table.entries[in[i]];
  }
}

template <class T>
constexpr WidthLoops<T> loops = {.encode = look_up<T, false>, .decode = look_up<T, true>};

} // namespace

extern const Peer PEER = {PEER_NAME, loops<std::uint8_t>, loops<std::uint16_t>};
