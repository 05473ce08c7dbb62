// Frames are written in batches. Headers and trailers are made as records are, end to end, and so
// are the payloads of short frames. One loop then interleaves the three. A long frame's payload is
// written straight into its place.
#include "frame_writer.hpp"

#include "kernels/scalar.hpp"
#include "stream_buffer.hpp"

namespace simdgray::run {
namespace {

// Moves payloads that are no whole number of bytes apart, so that each begins at a byte and is
// padded with zeros. It copies seven bytes at a time, and so writes up to seven past the last
// payload.
void align_payloads(Byte *to, const Byte *from, std::size_t bits, std::size_t frames,
                    schema::RecordFormat format) {
  const bool top_bit_first = format.has_top_bit_first();
  const auto in_order = [=](std::uint64_t x) {
    return top_bit_first != host_is_big_endian ? byte_swapped(x) : x;
  };
  const std::uint64_t last_bits =
      top_bit_first ? ~(UINT64_MAX >> bits % 56) : ~(UINT64_MAX << bits % 56);
  for (std::size_t start = 0; start < frames * bits; start += bits, to += (bits + 7) / 8) {
    for (std::size_t at = 0; 8 * at < bits; at += 7) {
      std::uint64_t word = in_order(read<std::uint64_t>(from + start / 8 + at));
      word = top_bit_first ? word << start % 8 : word >> start % 8;
      kernels::write(to + at, in_order(8 * at + 56 > bits ? word & last_bits : word));
    }
  }
}

Array<crc::ByteCrc> crcs_in(const schema::Schema &schema, schema::Part part) {
  return crc::ByteCrc::all_of(schema,
                              [=](const schema::Crc &each) { return each.bits.part() == part; });
}

} // namespace

FrameWriter::FrameWriter(const schema::Schema &schema, const schema::Fillings &fillings,
                         const Columns &columns)
    : frame_(schema.frame),
      unit_(frame_.count != 0 ? static_cast<std::size_t>(frame_.count) : schema.records_in_scan()),
      batch_(is_short() ? static_cast<std::size_t>(batch_bytes / frame_.size) : 1),
      records_(fillings.record, crcs_in(schema, schema::Part::record)),
      headers_(fillings.header, crcs_in(schema, schema::Part::header), columns,
               schema.records_in_scan(), unit_, headers_at_once_),
      trailers_(fillings.trailer, Array<crc::ByteCrc>(0), columns, schema.records_in_scan(), unit_,
                headers_at_once_),
      makes_trailers_(!fillings.trailer.part.statements.empty()),
      own_crcs_(crcs_in(schema, schema::Part::trailer)) {}

FrameWriter::FrameWriter(const FrameWriter &other)
    : frame_(other.frame_), unit_(other.unit_), batch_(other.batch_), records_(other.records_),
      headers_(other.headers_), trailers_(other.trailers_), makes_trailers_(other.makes_trailers_),
      frame_crcs_(other.frame_crcs_) {}

std::size_t FrameWriter::size_for(std::size_t rows) const {
  if (frame_.size == 0) {
    return records_.size_for(rows);
  }
  const std::size_t frames = rows / unit_ + (takes(rows) ? 0 : 1);
  return frames > PTRDIFF_MAX / frame_.size ? SIZE_MAX
                                            : static_cast<std::size_t>(frames * frame_.size);
}

Tally FrameWriter::write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each) {
  const Rows all{values, rows, each, 0, rows};
  const std::span out(bytes, size_for(rows));
  Tally faults;
  if (!frame_.has_gaps) {
    records_.write(all, out, false, faults);
    return faults;
  }
  is_short() ? write_short_frames(all, out, faults) : write_long_frames(all, out, faults);
  return faults;
}

// The headers and trailers of several batches are made at once, to repay starting their steps.
std::size_t FrameWriter::count_headers_at_once() const {
  const auto bytes = static_cast<std::size_t>(frame_.head_bytes() + frame_.trailer_bytes);
  const std::size_t wanted = std::clamp<std::size_t>(2 * batch_bytes / (bytes + 1), 1, 16 * group);
  return (wanted + batch_ - 1) / batch_ * batch_;
}

// Calls write(the rows of a batch, the number of its first frame, that of its first header), once
// its headers and trailers are made.
void FrameWriter::for_each_batch(const Rows &rows, Tally &faults, auto write) {
  for (std::size_t first = 0, total = rows.count / unit_; first < total;
       first += headers_at_once_) {
    const std::size_t frames = std::min(headers_at_once_, total - first);
    const Rows some = rows.part(first * unit_, frames * unit_);
    bool are_valid = frame_.header_bytes == 0 || headers_.make(some);
    are_valid = (!makes_trailers_ || trailers_.make(some)) && are_valid;
    for (std::size_t i = 0; i < frames; i += batch_) {
      write(some.part(i * unit_, std::min(batch_, frames - i) * unit_), first + i, i);
    }
    for (std::size_t i = 0; i < frames && !are_valid; ++i) {
      flag_frame(some.part(i * unit_, unit_), i, faults);
    }
  }
}

