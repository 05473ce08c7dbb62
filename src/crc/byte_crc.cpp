// Computes the CRCs of a batch of items, and compares them with their fields or stores them there.
#include "byte_crc.hpp"

#include "kernels/records/stages.hpp"

#include <numeric>

namespace simdgray::crc {

ByteCrc::ByteCrc(const schema::Crc &crc, const schema::Schema &schema)
    : role(crc.role), part(crc.bits.part()),
      field_(crc.bits.view(), schema.written.bytes_of(part), schema.written.format),
      polynomial_(crc.poly, crc.is_reflected != schema.reversed_bits),
      start_(polynomial_.register_of(crc.init)), invert_(crc.invert), skip_(crc.skip),
      spare_bits_(32 - crc.bits.count), is_reflected_(crc.is_reflected),
      reversed_bits_(schema.reversed_bits),
      is_backwards_(schema.big_endian != schema.written.format.big_endian) {}

void ByteCrc::work_out(const Items<const Byte> &items, std::uint32_t *__restrict values) const {
  polynomial_.run(start_, messages_in(items), values);
  for (std::size_t i = 0, count = items.count; i < count; ++i) {
    values[i] = value_of(values[i]);
  }
}

std::uint64_t ByteCrc::find_wrong_in_order(const Items<const Byte> &items) const {
  std::uint32_t differences[most_at_once];
  work_out(items, differences);
  field_.xor_into(items, differences);
  std::uint64_t wrong = 0;
  const bool has_any =
      std::reduce(differences, differences + items.count, 0U, std::bit_or<>()) != 0;
  for (std::size_t i = 0; has_any && i < items.count; ++i) {
    wrong |= std::uint64_t{differences[i] != 0 ? 1U : 0U} << i;
  }
  return wrong;
}

[[gnu::noinline]] std::uint64_t
ByteCrc::find_wrong_in_numbers(const Items<const Byte> &items) const {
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
    std::uint32_t values[most_at_once];
    work_out({some.first, some.size, some.pitch, some.count}, values);
    field_.set(some, values);
    turn_numbers();
  }
}

void check_records(const ByteCrc &crc, const Byte *records, std::size_t size, std::size_t count,
                   std::uint16_t *are_wrong) {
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
