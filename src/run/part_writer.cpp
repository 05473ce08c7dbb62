// A header's columns have a value for each scan, and a frame takes its first. This collects those
// values, and checks that the frame's other scans agree with them.
#include "part_writer.hpp"

#include "kernels/scalar.hpp"

namespace simdgray::run {
namespace {

// Copies the first value of each run of values.
template <std::size_t Size>
void take_firsts(const Byte *values, std::size_t run_bytes, std::size_t runs, Byte *firsts) {
  for (std::size_t i = 0; i < runs; ++i) {
    std::memcpy(firsts + i * Size, values + i * run_bytes, Size);
  }
}

// Whether each run repeats one value of that size, and so equals itself one value further on. Two
// words, which may overlap, cover the bytes that are compared.
template <class Word>
bool are_constant(const Byte *values, std::size_t size, std::size_t run_bytes, std::size_t runs) {
  const auto changes = [=](const Byte *at) { return read<Word>(at) ^ read<Word>(at + size); };
  std::uint64_t any = 0;
  for (const Byte *const end = values + runs * run_bytes; values != end; values += run_bytes) {
    any |= std::uint64_t(changes(values) | changes(values + run_bytes - size - sizeof(Word)));
  }
  return any == 0;
}

bool are_long_runs_constant(const Byte *values, std::size_t size, std::size_t run_bytes,
                            std::size_t runs) {
  for (; runs != 0 && std::memcmp(values, values + size, run_bytes - size) == 0; --runs) {
    values += run_bytes;
  }
  return runs == 0;
}

// Copies the first value of each run, and returns false if some run has more than one value.
bool take_firsts_of_runs(const Byte *values, std::size_t size, std::size_t run_length,
                         std::size_t runs, Byte *firsts) {
  constexpr decltype(&take_firsts<1>) take[] = {take_firsts<1>, take_firsts<2>, take_firsts<4>,
                                                take_firsts<8>, take_firsts<16>};
  constexpr decltype(&are_long_runs_constant) test[] = {
      are_constant<Byte>, are_constant<std::uint16_t>, are_constant<std::uint32_t>,
      are_constant<std::uint64_t>, are_long_runs_constant};
  take[std::countr_zero(size)](values, run_length * size, runs, firsts);
  const auto word_bits = static_cast<std::size_t>(std::bit_width((run_length - 1) * size));
  return test[std::min(word_bits, std::size(test)) - 1](values, size, run_length * size, runs);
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
    are_alike &= scans == 1 || take_firsts_of_runs(values, size, scans, frames, firsts);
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
