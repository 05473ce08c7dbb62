// A header's columns have a value for each scan, and a frame takes its first. This collects those
// values, and checks that the frame's other scans agree with them.
#include "part_writer.hpp"

#include "kernels/scalar.hpp"

namespace simdgray::run {
namespace {

// These take runs of values of one size. A run repeats one value if it equals itself one value
// further on. In a short run, two words that may overlap cover the bytes that are compared. The
// first word also carries the value, and what it writes past that the next run replaces.
template <class Word>
bool take_from_short(std::span<const Byte> runs, std::size_t run_bytes, std::size_t size,
                     Byte *firsts) {
  const std::size_t last = run_bytes - size - sizeof(Word);
  std::uint64_t changes = 0;
  for (const Byte *run = runs.data(); run != runs.data() + runs.size();
       run += run_bytes, firsts += size) {
    const Word first = read<Word>(run);
    changes |= std::uint64_t(first ^ read<Word>(run + size));
    if (last != 0) {
      changes |= std::uint64_t(read<Word>(run + last) ^ read<Word>(run + last + size));
    }
    kernels::write(firsts, first);
  }
  return changes == 0;
}

bool take_from_long(std::span<const Byte> runs, std::size_t run_bytes, std::size_t size,
                    Byte *firsts) {
  bool are_constant = true;
  for (const Byte *run = runs.data(); run != runs.data() + runs.size();
       run += run_bytes, firsts += size) {
    are_constant &= std::memcmp(run, run + size, run_bytes - size) == 0;
    std::memcpy(firsts, run, longest_value);
  }
  return are_constant;
}

// Copies the first value of each run, and returns false if some run has more than one value. It may
// write a longest_value past the last.
bool take_firsts(std::span<const Byte> runs, std::size_t run_bytes, std::size_t size,
                 Byte *firsts) {
  constexpr decltype(&take_from_long) take[] = {
      take_from_short<Byte>, take_from_short<std::uint16_t>, take_from_short<std::uint32_t>,
      take_from_short<std::uint64_t>, take_from_long};
  const auto word_bits = static_cast<std::size_t>(std::bit_width(run_bytes - size));
  return take[std::min(word_bits, std::size(take)) - 1](runs, run_bytes, size, firsts);
}

} // namespace

PartWriter::PartWriter(const schema::Filling &filling, Array<crc::ByteCrc> crcs,
                       const Columns &columns, std::size_t channels, std::size_t unit,
                       std::size_t batch)
    : writer_(filling, std::move(crcs)), columns_(columns), channels_(channels), unit_(unit),
      batch_(batch) {}

PartWriter::PartWriter(const PartWriter &other)
    : writer_(other.writer_), columns_(other.columns_), channels_(other.channels_),
      unit_(other.unit_), batch_(other.batch_) {}

bool PartWriter::make(const Rows &rows) {
  const std::size_t frames = rows.count / unit_;
  const std::size_t scans = unit_ / channels_; // in a frame
  bool are_alike = true;
  Byte *firsts = firsts_.data();
  for (const std::size_t column : writer_.numbers()) {
    const std::size_t size = size_of(columns_.type(column));
    const Byte *const values =
        static_cast<const Byte *>(rows.columns[column]) + rows.first / channels_ * size;
    inputs_[column] = scans == 1 ? values : firsts;
    are_alike &=
        scans == 1 || take_firsts({values, frames * scans * size}, scans * size, size, firsts);
    firsts += padded(batch_) * size;
  }
  const std::size_t readable = scans == 1 ? (rows.total - rows.first) / unit_ : padded(batch_);
  Tally faults;
  writer_.write({inputs_.data(), readable, faults_.data(), 0, frames}, bytes_, true, faults);
  return are_alike && faults.count == 0;
}

Byte PartWriter::faults_of(const Rows &frame, std::size_t number, std::size_t row) const {
  const bool differs = std::ranges::any_of(writer_.numbers(), [&](std::size_t column) {
    const std::size_t size = size_of(columns_.type(column));
    const Byte *const first =
        static_cast<const Byte *>(frame.columns[column]) + frame.first / channels_ * size;
    return std::memcmp(first, first + row / channels_ * size, size) != 0;
  });
  return faults_[number] | (differs ? SIMDGRAY_FAULT_STATUS : 0);
}

} // namespace simdgray::run
