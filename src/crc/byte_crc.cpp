#include "byte_crc.hpp"

#include "kernels/records/stages.hpp"

namespace simdgray::crc {

ByteCrc::ByteCrc(const schema::Crc &crc, const schema::Schema &schema)
    : role(crc.role), part(crc.bits.part()),
      field_(crc.bits.view(), schema.written.bytes_of(part), schema.written.format),
      polynomial_(crc.poly, crc.is_reflected != schema.reversed_bits),
      start_(polynomial_.register_of(crc.init)), invert_(crc.invert), skip_(crc.skip),
      spare_bits_(32 - crc.bits.count), is_reflected_(crc.is_reflected),
      reversed_bits_(schema.reversed_bits),
      is_backwards_(schema.big_endian != schema.written.format.big_endian) {}

std::uint64_t ByteCrc::find_wrong_in_order(const Items<const Byte> &items) const {
  Register results[most_at_once];
  polynomial_.run(start_, messages_in(items), results);
  std::uint64_t wrong = 0;
  for (std::size_t i = items.count; i-- != 0;) {
    wrong = 2 * wrong + (is_right(items[i], items.size, results[i]) ? 0 : 1);
  }
  return wrong;
}

[[gnu::noinline]] std::uint64_t ByteCrc::find_wrong_in_numbers(const Items<const Byte> &items) const {
  std::uint64_t wrong = 0;
  Byte record[schema::longest_record];
  for (std::size_t i = 0; i < items.count; ++i) {
    std::reverse_copy(items[i], items[i] + items.size, record);
    wrong |= find_wrong_in_order({record, items.size}) << i;
  }
  return wrong;
}

std::uint64_t ByteCrc::find_wrong(const Items<const Byte> &items) const {
  return is_backwards_ ? find_wrong_in_numbers(items) : find_wrong_in_order(items);
}

void ByteCrc::set(const Items<Byte> &items) const {
  for (std::size_t done = 0; done < items.count; done += most_at_once) {
    const Items<Byte> some = items.part(done, most_at_once);
    const auto turn_numbers = [&] {
      for (std::size_t i = 0; is_backwards_ && i < some.count; ++i) {
        std::reverse(some[i], some[i] + some.size);
      }
    };
    turn_numbers();
    Register results[most_at_once];
    polynomial_.run(start_, messages_in({some.first, some.size, some.pitch, some.count}), results);
    for (std::size_t i = 0; i < some.count; ++i) {
      field_.set(some[i], some.size, value_of(results[i]));
    }
    turn_numbers();
  }
}

void check_records(const ByteCrc &crc, const Byte *records, std::size_t size, std::size_t count, std::uint16_t *are_wrong) {
  const Items<const Byte> all{records, size, size, count};
  for (std::size_t done = 0; done < count; done += ByteCrc::most_at_once) {
    const std::uint64_t wrong = crc.find_wrong(all.part(done, ByteCrc::most_at_once));
    std::fill_n(are_wrong + done, ByteCrc::most_at_once, 0);
    for (std::uint64_t left = wrong; left != 0; left &= left - 1) {
      are_wrong[done + static_cast<unsigned>(std::countr_zero(left))] = 1;
    }
  }
}

} // namespace simdgray::crc
