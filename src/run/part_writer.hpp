// Makes the headers, or the trailers, of a batch of frames. Each is written as a record is, from
// the first row of its frame.
#pragma once

#include "columns.hpp"
#include "record_writer.hpp"

namespace simdgray::run {

constexpr std::size_t longest_value = 16; // in bytes

class PartWriter {
public:
  // A frame has `unit` rows, and a batch at most so many frames.
  PartWriter(const schema::Filling &filling, Array<crc::ByteCrc> crcs, const Columns &columns,
             std::size_t channels, std::size_t unit, std::size_t batch);
  // Makes a writer for another thread. It shares the other's plan, and must not outlive it.
  PartWriter(const PartWriter &other);
  // False if there was no memory.
  explicit operator bool() const { return writer_ && firsts_ && inputs_ && bytes_ && faults_; }

  [[nodiscard]] const Plan &plan() const { return writer_.plan(); }

  // Makes the parts for a batch of rows. Returns false if some row is to be flagged for its part.
  bool make(const Rows &rows);
  // The parts of the latest batch, end to end. They are zeros until a batch is made.
  [[nodiscard]] const Byte *bytes() const { return bytes_.data(); }
  // The faults that a row gets from its frame's part, in the latest batch. A row has a status fault
  // if it would give another part than the frame's first row does.
  [[nodiscard]] Byte faults_of(const Rows &frame, std::size_t number, std::size_t row) const;

private:
  RecordWriter writer_;
  const Columns &columns_;
  std::size_t channels_;
  std::size_t unit_;
  std::size_t batch_;
  // For each column of the part, the first value of each frame.
  Array<Byte> firsts_{padded(batch_) * plan().row_bytes + longest_value};
  Array<const void *> inputs_{columns_.size()};
  Array<Byte> bytes_{writer_.size_for(batch_) + writer_.slack() + cache_line};
  Array<Byte> faults_{batch_};
};

} // namespace simdgray::run
