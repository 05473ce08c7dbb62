// Writes rows as frames, or as bare records, on one thread.
#pragma once

#include "part_writer.hpp"

#include <array>

namespace simdgray::run {

class FrameWriter {
public:
  FrameWriter(const schema::Schema &schema, const schema::Fillings &fillings,
              const Columns &columns);
  // Makes a writer for another thread. It shares the other's plans, and must not outlive it.
  FrameWriter(const FrameWriter &other);
  // False if there was no memory.
  explicit operator bool() const {
    return records_ && headers_ && trailers_ && *frame_crcs_ && payloads_ && aligned_ && frames_ &&
           zeros_;
  }

  [[nodiscard]] auto plans() const {
    return std::array{&records_.plan(), &headers_.plan(), &trailers_.plan()};
  }

  // Whether so many rows fill whole frames and scans.
  [[nodiscard]] bool takes(std::size_t rows) const { return rows % unit_ == 0; }
  // A number of rows that fills whole frames, scans and bytes, so that a call can be split there.
  [[nodiscard]] std::size_t rows_that_fill_bytes() const {
    return frame_.size != 0 ? unit_ : group * unit_;
  }
  // The bytes for so many rows, including any frame that they only begin; SIZE_MAX if that is too
  // large.
  [[nodiscard]] std::size_t size_for(std::size_t rows) const;
  // Writes size_for(rows) bytes.
  Tally write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each);

private:
  // The values, the payloads and two buffers of frames must all stay in the first-level cache.
  static constexpr std::size_t batch_bytes = 8192;

  // Whether frames are put together in buffers.
  [[nodiscard]] bool is_short() const {
    return frame_.size != 0 && frame_.size <= batch_bytes &&
           frame_.header_bytes == frame_.head_bytes();
  }

  [[nodiscard]] std::size_t count_headers_at_once() const;
  void for_each_batch(const Rows &rows, Tally &faults, auto write);
  void write_short_frames(const Rows &rows, std::span<Byte> out, Tally &faults);
  void write_long_frames(const Rows &rows, std::span<Byte> out, Tally &faults);
  // Makes the payloads of a batch, and tells where all its parts lie. Its first header and trailer
  // have that number among those that are made.
  FrameParts make_parts(const Rows &batch, std::size_t number, Tally &faults);
  void set_crcs(Byte *frames, std::size_t count) const;
  // These two take the rows of one frame, and the number of its header and trailer.
  void write_long_frame(const Rows &rows, std::size_t number, std::span<Byte> out, Tally &faults);
  void flag_frame(const Rows &rows, std::size_t number, Tally &faults);

  schema::Frame frame_;
  std::size_t unit_;  // the rows of a frame, or else of a scan
  std::size_t batch_; // frames at a time
  std::size_t headers_at_once_ = count_headers_at_once();
  RecordWriter records_;
  PartWriter headers_;
  PartWriter trailers_;
  bool makes_trailers_;          // if not, they are zeros but for their CRCs
  Array<crc::ByteCrc> own_crcs_; // empty in a copy
  const Array<crc::ByteCrc> *frame_crcs_ = &own_crcs_;
  Array<Byte> payloads_{frame_.size != 0 ? batch_bytes + records_.slack() + cache_line : 0};
  Array<Byte> aligned_{
      is_short() && unit_ * records_.format.record_bits % 8 != 0 ? batch_bytes + cache_line : 0};
  // Two buffers for frames that are streamed, or that end the output.
  Array<Byte> frames_{is_short() ? 2 * (batch_bytes + 2 * cache_line) : 0};
  // The trailer of a schema that sets none of its bits.
  Array<Byte> zeros_{is_short() ? static_cast<std::size_t>(frame_.trailer_bytes) + cache_line : 0};
};

} // namespace simdgray::run
