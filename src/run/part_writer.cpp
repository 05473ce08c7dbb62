#include "part_writer.hpp"

namespace simdgray::run {
namespace {

// Copies the first of every so many values. False if one of the others differs from it.
template <std::size_t Size>
bool take_firsts(const Byte *values, std::size_t every, std::size_t count, Byte *firsts) {
  bool are_alike = true;
  for (std::size_t i = 0; i < count; ++i, values += every * Size) {
    std::memcpy(firsts + i * Size, values, Size);
    are_alike &= std::memcmp(values, values + Size, (every - 1) * Size) == 0;
  }
  return are_alike;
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
  constexpr decltype(&take_firsts<1>) by_size[] = {take_firsts<1>, take_firsts<2>, take_firsts<4>,
                                                   take_firsts<8>, take_firsts<16>};
  const std::size_t frames = rows.count / unit_;
  const std::size_t scans = unit_ / channels_; // in a frame
  bool are_alike = true;
  Byte *firsts = firsts_.data();
  for (const std::size_t column : writer_.numbers()) {
    const std::size_t size = size_of(columns_.type(column));
    const Byte *const values =
        static_cast<const Byte *>(rows.columns[column]) + rows.first / channels_ * size;
    inputs_[column] = scans == 1 ? values : firsts;
    are_alike &= scans == 1 || by_size[std::countr_zero(size)](values, scans, frames, firsts);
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
