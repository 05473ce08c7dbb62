// Sensor records by their definition: bit by bit, in integers too wide to overflow.
#pragma once

#include "reference.hpp"
#include "support.hpp"

#include <bit>

namespace model {

__extension__ using Integer = __int128;

inline Integer modulo(Integer x, Integer steps) { return (x % steps + steps) % steps; }

struct Reading {
  Integer reading;
  std::uint8_t faults;
};

class Records {
public:
  explicit Records(const simdgray::layout &layout)
      : layout_(layout), word_bytes(layout.word_bytes) {
    while (8 * word_bytes < layout.shift + layout.bits) {
      word_bytes = word_bytes == 0 ? 1 : 2 * word_bytes;
    }
    stride = layout.stride != 0 ? layout.stride : layout.word_offset + word_bytes;
    steps = layout.steps != 0 ? Integer{layout.steps} : codes();
    lowest_reading = has(SIMDGRAY_SIGNED) && !has(SIMDGRAY_WRAP) ? -codes() / 2 : 0;
  }

  // The last record ends with its word.
  [[nodiscard]] std::size_t size(std::size_t n) const {
    return n == 0 ? 0 : (n - 1) * stride + layout_.word_offset + word_bytes;
  }

  [[nodiscard]] Integer lowest_value() const {
    return !has(SIMDGRAY_WRAP)    ? lowest_reading - layout_.zero
           : has(SIMDGRAY_SIGNED) ? -steps / 2
                                  : 0;
  }

  [[nodiscard]] Integer wrapped(Integer value) const {
    return lowest_value() + modulo(value - lowest_value(), steps);
  }

  [[nodiscard]] Integer value_of(Integer reading) const {
    const bool wraps = has(SIMDGRAY_WRAP) && reading >= 0 && reading < steps;
    return wraps ? wrapped(reading - layout_.zero) : reading - layout_.zero;
  }

  // Out of range if the value is.
  [[nodiscard]] Integer reading_of(Integer value) const {
    return !has(SIMDGRAY_WRAP)       ? value + layout_.zero
           : value == wrapped(value) ? modulo(value + layout_.zero, steps)
                                     : -1;
  }

  [[nodiscard]] bool holds(simdgray_type type) const {
    const Integer values = Integer{1} << (8 << (type % 4));
    const Integer least = type >= SIMDGRAY_I8 ? -values / 2 : 0;
    const Integer lowest = lowest_value();
    return least <= lowest && lowest + steps <= least + values;
  }

  [[nodiscard]] std::uint64_t word(const Bytes &records, std::size_t index) const {
    std::uint64_t word = 0;
    for (unsigned i = 0; i < 8 * word_bytes; ++i) {
      word |= reference::bit(records[byte_of(index, i)], bit_of(i)) << i;
    }
    return word;
  }

  void set_bits(Bytes &records, std::size_t index, std::uint64_t mask, std::uint64_t word) const {
    for (unsigned i = 0; i < 8 * word_bytes; ++i) {
      std::uint8_t &byte = records[byte_of(index, i)];
      if (reference::bit(mask, i) != 0 &&
          reference::bit(word, i) != reference::bit(byte, bit_of(i))) {
        byte ^= static_cast<std::uint8_t>(1 << bit_of(i));
      }
    }
  }

  [[nodiscard]] std::uint64_t field_mask() const {
    return static_cast<std::uint64_t>(codes() - 1) << layout_.shift;
  }

  [[nodiscard]] Reading reading_in(std::uint64_t bits, bool gray = true) const {
    const auto field = static_cast<std::uint64_t>((bits ^ layout_.invert) % codes());
    Reading result{(gray ? reference::decode(field) : field) - (codes() - steps) / 2, 0};
    if (result.reading < 0 || result.reading >= steps) {
      result.faults |= SIMDGRAY_FAULT_RANGE;
    }
    if (lowest_reading != 0 && result.reading >= codes() / 2) {
      result.reading -= codes();
    }
    return result;
  }

  [[nodiscard]] Reading decode(const Bytes &records, std::size_t index) const {
    const std::uint64_t whole = word(records, index);
    Reading result = reading_in(whole >> layout_.shift);
    if ((whole & layout_.status_mask) != layout_.status_ok) {
      result.faults |= SIMDGRAY_FAULT_STATUS;
    }
    const bool odd = std::popcount(whole & layout_.parity_mask) % 2 != 0;
    if (layout_.parity_mask != 0 && odd != has(SIMDGRAY_ODD_PARITY)) {
      result.faults |= SIMDGRAY_FAULT_PARITY;
    }
    return result;
  }

  // Returns the fault bits.
  std::uint8_t encode(Bytes &records, std::size_t index, Integer reading) const {
    if (reading < lowest_reading || reading >= lowest_reading + steps) {
      return SIMDGRAY_FAULT_RANGE;
    }
    const auto number =
        static_cast<std::uint64_t>((reading + (codes() - steps) / 2 + codes()) % codes());
    set_bits(records, index, field_mask(),
             (reference::encode(number) ^ layout_.invert) << layout_.shift);
    return 0;
  }

  [[nodiscard]] bool has(unsigned flag) const { return (layout_.flags & flag) != 0; }

private:
  [[nodiscard]] Integer codes() const { return Integer{1} << layout_.bits; }
  [[nodiscard]] unsigned bit_of(unsigned i) const {
    return has(SIMDGRAY_REVERSED_BITS) ? 7 - i % 8 : i % 8;
  }
  [[nodiscard]] std::size_t byte_of(std::size_t index, unsigned i) const {
    return index * stride + layout_.word_offset +
           (has(SIMDGRAY_BIG_ENDIAN) ? word_bytes - 1 - i / 8 : i / 8);
  }

  simdgray::layout layout_;

public:
  unsigned word_bytes;
  std::size_t stride;
  Integer steps;
  Integer lowest_reading;
};

struct Tracker {
  Records format;
  Integer max_step;
  Integer position = 0;
  Integer previous = 0;
  bool started = false;

  // Returns the fault bits.
  std::uint8_t follow(Reading record) {
    if (record.faults != 0) {
      return record.faults;
    }
    const Integer steps = format.steps;
    const bool forward = format.has(SIMDGRAY_FORWARD);
    Integer move = started ? record.reading - previous : 0;
    move += forward             ? (move < 0 ? steps : 0)
            : move > steps / 2  ? -steps
            : move < -steps / 2 ? steps
                                : 0;
    position = started ? position + move : format.value_of(record.reading);
    previous = record.reading;
    started = true;
    const Integer distance = move < 0 ? -move : move;
    return (!forward && distance == steps / 2) || (max_step != 0 && distance > max_step)
               ? SIMDGRAY_FAULT_JUMP
               : 0;
  }
};

} // namespace model