void FrameWriter::write_short_frames(const Rows &rows, std::span<Byte> out, Tally &faults) {
  const auto size = static_cast<std::size_t>(frame_.size);
  const RecordKernels &backend = active_backend();
  const bool streams = backend.can_stream && outgrows_caches(records_.plan(), rows.count);
  StreamBuffer buffer(out.data(), &frames_[cache_line], &frames_[frames_.size() / 2 + cache_line]);
  Backlog backlog{};
  for_each_batch(rows, faults, [&](const Rows &batch, std::size_t first, std::size_t number) {
    const std::size_t frames = batch.count / unit_;
    const bool is_buffered = streams || (first + frames) * size + cache_line > out.size();
    Byte *const to = is_buffered ? buffer.data() : &out[first * size];
    backend.join(make_parts(batch, number, faults), to, frames, backlog);
    set_crcs(to, frames);
    if (streams) {
      backend.stream(backlog);
      buffer.carry_over();
      backlog = buffer.take(frames * size);
    } else if (is_buffered) {
      std::memcpy(&out[first * size], to, frames * size);
    }
  });
  if (streams) {
    backend.stream(backlog);
    buffer.finish();
    backend.finish_streaming();
  }
}

FrameParts FrameWriter::make_parts(const Rows &batch, std::size_t number, Tally &faults) {
  records_.write(batch, payloads_, true, faults);
  const std::size_t bits = unit_ * records_.format.record_bits;
  if (bits % 8 != 0) {
    align_payloads(aligned_.data(), payloads_.data(), bits, batch.count / unit_, records_.format);
  }
  const std::size_t header = frame_.head_bytes();
  const std::size_t payload = (bits + 7) / 8;
  const auto trailer = static_cast<std::size_t>(frame_.trailer_bytes);
  return {{headers_.bytes() + number * header, header, header},
          {bits % 8 != 0 ? aligned_.data() : payloads_.data(), payload, payload},
          {makes_trailers_ ? trailers_.bytes() + number * trailer : zeros_.data(), trailer,
           makes_trailers_ ? trailer : 0}};
}

void FrameWriter::write_long_frames(const Rows &rows, std::span<Byte> out, Tally &faults) {
  const auto size = static_cast<std::size_t>(frame_.size);
  for_each_batch(rows, faults, [&](const Rows &frame, std::size_t first, std::size_t number) {
    write_long_frame(frame, number, out.subspan(first * size), faults);
  });
}

void FrameWriter::write_long_frame(const Rows &rows, std::size_t number, std::span<Byte> out,
                                   Tally &faults) {
  const auto header = static_cast<std::size_t>(frame_.header_bytes);
  std::fill(
      std::copy_n(headers_.bytes() + number * frame_.head_bytes(), frame_.head_bytes(), out.data()),
      out.data() + header, Byte{0});
  records_.write(rows, out.subspan(header), false, faults);
  Byte *const trailer = out.data() + header + records_.size_for(unit_);
  makes_trailers_ ? std::copy_n(trailers_.bytes() + number * frame_.trailer_bytes,
                                frame_.trailer_bytes, trailer)
                  : std::fill_n(trailer, frame_.trailer_bytes, Byte{0});
  set_crcs(out.data(), 1);
}

void FrameWriter::set_crcs(Byte *frames, std::size_t count) const {
  const auto size = static_cast<std::size_t>(frame_.size);
  for (const crc::ByteCrc &crc : *frame_crcs_) {
    crc.set({frames, size, size, count});
  }
}

// Gives a frame's rows the faults of its header and trailer. A row must be counted only once. If
// the caller wants no fault bytes, the records are therefore made again, to see which are counted
// already.
void FrameWriter::flag_frame(const Rows &rows, std::size_t number, Tally &faults) {
  Byte own[group];
  const std::size_t at_once = std::min(group, 8 * batch_bytes / records_.format.record_bits);
  for (std::size_t first = 0; first < rows.count; first += at_once) {
    Rows part = rows.part(first, std::min(at_once, rows.count - first));
    if (part.each == nullptr) {
      Tally counted;
      part.each = own;
      records_.write(part, payloads_, true, counted);
    }
    for (std::size_t i = 0; i < part.count; ++i) {
      const Byte kinds = headers_.faults_of(rows, number, first + i) |
                         trailers_.faults_of(rows, number, first + i);
      if (kinds != 0 && part.each[i] == 0) {
        add(faults, {1, part.first + i});
      }
      part.each[i] |= kinds;
    }
  }
}

} // namespace simdgray::run
