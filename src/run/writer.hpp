// What a writer is made of. It keeps no state from call to call, so threads can share a call's
// rows.
#pragma once

#include "frame_writer.hpp"

namespace simdgray::run {

struct Writer {
  Writer(const schema::Schema &schema, const schema::Fillings &fillings);
  // False if there was no memory.
  explicit operator bool() const { return columns && frames; }

  [[nodiscard]] auto plans() const { return frames.plans(); }

  // Writes frames.size_for(rows) bytes.
  Tally write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each);

  const schema::Description written;
  const std::size_t channels;
  Columns columns;
  FrameWriter frames;
};

} // namespace simdgray::run
