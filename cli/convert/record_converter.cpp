// Completes the layout and type that the options leave open, and runs batches through the library.
#include "record_converter.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "io/npy.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

std::uint32_t width_of(std::uint64_t bits) {
  return static_cast<std::uint32_t>(std::bit_width(bits));
}
std::uint64_t low_bits(std::size_t bits) {
  return bits < 64 ? (std::uint64_t{1} << bits) - 1 : UINT64_MAX;
}
std::uint64_t checked_bits(const layout &format) { return format.status_mask | format.parity_mask; }
std::uint64_t field_bits(const layout &format) { return low_bits(format.bits) << format.shift; }
std::uint64_t bits_above_field(const layout &format) {
  return ~low_bits(format.shift + format.bits) & ~checked_bits(format);
}
std::uint64_t spare_parity_bits(const layout &format) {
  return format.parity_mask & ~field_bits(format) & ~format.status_mask;
}

layout layout_for(const Options &options, std::uint32_t text_bits) {
  layout format = options.layout;
  if (format.bits == 0) {
    const std::uint32_t word_bits =
        format.word_bytes != 0 ? 8 * std::min(format.word_bytes, 8U) : text_bits;
    format.bits = word_bits > format.shift ? word_bits - format.shift : 1;
  }
  if ((options.command == Command::encode ? options.to : options.from) != Format::raw) {
    if (format.word_bytes == 0 && format.shift < 64) {
      format.word_bytes =
          std::max(format.word_size(), layout{.bits = width_of(checked_bits(format))}.word_size());
    }
    format.word_offset = format.stride = 0;
    format.flags &= ~std::uint64_t{SIMDGRAY_BIG_ENDIAN};
  }
  if (const char *const problem = format.problem()) {
    throw BadUsage(std::string("impossible layout: ") + problem);
  }
  if (format.record_size() > longest_record) {
    throw BadUsage(
        std::string("--stride or --word-offset makes a record longer than the limit of ") +
        longest_record_text);
  }
  return format;
}

simdgray_type type_for(const Options &options, const layout &format) {
  if (options.unwrap) {
    return SIMDGRAY_I64;
  }
  const std::optional<simdgray_type> narrowest = format.narrowest_type();
  if (!narrowest) {
    throw BadUsage("no type holds every value of " + std::to_string(format.bits) +
                   " bits less this --zero; give a smaller --bits");
  }
  if (options.type && !format.fits(*options.type)) {
    throw BadUsage(std::string("--type ") + type_names[*options.type] +
                   " cannot hold every value of this layout; " + type_names[*narrowest] + " can");
  }
  return options.type.value_or(*narrowest);
}

// Between little-endian and the host's order.
void reorder(char *values, std::size_t count, std::size_t size) {
  if constexpr (std::endian::native == std::endian::big) {
    for (std::size_t i = 0; i < count; ++i) {
      std::reverse(values + i * size, values + (i + 1) * size);
    }
  }
}

} // namespace

RecordConverter::RecordConverter(const Options &options, std::uint32_t text_bits)
    : encoding_(options.command == Command::encode), layout_(layout_for(options, text_bits)),
      type_(type_for(options, layout_)) {
  if (options.unwrap) {
    tracker_ = tracker{.max_step = options.max_step, .position = 0, .reading = 0, .started = 0};
  }
  const bool field_fills_value = layout_.bits == 8 * value_size();
  in_place_ = record_size() == value_size() && (!encoding_ || field_fills_value);
  can_fault_ = tracker_ || layout_.steps != 0 ||
               (encoding_ ? !field_fills_value : checked_bits(layout_) != 0);

  if (static Warning once;
      encoding_ && layout_.parity_mask != 0 && spare_parity_bits(layout_) == 0) {
    once.give("",
              "--parity-mask has no bit beside the field and the status bits, so the parity "
              "cannot be made right; add the parity bit to the mask, and leave it out of --bits");
  }

  const bool reversed = (layout_.flags & SIMDGRAY_REVERSED_BITS) != 0;
  if (!encoding_) {
    const std::uint64_t stray = bits_above_field(layout_);
    for (unsigned bit = 0; bit < 64; ++bit) {
      stray_bits_ |= (stray >> bit & 1) << (reversed ? bit ^ 7 : bit);
    }
  }
  output_width_ = !encoding_ ? layout_.bits
                  : reversed || options.layout.word_bytes != 0
                      ? 8 * layout_.word_size()
                      : width_of(field_bits(layout_) | checked_bits(layout_));
  const std::uint64_t mask = low_bits(8 * output_size());
  output_item_ = {mask, !encoding_ && type_ >= SIMDGRAY_I8 ? mask - mask / 2 : 0};
}

std::size_t RecordConverter::batch_size() const {
  return std::max<std::size_t>(1, chunk_bytes / std::max(record_size(), value_size()));
}

