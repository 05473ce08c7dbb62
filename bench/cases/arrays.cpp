// Whole integers: arrays, sequences and wide numbers.
#include "cases.hpp"

#include <simdgray/simdgray.h>

#include <algorithm>
#include <cstring>

namespace {

template <class T>
struct Operation {
  std::string name;
  simdgray_status (*ours)(const T *, T *, std::size_t);
  WidthLoops<T> Peer::*width;
  Loop<T> WidthLoops<T>::*theirs;
  Loop<T> WidthLoops<T>::*theirs_in_place;
};

template <class T>
std::string case_name(const std::string &operation, std::size_t bytes, const std::string &variant) {
  return operation + "/u" + std::to_string(8 * sizeof(T)) + "/" + std::to_string(bytes) + "/" +
         variant;
}

// The library and a peer are both called through a pointer.
template <class T>
auto call(auto function, const std::uint8_t *in, std::uint8_t *out, std::size_t bytes) {
  return [=, n = bytes / sizeof(T)] {
    function(reinterpret_cast<const T *>(in), reinterpret_cast<T *>(out), n);
  };
}

template <class T>
void add_peers(Contest &contest, const Peers &peers, const Operation<T> &operation,
               const std::uint8_t *in, std::uint8_t *out, std::size_t bytes, auto wanted) {
  for (const Peer *const peer : peers) {
    const Loop<T> loop =
        (peer->*operation.width).*(in == out ? operation.theirs_in_place : operation.theirs);
    if (loop != nullptr && wanted(peer)) {
      contest.add(peer->name, call<T>(loop, in, out, bytes));
    }
  }
}

template <class T>
void enter_size(const Peers &peers, const Operation<T> &operation, std::size_t bytes, int rounds) {
  const std::uint8_t *const in = input_buffer();
  std::uint8_t *const out = output_buffer();
  const auto ours = call<T>(operation.ours, in, out, bytes);
  const bool everyone = bytes == 8 * kib || bytes == 16 * kib;
  Contest contest(case_name<T>(operation.name, bytes, "apart"), bytes, {out, bytes});
  contest.add("memcpy", [=] { std::memcpy(out, in, bytes); }, {.converts = false});
  contest.add_backends(ours, everyone ? nullptr : "avx2");
  if (bytes == largest_buffer) {
    contest.add("simdgray:2threads", ours, {.threads = 2});
  }
  add_peers(contest, peers, operation, in, out, bytes, [&](const Peer *peer) {
    const std::string name = peer->name;
    return everyone || is_for_avx2(peer) ||
           (bytes == largest_buffer ? name.ends_with("native") : is_native(peer));
  });
  contest.enter(rounds);
}

template <class T>
void enter_misaligned(const Operation<T> &operation) {
  constexpr std::size_t bytes = 16 * kib;
  std::uint8_t *const out = output_buffer();
  Contest contest(case_name<T>(operation.name, bytes, "misaligned"), bytes, {out, bytes});
  contest.add("aligned", call<T>(operation.ours, input_buffer(), out, bytes));
  contest.add("simdgray", call<T>(operation.ours, input_buffer() + 16, out + 16, bytes),
              {.converts = false});
  contest.enter(15);
}

template <class T>
void enter_in_place(const Peers &peers, const Operation<T> &operation, std::size_t bytes,
                    int rounds) {
  std::uint8_t *const data = output_buffer();
  Contest contest(case_name<T>(operation.name, bytes, "in-place"), bytes, {data, bytes});
  contest.add("simdgray", call<T>(operation.ours, data, data, bytes));
  add_peers(contest, peers, operation, data, data, bytes, is_native);
  contest.enter(rounds);
}

template <class T>
void enter_short(const Peers &peers, const Operation<T> &operation, std::size_t n) {
  const std::size_t bytes = n * sizeof(T);
  Contest contest(case_name<T>(operation.name, bytes, "short"), bytes, {output_buffer(), bytes});
  contest.add("simdgray", call<T>(operation.ours, input_buffer(), output_buffer(), bytes));
  add_peers(
      contest, peers, operation, input_buffer(), output_buffer(), bytes, [](const Peer *peer) {
        const std::string name = peer->name;
        return (name.ends_with("native") && !name.starts_with("highway")) || name.ends_with("O2");
      });
  contest.enter(11);
}

template <class T>
void enter_width(const Peers &peers, WidthLoops<T> Peer::*width, auto encode, auto decode) {
  using Loops = WidthLoops<T>;
  for (const Operation<T> &operation :
       {Operation<T>{"decode", decode, width, &Loops::decode, &Loops::decode_in_place},
        Operation<T>{"encode", encode, width, &Loops::encode, &Loops::encode_in_place}}) {
    enter_size(peers, operation, 8 * kib, 11);
    enter_size(peers, operation, 16 * kib, 15);
    enter_size(peers, operation, 256 * kib, 11);
    enter_size(peers, operation, 8 * mib, 11);
    enter_size(peers, operation, largest_buffer, 5);
    enter_misaligned(operation);
    for (const std::size_t n : {1U, 2U, 3U, 8U, 17U, 32U, 63U, 64U}) {
      enter_short(peers, operation, n);
    }
    if constexpr (sizeof(T) == 4) {
      for (const std::size_t bytes : {1 * kib, 4 * kib, 64 * kib, 2 * mib, 32 * mib, 128 * mib}) {
        enter_size(peers, operation, bytes, 5); // for the chart
      }
      enter_in_place(peers, operation, 16 * kib, 11);
      enter_in_place(peers, operation, largest_buffer, 3);
    }
  }
}

template <class T>
void enter_sequence(const Peers &peers, const std::string &name, auto ours, auto theirs_of) {
  constexpr std::size_t bytes = 16 * kib;
  const auto run = [](auto function) {
    return
        [=, out = reinterpret_cast<T *>(output_buffer())] { function(77, out, bytes / sizeof(T)); };
  };
  Contest contest(case_name<T>(name, bytes, "apart"), bytes, {output_buffer(), bytes});
  contest.add("simdgray", run(ours));
  for (const Peer *const peer : peers) {
    if (is_native(peer) && theirs_of(*peer) != nullptr) {
      contest.add(peer->name, run(theirs_of(*peer)));
    }
  }
  contest.enter(15);
}

void enter_wide(const Peers &peers, const std::string &name, auto ours,
                Loop<std::uint64_t> Peer::*theirs) {
  using Limb = std::uint64_t;
  constexpr std::size_t bytes = 16 * kib;
  Contest contest(case_name<Limb>(name, bytes, "apart"), bytes, {output_buffer(), bytes});
  contest.add_backends(call<Limb>(ours, input_buffer(), output_buffer(), bytes));
  for (const Peer *const peer : peers) {
    if (is_native(peer) && peer->*theirs != nullptr) {
      contest.add(peer->name, call<Limb>(peer->*theirs, input_buffer(), output_buffer(), bytes));
    }
  }
  contest.enter(11);
}

} // namespace

