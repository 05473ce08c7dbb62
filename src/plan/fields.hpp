// Turns fields and checks into the steps of a plan. A layout is planned anew on every call, so the
// usual paths here are short.
#pragma once

#include "kernels/records/plan.hpp"

#include <bit>
#include <span>

namespace simdgray::api {

using kernels::Byte;
using kernels::Coding;
using kernels::Interval;
using kernels::MarkRow;
using kernels::Place;
using kernels::Stage;
using kernels::Step;

constexpr bool host_is_big_endian = std::endian::native == std::endian::big;

// For 1 to 64 bits.
constexpr std::uint64_t low_bits(std::size_t bits) { return UINT64_MAX >> (64 - bits); }

// The size of the narrowest lane that holds 1 to 64 bits.
constexpr unsigned lane_for(unsigned bits) { return 0x88884421U >> ((bits - 1) / 8 * 4) & 15; }

constexpr Interval shifted(const Interval &interval, unsigned bits) {
  return {interval.mask << bits, interval.low << bits, interval.span << bits};
}

// Bits that lie side by side in 8 bytes of each item, of up to 16 bytes. An item is one number.
struct Field {
  Place place;
  bool big_endian;
  unsigned stride;
  unsigned low;
  unsigned width;

  [[nodiscard]] Field part(unsigned from, unsigned bits) const {
    return {place, big_endian, stride, low + from, bits};
  }
  static Field lanes(Place strip, unsigned lane, unsigned bits) {
    return {strip, host_is_big_endian, lane, 0, bits};
  }
};

// Sound where (word & mask) == ok.
struct StatusCheck {
  Field word;
  std::uint64_t mask;
  std::uint64_t ok;
};

// What a strip is used for. Each gets its memory when it is first asked for.
enum class Use : Byte { index, narrowing, mirrored, assembled, part, window, word };
constexpr unsigned most_words = kernels::most_strips - static_cast<unsigned>(Use::word);

enum class Fault : Byte { status, parity, range, jump };

class Planner {
public:
  // Steps beyond the room are only counted.
  Planner(std::span<Step> room, std::uint64_t record_bits)
      : room_(room), plan_{room.data(), 0, record_bits, 0, 0, 0, 0, 0, {}, false, false} {}

  [[nodiscard]] const kernels::Plan &plan() const { return plan_; }

  // The word of `bytes` bytes from byte `offset` of each record on.
  Field word(std::uint32_t offset, unsigned bytes, bool big_endian, bool reversed_bits);

  // These add their marks to `total`. Masks and bounds count from the field's lowest bit.
  void test(const Field &field, const Interval &sound, MarkRow &total);
  void check_status(const StatusCheck &check);
  void check_parity(const Field &word, std::uint64_t mask, bool odd);

  // The steps from here on make this column. Its coding must outlive the plan.
  void begin_column(std::size_t number, unsigned value_bytes);
  // These do the check too, if there is one.
  void decode(const Field &field, const Coding &coding, const StatusCheck *check = nullptr);
  void track(const Field &field, const Coding &coding, const StatusCheck *check = nullptr);
  // For the field that begins `shift` bits into a word as above.
  void encode(const simdgray_layout &layout, unsigned word_bytes, const Coding &coding,
              bool signed_values);

protected:
  struct Feed {
    unsigned lane;
    kernels::Reach reach;
    unsigned inset;
    unsigned shift;
  };
  static Feed feed_for(const Field &field, unsigned least_lane);

  template <Stage S>
  Step &add(unsigned lane, unsigned variant, Place in, Place out) {
    return add_kernel(kernels::first_row(S) + variant, lane, in, out);
  }
  Step &add_kernel(unsigned row, unsigned lane, Place in, Place out);
  Step &add_fed(unsigned row, unsigned lane, const Field &field, const Feed &feed, Place out);
  Step &last() { return plan_.step_count <= room_.size() ? room_[plan_.step_count - 1] : ignored_; }

  Place strip(Use use, unsigned item_bytes);
  MarkRow &faults(Fault kind) { return plan_.faults.of[static_cast<unsigned>(kind)]; }
  // A step marks the first of these rows, and the second adds it to the total.
  MarkRow row_towards(MarkRow &total);
  void merge(MarkRow total, MarkRow row, bool replace = false);

  void extract(Field field, unsigned lane, bool gray, std::uint64_t invert, std::uint64_t bias,
               Place out, const StatusCheck *check = nullptr);
  // (item ^ invert) - bias, in lanes of another size.
  void resize(Place in, unsigned from, unsigned to, std::uint64_t invert, std::uint64_t bias,
              Place out);
  Field pick(std::uint32_t offset, unsigned bytes, bool big_endian, Use use);
  Place mirror(Place in, std::uint64_t item_bits, Place out);
  void reads_past_groups(unsigned bytes);

  std::span<Step> room_;
  kernels::Plan plan_;
  bool before_keep_ = false;

private:
  void widen(Place in, unsigned from, unsigned to, std::uint64_t invert, std::uint64_t bias,
             Place out);
  MarkRow check_range(Place indices, unsigned lane, const Coding &coding, std::uint64_t bias);

  Byte column_ = 0;
  Byte value_bytes_ = 0;
  MarkRow spare_row_ = 0;
  MarkRow held_row_ = 0;
  Place strips_[kernels::most_strips] = {}; // `records` until assigned
  Step ignored_;
};

} // namespace simdgray::api
