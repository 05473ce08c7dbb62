// Frames are written in batches. Their heads are made as records are, and so are the payloads of
// short frames, end to end. Both are then copied into place.
#include "writer.hpp"

#include "kernels/scalar.hpp"

#include <functional>

namespace simdgray::run {
namespace {

constexpr std::size_t batch_bytes = 16384;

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

Writer::Writer(const schema::Schema &schema, const schema::Fillings &fillings)
    : written(schema.written), channels(schema.records_in_scan()),
      columns(schema, std::mem_fn(&schema::Statement::is_written)), records(fillings.record),
      headers(fillings.header), frame_(schema.frame),
      unit_(frame_.count != 0 ? static_cast<std::size_t>(frame_.count) : channels),
      batch_(is_short() ? static_cast<std::size_t>(batch_bytes / frame_.size) : 1),
      firsts_(padded(batch_) * headers.plan().row_bytes), head_columns_(columns.size()),
      heads_(headers.size_for(batch_) + headers.slack()), head_faults_(batch_),
      payloads_(frame_.size != 0 ? batch_bytes + records.slack() : 0),
      frames_(is_short() ? batch_bytes + 2 * cache_line : 0),
      zeros_(is_short() ? static_cast<std::size_t>(frame_.trailer_bytes) : 0) {}

std::size_t Writer::size_for(std::size_t rows) const {
  if (frame_.size == 0) {
    return records.size_for(rows);
  }
  const std::size_t frames = rows / unit_ + (takes(rows) ? 0 : 1);
  return frames > PTRDIFF_MAX / frame_.size ? SIZE_MAX
                                            : static_cast<std::size_t>(frames * frame_.size);
}

Tally Writer::write(const void *const *values, std::size_t rows, Byte *bytes, Byte *each) {
  const Rows all{values, rows, each, 0, rows};
  const std::span out(bytes, size_for(rows));
  Tally faults;
  if (!frame_.has_gaps) {
    records.write(all, out, false, faults);
    return faults;
  }
  const auto size = static_cast<std::size_t>(frame_.size);
  const RecordKernels &backend = active_backend();
  const bool streams = is_short() && backend.can_stream && outgrows_caches(records.plan(), rows);
  Stream stream{bytes, 0};
  Byte *const made = frames_.data() + cache_line;
  for (std::size_t first = 0, total = rows / unit_; first < total; first += batch_) {
    const std::size_t frames = std::min(batch_, total - first);
    const Rows batch = all.part(first * unit_, frames * unit_);
    const bool are_sound = frame_.header_bytes == 0 || make_heads(batch, frames);
    if (!is_short()) {
      write_long_frame(batch, out.subspan(first * size), faults);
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
      flag_frame(batch.part(i * unit_, unit_), head_faults_[i], faults);
    }
  }
  if (streams) {
    std::memcpy(stream.to, made - stream.waiting, stream.waiting);
    backend.finish_streaming();
  }
  return faults;
}

// False if some row is to be flagged for its header.
bool Writer::make_heads(const Rows &rows, std::size_t frames) {
  constexpr decltype(&take_firsts<1>) by_size[] = {take_firsts<1>, take_firsts<2>, take_firsts<4>,
                                                   take_firsts<8>, take_firsts<16>};
  const std::size_t scans = unit_ / channels; // in a frame
  bool are_alike = true;
  Byte *firsts = firsts_.data();
  for (const std::size_t column : headers.numbers()) {
    const std::size_t size = size_of(columns.type(column));
    const Byte *const values =
        static_cast<const Byte *>(rows.columns[column]) + rows.first / channels * size;
    head_columns_[column] = scans == 1 ? values : firsts;
    are_alike &= scans == 1 || by_size[std::countr_zero(size)](values, scans, frames, firsts);
    firsts += padded(batch_) * size;
  }
  const std::size_t readable = scans == 1 ? (rows.total - rows.first) / unit_ : padded(batch_);
  Tally faults;
  headers.write({head_columns_.data(), readable, head_faults_.data(), 0, frames}, heads_, true,
                faults);
  return are_alike && faults.count == 0;
}

// It may write up to 7 bytes past them.
void Writer::write_short_frames(const Rows &rows, Byte *out, Tally &faults) {
  records.write(rows, payloads_, true, faults);
  const auto size = static_cast<std::size_t>(frame_.size);
  const std::size_t frames = rows.count / unit_;
  const std::size_t header = frame_.head_bytes();
  const std::size_t bits = unit_ * records.format.record_bits;
  if (bits % 8 == 0) {
    copy_parts({out + header, size}, {payloads_.data(), bits / 8}, bits / 8, frames);
  } else {
    shift_payloads({out + header, size}, payloads_.data(), bits, frames, records.format);
  }
  copy_parts({out, size}, {heads_.data(), header}, header, frames);
  copy_parts({out + size - zeros_.size(), size}, {zeros_.data(), 0}, zeros_.size(), frames);
}

void Writer::write_long_frame(const Rows &rows, std::span<Byte> out, Tally &faults) {
  const auto header = static_cast<std::size_t>(frame_.header_bytes);
  std::fill(std::copy_n(heads_.data(), frame_.head_bytes(), out.data()), out.data() + header,
            Byte{0});
  records.write(rows, out.subspan(header), false, faults);
  std::fill_n(out.data() + header + records.size_for(unit_), frame_.trailer_bytes, Byte{0});
}

// Whether that row of the frame would give it another header than its first does.
bool Writer::differs_in_header(const Rows &frame, std::size_t row) const {
  return std::ranges::any_of(headers.numbers(), [&](std::size_t column) {
    const std::size_t size = size_of(columns.type(column));
    const Byte *const first =
        static_cast<const Byte *>(frame.columns[column]) + frame.first / channels * size;
    return std::memcmp(first, first + row / channels * size, size) != 0;
  });
}

// Without their fault bytes, the records are made again, to see which are counted already.
void Writer::flag_frame(const Rows &rows, Byte of_head, Tally &faults) {
  Byte own[group];
  const std::size_t at_once = std::min(group, 8 * batch_bytes / records.format.record_bits);
  for (std::size_t first = 0; first < rows.count; first += at_once) {
    Rows part = rows.part(first, std::min(at_once, rows.count - first));
    if (part.each == nullptr) {
      Tally counted;
      part.each = own;
      records.write(part, payloads_, true, counted);
    }
    for (std::size_t i = 0; i < part.count; ++i) {
      const Byte kinds = of_head | (differs_in_header(rows, first + i) ? SIMDGRAY_FAULT_STATUS : 0);
      if (kinds != 0 && part.each[i] == 0) {
        add(faults, {1, part.first + i});
      }
      part.each[i] |= kinds;
    }
  }
}

} // namespace simdgray::run
