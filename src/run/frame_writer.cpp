// Frames are written in batches. Their heads and trailers are made as records are, and so are the
// payloads of short frames, end to end. All are then copied into place.
#include "frame_writer.hpp"

#include "kernels/scalar.hpp"

namespace simdgray::run {
namespace {

// Where a part of each frame lies.
template <class T>
struct Parts {
  T *first;
  std::size_t pitch;
};

template <std::size_t Piece>
void copy_pieces(Parts<Byte> to, Parts<const Byte> from, std::size_t bytes, std::size_t frames) {
  for (std::size_t done = 0; done < bytes; done += Piece) {
    const std::size_t at = std::min(done, bytes - Piece);
    for (std::size_t i = 0; i < frames; ++i) {
      std::memcpy(to.first + at + i * to.pitch, from.first + at + i * from.pitch, Piece);
    }
  }
}

// A short part is one piece of a constant size, or a few that overlap.
void copy_parts(Parts<Byte> to, Parts<const Byte> from, std::size_t bytes, std::size_t frames) {
  constexpr decltype(&copy_pieces<1>) by_size[] = {copy_pieces<1>, copy_pieces<2>,  copy_pieces<4>,
                                                   copy_pieces<8>, copy_pieces<16>, copy_pieces<32>,
                                                   copy_pieces<64>};
  if (bytes >> std::size(by_size) != 0) {
    for (std::size_t i = 0; i < frames; ++i) {
      std::memcpy(to.first + i * to.pitch, from.first + i * from.pitch, bytes);
    }
  } else if (bytes != 0) {
    by_size[std::bit_width(bytes) - 1](to, from, bytes, frames);
  }
}

// Payloads that end inside a byte begin anywhere in one. It writes up to 7 bytes past each.
void shift_payloads(Parts<Byte> to, const Byte *from, std::size_t bits, std::size_t frames,
                    schema::Format format) {
  const bool top_bit_first = format.has_top_bit_first();
  const auto in_order = [=](std::uint64_t x) {
    return top_bit_first != host_is_big_endian ? byte_swapped(x) : x;
  };
  const std::uint64_t last_bits =
      top_bit_first ? ~(UINT64_MAX >> bits % 56) : ~(UINT64_MAX << bits % 56);
  for (std::size_t start = 0; start < frames * bits; start += bits, to.first += to.pitch) {
    for (std::size_t at = 0; 8 * at < bits; at += 7) {
      std::uint64_t word = in_order(read<std::uint64_t>(from + start / 8 + at));
      word = top_bit_first ? word << start % 8 : word >> start % 8;
      kernels::write(to.first + at, in_order(8 * at + 56 > bits ? word & last_bits : word));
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
      batch_(is_short() ? static_cast<std::size_t>(batch_bytes / frame_.size) : group),
      records_(fillings.record, crcs_in(schema, schema::Part::record)),
      headers_(fillings.header, crcs_in(schema, schema::Part::header), columns,
               schema.records_in_scan(), unit_, batch_),
      trailers_(fillings.trailer, Array<crc::ByteCrc>(0), columns, schema.records_in_scan(), unit_,
                batch_),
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
  const auto size = static_cast<std::size_t>(frame_.size);
  const RecordKernels &backend = active_backend();
  const bool streams = is_short() && backend.can_stream && outgrows_caches(records_.plan(), rows);
  Stream stream{bytes, 0};
  Byte *const made = frames_.data() + cache_line;
  for (std::size_t first = 0, total = rows / unit_; first < total; first += batch_) {
    const std::size_t frames = std::min(batch_, total - first);
    const Rows batch = all.part(first * unit_, frames * unit_);
    bool are_sound = frame_.header_bytes == 0 || headers_.make(batch);
    are_sound = (!makes_trailers_ || trailers_.make(batch)) && are_sound;
    if (!is_short()) {
      for (std::size_t i = 0; i < frames; ++i) {
        write_long_frame(batch.part(i * unit_, unit_), i, out.subspan((first + i) * size), faults);
      }
    } else if (streams) {
      write_short_frames(batch, made, faults);
      backend.stream(stream, made, frames * size);
    } else if ((first + frames) * size + sizeof(std::uint64_t) > out.size()) {
      write_short_frames(batch, made, faults);
      std::memcpy(&out[first * size], made, frames * size);
    } else {
      write_short_frames(batch, &out[first * size], faults);
    }
    for (std::size_t i = 0; i < frames && !are_sound; ++i) {
      flag_frame(batch.part(i * unit_, unit_), i, faults);
    }
  }
  if (streams) {
    std::memcpy(stream.to, made - stream.waiting, stream.waiting);
    backend.finish_streaming();
  }
  return faults;
}

// It may write up to 7 bytes past them.
void FrameWriter::write_short_frames(const Rows &rows, Byte *out, Tally &faults) {
  records_.write(rows, payloads_, true, faults);
  const auto size = static_cast<std::size_t>(frame_.size);
  const std::size_t frames = rows.count / unit_;
  const std::size_t header = frame_.head_bytes();
  const std::size_t bits = unit_ * records_.format.record_bits;
  if (bits % 8 == 0) {
    copy_parts({out + header, size}, {payloads_.data(), bits / 8}, bits / 8, frames);
  } else {
    shift_payloads({out + header, size}, payloads_.data(), bits, frames, records_.format);
  }
  copy_parts({out, size}, {headers_.bytes(), header}, header, frames);
  const std::size_t trailer = zeros_.size();
  copy_parts({out + size - trailer, size},
             {makes_trailers_ ? trailers_.bytes() : zeros_.data(), makes_trailers_ ? trailer : 0},
             trailer, frames);
  set_crcs(out, frames);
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

// Without their fault bytes, the records are made again, to see which are counted already.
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