std::string_view RecordConverter::convert(char *input, std::size_t count) {
  output_.resize(
      std::max(output_.size(), in_place_ ? 0 : count * output_size() + sizeof(std::uint64_t)));
  each_.resize(std::max(each_.size(), count));
  char *const output = in_place_ ? input : output_.data();
  const simdgray_layout format = layout_;
  faults found{.count = 0, .first = 0, .each = can_fault_ ? each_.data() : nullptr};
  if (encoding_) {
    reorder(input, count, value_size());
    encode(input, count, output, found);
  } else {
    if (tracker_) {
      simdgray_track_records(&format, &*tracker_, input, count,
                             reinterpret_cast<std::int64_t *>(output), &found);
    } else {
      simdgray_decode_records(&format, input, count, output, type_, &found);
    }
    reorder(output, count, value_size());
  }
  first_fault_ = found.first;
  return {output, count * output_size()};
}

// A layout whose status bits are the stray ones finds them as fast as they are decoded.
std::optional<std::size_t> RecordConverter::find_stray_bits(const char *records,
                                                            std::size_t count) {
  const std::uint64_t stray =
      bits_above_field(layout_) & low_bits(std::size_t{8} * layout_.word_size());
  // Lines from the middle of a logic analyser's byte have other channels on both sides.
  if (encoding_ || stray == 0 || (record_size() == 1 && layout_.shift != 0)) {
    return std::nullopt;
  }
  const simdgray_layout probe =
      simdgray::layout{.bits = 1,
                       .word_bytes = layout_.word_size(),
                       .word_offset = layout_.word_offset,
                       .stride = layout_.stride,
                       .flags = layout_.flags & (SIMDGRAY_BIG_ENDIAN | SIMDGRAY_REVERSED_BITS),
                       .status_mask = stray};
  each_.resize(std::max(each_.size(), count));
  faults found{};
  simdgray_decode_records(&probe, records, count, each_.data(), SIMDGRAY_U8, &found);
  return found.count != 0 ? std::optional(found.first) : std::nullopt;
}

// Makes new records that pass their own checks, where the masks leave bits to do that with.
void RecordConverter::encode(const char *values, std::size_t count, char *records, faults &found) {
  if (records != values) {
    std::fill_n(records, count * record_size(), 0);
  }
  const simdgray_layout format = layout_;
  simdgray_encode_records(&format, values, type_, count, records, &found);
  if (const std::uint64_t status = layout_.status_ok & ~field_bits(layout_)) {
    for (std::size_t i = 0; i < count; ++i) {
      flip_bits(records, i, status);
    }
  }
  if (const std::uint64_t spare = spare_parity_bits(layout_)) {
    std::string ignored(count * value_size(), '\0');
    std::vector<std::uint8_t> each(count);
    faults checks{.count = 0, .first = 0, .each = each.data()};
    simdgray_decode_records(&format, records, count, ignored.data(), type_, &checks);
    for (std::size_t i = 0; i < count; ++i) {
      if ((each[i] & SIMDGRAY_FAULT_PARITY) != 0) {
        flip_bits(records, i, std::bit_floor(spare));
      }
    }
  }
}

void RecordConverter::flip_bits(char *records, std::size_t index, std::uint64_t bits) const {
  char *const word = records + index * record_size() + layout_.word_offset;
  for (; bits != 0; bits &= bits - 1) {
    const auto bit = static_cast<unsigned>(std::countr_zero(bits));
    char &byte = word[(layout_.flags & SIMDGRAY_BIG_ENDIAN) != 0 ? layout_.word_size() - 1 - bit / 8
                                                                 : bit / 8];
    byte = static_cast<char>(
        byte ^ 1 << ((layout_.flags & SIMDGRAY_REVERSED_BITS) != 0 ? 7 - bit % 8 : bit % 8));
  }
}

std::string RecordConverter::output_npy_type() const {
  return npy_type(output_size(), output_item_.sign != 0,
                  encoding_ && (layout_.flags & SIMDGRAY_BIG_ENDIAN) != 0);
}

std::uint64_t RecordConverter::highest_input() const {
  return low_bits(8 * input_size() - (encoding_ && type_ >= SIMDGRAY_I8 ? 1 : 0));
}

bool RecordConverter::takes(Number number) const {
  return number.negative
             ? encoding_ && type_ >= SIMDGRAY_I8 && number.magnitude - 1 <= highest_input()
             : number.magnitude <= highest_input();
}

std::string RecordConverter::misfit(Number number) const {
  if (number.negative && !encoding_) {
    return "is negative, which a Gray-coded word cannot be";
  }
  if (number.negative && type_ < SIMDGRAY_I8) {
    return "is negative; that needs --signed or --zero";
  }
  return "is too large for a word of " + std::to_string(8 * input_size()) + " bits";
}

} // namespace simdgray::cli
