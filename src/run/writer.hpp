// What a writer is made of. It keeps no state from call to call.
#pragma once

#include "columns.hpp"
#include "record_writer.hpp"

namespace simdgray::run {

class Writer {
public:
  Writer(const schema::Schema &schema, const schema::Fillings &fillings);
  // False if there was no memory.
  explicit operator bool() const {
    return columns && records && headers && firsts_ && head_columns_ && heads_ && head_faults_ &&
           payloads_ && frames_ && zeros_;
  }

  // Whether they fill whole frames and scans.
  [[nodiscard]] bool takes(std::size_t rows) const { return rows % unit_ == 0; }
  // In bytes, with any frame that they begin; SIZE_MAX if that is too large.
  [[nodiscard]] std::size_t size_for(std::size_t rows) const;
  // Into size_for(rows) bytes.
  Tally write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each);

  const schema::Description written;
  const std::size_t channels;
  Columns columns;
  RecordWriter records;
  RecordWriter headers;

private:
  [[nodiscard]] bool is_short() const {
    return frame_.size != 0 && frame_.size <= schema::longest_record;
  }

  // These take the rows of a batch, which is many short frames or a long one.
  bool make_heads(const Rows &rows, std::size_t frames);
  void write_short_frames(const Rows &rows, Byte *out, Tally &faults);
  void write_long_frame(const Rows &rows, std::span<Byte> out, Tally &faults);
  // And these, those of one frame.
  void flag_frame(const Rows &rows, Byte of_head, Tally &faults);
  [[nodiscard]] bool differs_in_header(const Rows &frame, std::size_t row) const;

  schema::Frame frame_;
  std::size_t unit_;   // the rows of a frame, or else of a scan
  std::size_t batch_;  // in frames
  Array<Byte> firsts_; // for each column of the header, the first value of each frame
  Array<const void *> head_columns_;
  Array<Byte> heads_;
  Array<Byte> head_faults_;
  Array<Byte> payloads_;
  Array<Byte> frames_; // that are streamed, or end the output
  Array<Byte> zeros_;  // a trailer
};

} // namespace simdgray::run
