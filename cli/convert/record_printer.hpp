// Prints what `write` makes, a record or a frame to a line: as bytes, or as the numbers that `read`
// takes.
#pragma once

#include "options.hpp"
#include "schema/schema.hpp"
#include "text/number_printing.hpp"

namespace simdgray::cli {

class RecordPrinter {
public:
  RecordPrinter(const Options &options, const schema::Schema &schema)
      : format_(options.to), dumps_(options.dump), bits_(schema.record_bits),
        dumped_(schema.frame.size != 0 ? static_cast<std::size_t>(schema.frame.size)
                : schema.is_packed()   ? bits_
                                       : bits_ / 8),
        big_endian_(schema.big_endian) {}

  // Whether a packed record may share a byte with the next.
  [[nodiscard]] bool is_stream() const { return format_ == Format::raw || dumps_; }

  void print(std::span<const char> bytes, std::size_t records, TextBuffer &out) const {
    if (format_ == Format::raw) {
      out.append({bytes.data(), bytes.size()});
    } else if (dumps_) {
      dump(bytes, out);
    } else {
      for (std::size_t record = 0; record < records; ++record) {
        print_as_number(bytes, record, out);
      }
    }
  }

private:
  void dump(std::span<const char> bytes, TextBuffer &out) const {
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      out.ends_at(print_number(out.room_for(longest_number), {static_cast<std::uint8_t>(bytes[i])},
                               Format::hex, 8));
      out.append((i + 1) % dumped_ == 0 || i + 1 == bytes.size() ? '\n' : ' ');
    }
  }

  void print_as_number(std::span<const char> bytes, std::size_t record, TextBuffer &out) const {
    for (std::size_t end = bits_; end != 0;) {
      const std::size_t low = (end - 1) / 64 * 64;
      std::uint64_t limb = 0;
      for (std::size_t bit = low; bit < end; ++bit) {
        const std::size_t at = record * bits_ + (big_endian_ ? bits_ - 1 - bit : bit);
        limb |=
            (static_cast<std::uint64_t>(bytes[at / 8]) >> (big_endian_ ? 7 - at % 8 : at % 8) & 1)
            << (bit - low);
      }
      out.ends_at(print_number(out.room_for(longest_number), {limb}, format_, end - low));
      end = low;
    }
    out.append('\n');
  }

  Format format_;
  bool dumps_;
  std::size_t bits_;
  std::size_t dumped_; // bytes in a line, which has eight records if they are packed
  bool big_endian_;
};

} // namespace simdgray::cli