void enter_arrays(const Peers &peers) {
  enter_width(peers, &Peer::u8, simdgray_encode_u8, simdgray_decode_u8);
  enter_width(peers, &Peer::u16, simdgray_encode_u16, simdgray_decode_u16);
  enter_width(peers, &Peer::u32, simdgray_encode_u32, simdgray_decode_u32);
  enter_width(peers, &Peer::u64, simdgray_encode_u64, simdgray_decode_u64);
}

void enter_sequences(const Peers &peers) {
  enter_sequence<std::uint8_t>(peers, "sequence", simdgray_sequence_u8,
                               [](const Peer &p) { return p.u8.sequence; });
  enter_sequence<std::uint16_t>(peers, "sequence", simdgray_sequence_u16,
                                [](const Peer &p) { return p.u16.sequence; });
  enter_sequence<std::uint32_t>(peers, "sequence", simdgray_sequence_u32,
                                [](const Peer &p) { return p.u32.sequence; });
  enter_sequence<std::uint64_t>(peers, "sequence", simdgray_sequence_u64,
                                [](const Peer &p) { return p.u64.sequence; });
  enter_sequence<std::uint8_t>(peers, "transitions", simdgray_transitions,
                               [](const Peer &p) { return p.transitions; });
  enter_wide(peers, "decode_wide", simdgray_decode_wide, &Peer::decode_wide);
  enter_wide(peers, "encode_wide", simdgray_encode_wide, &Peer::encode_wide);
}
