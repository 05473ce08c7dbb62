// Records in scalar code: the scalar backend, short calls, and blocks that hold a fault.
#include "job.hpp"

#include "kernels/scalar.hpp"

#include <bit>

namespace simdgray::kernels {
namespace {

using Word = std::uint64_t;

// Compilers turn this into one instruction.
Word swap_bytes(Word x) {
  x = ((x >> 8) & 0x00FF00FF00FF00FF) | ((x & 0x00FF00FF00FF00FF) << 8);
  x = ((x >> 16) & 0x0000FFFF0000FFFF) | ((x & 0x0000FFFF0000FFFF) << 16);
  return std::rotl(x, 32);
}

Word reverse_bits(Word x) {
  return reverse_bits_of_bytes(x, [](Word byte) { return byte * 0x0101010101010101; });
}

// A word's bytes in file order, the first lowest. Bytes above the word are left unspecified.
Word read_bytes(const Plan &plan, const Byte *from, std::size_t records_left) {
  if ((records_left - 1) * plan.stride >= sizeof(Word)) {
    const Word host = read<Word>(from);
    return std::endian::native == std::endian::little ? host : swap_bytes(host);
  }
  Word bytes = 0;
  for (std::size_t i = 0; i < plan.word_bytes; ++i) {
    bytes |= Word{from[i]} << (8 * i);
  }
  return bytes;
}

// From file order to a number, and back: it is its own inverse.
inline Word reorder(const Plan &plan, Word x) {
  x = plan.big_endian ? swap_bytes(x) >> (64 - 8 * plan.word_bytes) : x;
  return plan.reversed_bits ? reverse_bits(x) : x;
}

struct Decoded {
  Word index;
  Byte faults;
};

inline Decoded decode(const Plan &plan, const Byte *from, std::size_t records_left) {
  const Word word = reorder(plan, read_bytes(plan, from, records_left));
  Decoded record{from_gray<64>(((word >> plan.shift) ^ plan.invert) & plan.mask), 0};
  if ((word & plan.status_mask) != plan.status_ok) {
    record.faults |= SIMDGRAY_FAULT_STATUS;
  }
  if (plan.parity_mask != 0 &&
      ((from_gray<64>(word & plan.parity_mask) & 1) != 0) != plan.odd_parity) {
    record.faults |= SIMDGRAY_FAULT_PARITY;
  }
  if (record.index - plan.lowest > plan.span) {
    record.faults |= SIMDGRAY_FAULT_RANGE;
  }
  return record;
}

template <class Value>
Byte encode(const Plan &plan, Value value, Byte *to) {
  const Word step = static_cast<Value>(value + plan.bias - plan.lowest);
  if (step > plan.span) {
    return SIMDGRAY_FAULT_RANGE;
  }
  const Word field = reorder(plan, (to_gray(step + plan.lowest) ^ plan.invert) << plan.shift);
  const Word keep = ~reorder(plan, plan.mask << plan.shift);
  for (std::size_t i = 0; i < plan.word_bytes; ++i) {
    to[i] = static_cast<Byte>((to[i] & (keep >> (8 * i))) | (field >> (8 * i)));
  }
  return 0;
}

Byte follow(const Plan &plan, simdgray_tracker &tracker, Word index) {
  const Word previous = tracker.reading + plan.origin;
  tracker.reading = index - plan.origin;
  if (tracker.started == 0) {
    tracker.started = 1;
    tracker.position = static_cast<std::int64_t>(index - plan.bias);
    return 0;
  }
  const Word steps = plan.span + 1; // 2^64 wraps to 0, and so do positions
  bool forward = index >= previous;
  Word distance = forward ? index - previous : previous - index;
  if (distance > plan.span / 2 + 1) {
    forward = !forward;
    distance = steps - distance;
  }
  const auto position = static_cast<Word>(tracker.position);
  tracker.position = static_cast<std::int64_t>(forward ? position + distance : position - distance);
  return distance > plan.max_move ? SIMDGRAY_FAULT_JUMP : 0;
}

// `convert` takes a copy of the plan, which the stores cannot alias, and returns the fault bits.
Tally for_each_record(const Job job, auto convert) {
  const Plan plan = *job.plan;
  Tally tally;
  for (std::size_t i = 0; i < job.count; ++i) {
    const Byte faults = convert(plan, job.words + i * plan.stride,
                                job.values + i * plan.value_bytes, job.count - i);
    if (job.faults != nullptr) {
      job.faults[i] = faults;
    }
    if (faults != 0) {
      tally.add({.count = 1, .first = 0}, i);
    }
  }
  return tally;
}

template <class Value>
Tally convert_values(const Job &job) {
  if (job.operation == Operation::encode) {
    return for_each_record(job, [](const Plan &plan, Byte *word, Byte *value, std::size_t) {
      return encode(plan, read<Value>(value), word);
    });
  }
  return for_each_record(job, [](const Plan &plan, Byte *word, Byte *value, std::size_t left) {
    const Decoded record = decode(plan, word, left);
    write(value, static_cast<Value>(record.index - plan.bias));
    return record.faults;
  });
}

Tally track(const Job &job) {
  simdgray_tracker tracker = *job.tracker;
  const Tally tally =
      for_each_record(job, [&](const Plan &plan, Byte *word, Byte *position, std::size_t left) {
        const Decoded record = decode(plan, word, left);
        const Byte faults =
            record.faults != 0 ? record.faults : follow(plan, tracker, record.index);
        write<std::int64_t>(position, tracker.started != 0 ? tracker.position : 0);
        return faults;
      });
  *job.tracker = tracker;
  return tally;
}

} // namespace

Tally convert_one_by_one(const Job &job) {
  if (job.operation == Operation::track) {
    return track(job);
  }
  switch (job.plan->value_bytes) {
  case 1:
    return convert_values<std::uint8_t>(job);
  case 2:
    return convert_values<std::uint16_t>(job);
  case 4:
    return convert_values<std::uint32_t>(job);
  default:
    return convert_values<std::uint64_t>(job);
  }
}

} // namespace simdgray::kernels
