// The stage that unwraps interleaved channels. Each record follows the one a scan before it, so the
// lanes of a vector are channels, and no prefix sum within a vector is needed.
#pragma once

#include "channel_state.hpp"
#include "unwrap.hpp"

namespace simdgray::kernels {
namespace {

// A channel's position stays 0 until its first valid record. That record then counts as the one
// before the batch.
template <class T>
void start_channels(const UnwrapChannels &stage, const Work &work, const ChannelState &state) {
  const std::uint64_t *const faults = work.bitmaps_in();
  for (std::size_t channel = 0; channel < stage.channels; ++channel) {
    std::size_t record = channel;
    while (state.started[channel] == 0 && faults != nullptr && record < work.count &&
           bits_from<1>(faults, record) != 0) {
      record += stage.channels;
    }
    state.first_known[channel] = record;
    if (state.started[channel] == 0 && record < work.count) {
      const T index = read<T>(work.in + record * sizeof(T));
      write(state.indices + channel * sizeof(T), index);
      write(state.positions + channel * sizeof(std::uint64_t), first_position(stage.coding, index));
      state.started[channel] = 1;
      ++*state.started_count;
    }
  }
}

// Adds each scan's moves to the positions. So many vectors of positions stay in registers; with 0,
// they stay in memory. A scan seldom fills whole vectors, so the stores overlap, in rising order.
template <class Isa, class T, std::size_t Vectors>
void add_moves(const Byte *moves, Byte *positions, std::size_t channels, const Work &work) {
  using Positions = Lanes<Isa, std::uint64_t>;
  constexpr std::size_t size = sizeof(std::uint64_t);
  const std::size_t ahead = work.context.out_ahead;
  Positions held[Vectors + 1];
  for (std::size_t i = 0; i < Vectors; ++i) {
    held[i] = load_vector<Isa, std::uint64_t>(positions + i * sizeof(Positions));
  }
  const Byte *const end = work.out + work.count * size;
  Byte *out = work.out;
  if constexpr (Vectors == 1 && Positions::size > 1) {
    // A single chain of additions would bound the loop by their latency, so each link takes two
    // scans.
    const std::size_t scan = channels * size;
    SIMDGRAY_NO_UNROLL
    for (; out + scan < end; out += 2 * scan, moves += 2 * channels * sizeof(T)) {
      const Positions first = Moves<Isa, T>::load_wide(moves);
      const Positions second = Moves<Isa, T>::load_wide(moves + channels * sizeof(T));
      prefetch_lines<Isa, 2 * sizeof(Positions) / cache_line>(out + ahead);
      store_vector(out, held[0] + first);
      held[0] = held[0] + Isa::in_register(first + second);
      store_vector(out + scan, held[0]);
    }
  }
  SIMDGRAY_NO_UNROLL
  for (; out != end; out += channels * size, moves += channels * sizeof(T)) {
    const auto advance = [&](Positions before, std::size_t lane) {
      const Positions after = before + Moves<Isa, T>::load_wide(moves + lane * sizeof(T));
      store_vector(out + lane * size, after);
      return after;
    };
    if constexpr (Vectors != 0) {
      prefetch_lines<Isa, (Vectors * sizeof(Positions) + cache_line - 1) / cache_line>(out + ahead);
      for (std::size_t i = 0; i < Vectors; ++i) {
        held[i] = advance(held[i], i * Positions::size);
      }
    } else {
      SIMDGRAY_NO_UNROLL
      for (std::size_t lane = 0; lane < channels; lane += Positions::size) {
        Byte *const at = positions + lane * size;
        prefetch_lines<Isa>(out + lane * size + ahead);
        store_vector(at, advance(load_vector<Isa, std::uint64_t>(at), lane));
      }
    }
  }
  for (std::size_t i = 0; i < Vectors; ++i) {
    store_vector(positions + i * sizeof(Positions), held[i]);
  }
}

// For scouting, which wants only the last positions, eight scans can count as one whose moves are
// their sums. This folds all but the last few scans in that way, and returns how many moves it has
// stored.
template <class Isa, class T>
std::size_t fold_moves(const Moves<Isa, T> &moves, const Byte *indices, std::size_t count,
                       std::size_t channels, Byte *sums) {
  using Vector = Lanes<Isa, T>;
  // items that fill both whole scans and whole vectors
  const std::size_t block = channels * Vector::size;
  const std::size_t folded = (count - 1) / (8 * block) * block;
  SIMDGRAY_NO_UNROLL
  for (std::size_t at = 0; at < folded * sizeof(T); at += sizeof(Vector)) {
    Vector sum(T{0});
    const Byte *now = indices + at;
    SIMDGRAY_NO_UNROLL
    for (int i = 0; i < 8; ++i, now += folded * sizeof(T)) {
      sum = sum + moves.between(load_vector<Isa, T>(now - channels * sizeof(T)),
                                load_vector<Isa, T>(now));
    }
    moves.store(sums + at, sum);
  }
  return folded;
}

template <class Isa, class T>
void unwrap_channels(const UnwrapChannels &stage, const Work &work) {
  Byte *const in = work.in;
  const std::size_t count = work.count;
  const Context &context = work.context;
  const std::size_t channels = stage.channels;
  const std::size_t scan_bytes = channels * sizeof(T);
  const std::uint64_t *const faults = work.bitmaps_in();
  const ChannelState state(context.state.memory + stage.memory, channel_pitch(channels));
  const bool is_starting = *state.started_count != channels;
  if (is_starting) {
    start_channels<T>(stage, work, state);
  }

  Byte *const before = in - scan_bytes;
  std::memcpy(before, state.indices, scan_bytes);
  if (faults != nullptr) {
    for_each_set_bit(faults, count, [&](std::size_t record) {
      write(in + record * sizeof(T), read<T>(before + record * sizeof(T)));
    });
  }
  std::memcpy(state.indices, before + count * sizeof(T), scan_bytes);

  const Moves<Isa, T> moves(stage.coding, stage.max_step);
  Byte *const made = in - context.pitch * sizeof(T);
  const std::size_t folded =
      context.is_scouting ? fold_moves<Isa, T>(moves, in, count, channels, made) : 0;
  const Byte *now = in + 8 * folded * sizeof(T);
  Byte *to = made + folded * sizeof(T);
  Drain<Isa> drain(work.context.backlog);
  fill_bitmap<Isa, T>(
      work.bitmap_out(), count - 8 * folded, [] {},
      [&] {
        drain.some();
        const auto move =
            moves.between(load_vector<Isa, T>(now - scan_bytes), load_vector<Isa, T>(now));
        now += sizeof move;
        moves.store(std::exchange(to, to + sizeof move), move);
        return moves.jumps(move);
      });
  const std::size_t vectors = (channels - 1) / Lanes<Isa, std::uint64_t>::size + 1;
  [&]<std::size_t... Held>(std::index_sequence<Held...> held) {
    ((Held == (vectors < held.size() ? vectors : 0)
          ? add_moves<Isa, T, Held>(made, state.positions, channels,
                                    work.with(work.out, count - 7 * folded))
          : void()),
     ...);
  }(std::make_index_sequence<5>());

  for (std::size_t channel = 0; is_starting && channel < channels; ++channel) {
    for (std::size_t record = channel; record < state.first_known[channel]; record += channels) {
      write(work.out + record * sizeof(std::uint64_t), std::uint64_t{0});
    }
  }
}

} // namespace
} // namespace simdgray::kernels
