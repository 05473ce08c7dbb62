// Declares the options of a layout, and writes the schema that they amount to.
#include "layout_schema.hpp"

#include "io/little_endian.hpp"
#include "io/streams.hpp"

namespace simdgray::cli {
namespace {

// In the order of simdgray_type.
constexpr const char *type_names[] = {"u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"};

// A longer stride than a schema's record may have is a frame of one word.
constexpr std::uint64_t longest_schema_record = 4096;

std::uint32_t width_of_mask(std::uint64_t mask) {
  return static_cast<std::uint32_t>(std::bit_width(mask));
}

layout layout_for(const LayoutOptions &options, std::uint32_t text_bits) {
  layout format{.bits = options.bits.value_or(0),
                .shift = options.shift.value_or(0),
                .word_bytes = options.word_bytes.value_or(0),
                .word_offset = options.word_offset.value_or(0),
                .stride = options.stride.value_or(0),
                .flags = options.flags,
                .invert = options.invert.value_or(0),
                .steps = options.steps.value_or(0),
                .zero = options.zero.value_or(0),
                .status_mask = options.status_mask.value_or(0),
                .status_ok = options.status_ok.value_or(0),
                .parity_mask = options.parity_mask.value_or(0)};
  if (format.bits == 0) {
    const std::uint32_t word_bits =
        format.word_bytes != 0 ? 8 * std::min(format.word_bytes, 8U) : text_bits;
    format.bits = word_bits > format.shift ? word_bits - format.shift : 1;
  }
  if (text_bits != 0 && format.word_bytes == 0 && format.shift < 64) {
    const layout of_masks{.bits = width_of_mask(format.status_mask | format.parity_mask)};
    format.word_bytes = std::max(format.word_size(), of_masks.word_size());
  }
  if (const char *const problem = format.problem()) {
    throw BadUsage("impossible layout: {}", problem);
  }
  refuse_if(format.record_size() > longest_row,
            "--stride or --word-offset makes a record longer than the limit of {}",
            longest_row_text);
  return format;
}

simdgray_type type_for(const LayoutOptions &options, const layout &format) {
  if (options.unwrap) {
    refuse_if(options.type.value_or(SIMDGRAY_I64) != SIMDGRAY_I64,
              "with --unwrap, --type is always i64");
    return SIMDGRAY_I64;
  }
  const std::optional<simdgray_type> narrowest = format.narrowest_type();
  refuse_if(!narrowest,
            "no type holds every value of {} bits less this --zero; give a smaller --bits",
            format.bits);
  const simdgray_type type = options.type.value_or(*narrowest);
  refuse_if(!format.fits(type), "--type {} cannot hold every value of this layout; {} can",
            type_names[type], type_names[*narrowest]);
  return type;
}

} // namespace

void LayoutOptions::declare_tracking(OptionList &list) {
  list.flag("--unwrap", unwrap, "Follow the position across turns, as i64");
  list.integer("--max-step", max_step, "Flag longer moves");
  list.flag("--forward", "Every move is forward, as a counter's is",
            [this] { flags |= SIMDGRAY_FORWARD; });
}

void LayoutOptions::declare_type(OptionList &list) {
  list.choice("--type", {std::begin(type_names), std::end(type_names)},
              "Of raw values, little-endian; by default the narrowest",
              [this](std::size_t index) { type = static_cast<simdgray_type>(index); });
}

void LayoutOptions::declare(OptionList &list) {
  const auto flag = [&](const char *name, unsigned bit, const char *help) {
    list.flag(name, help, [this, bit] { flags |= bit; });
  };
  list.group("Layout (numbers in decimal, 0x or 0b)");
  list.integer("--bits", bits, "Width of the Gray field; raw input needs it", 1, 64);
  list.integer("--shift", shift, "Bits below the field in its word");
  list.integer("--word-bytes", word_bytes, "1 to 8; by default 1, 2, 4 or 8, to fit");
  list.integer("--word-offset", word_offset, "Bytes before the word in a raw record");
  list.integer("--stride", stride, "Bytes from one raw record to the next");
  flag("--big-endian", SIMDGRAY_BIG_ENDIAN, "Raw words have their highest byte first");
  flag("--reversed-bits", SIMDGRAY_REVERSED_BITS, "Each byte has its bits in reverse order");
  list.integer("--invert", invert, "XORed into the field, as for active-low lines");
  list.integer("--steps", steps, "Steps of a Gray-excess code, such as 360");
  list.integer("--zero", zero, "Subtracted from the reading");
  flag("--wrap", SIMDGRAY_WRAP, "Values are modulo the steps, as an angle is after homing");
  flag("--signed", SIMDGRAY_SIGNED,
       "The reading is two's complement; with --wrap, values lie around 0");
  list.integer("--status-mask", status_mask, "The word's status bits");
  list.integer("--status-ok", status_ok, "Their value in a valid record");
  list.integer("--parity-mask", parity_mask, "The word's bits of even parity, parity bit included");
  flag("--odd-parity", SIMDGRAY_ODD_PARITY, "Their parity is odd");
}

bool LayoutOptions::are_plain() const {
  return !unwrap && !type && (flags & ~std::uint64_t{SIMDGRAY_WRAP}) == 0 &&
         zero.value_or(0) == 0 &&
         (shift.value_or(0) | invert.value_or(0) | steps.value_or(0) | status_mask.value_or(0) |
          parity_mask.value_or(0)) == 0;
}

FieldSchema::FieldSchema(const LayoutOptions &options, std::uint32_t text_bits, bool encodes)
    : format_(layout_for(options, text_bits)), type_(type_for(options, format_)),
      word_width_((format_.flags & SIMDGRAY_REVERSED_BITS) != 0 || options.word_bytes
                      ? 8 * format_.word_size()
                      : width_of_mask(field_mask() | format_.status_mask | format_.parity_mask)) {
  refuse_if(options.max_step && !options.unwrap, "--max-step needs --unwrap");
  refuse_if((format_.flags & SIMDGRAY_FORWARD) != 0 && !options.unwrap, "--forward needs --unwrap");
  refuse_if((format_.flags & SIMDGRAY_ODD_PARITY) != 0 && format_.parity_mask == 0,
            "--odd-parity needs --parity-mask");
  refuse_if(
      encodes && format_.parity_mask != 0 &&
          (format_.parity_mask & ~field_mask() & ~format_.status_mask) == 0,
      "--parity-mask has no bit beside the field and the status bits, so the parity cannot be made "
      "right; add the parity bit to the mask, and leave it out of --bits");
  make_text(options);
  if (const reader trial(text_); !trial) {
    throw BadUsage("impossible layout: {}", trial.problem());
  }
}

std::uint64_t FieldSchema::field_mask() const { return low_bits(format_.bits) << format_.shift; }

// Lists those bits of the word as a schema numbers them in its record.
std::string FieldSchema::bits_of(std::uint64_t mask) const {
  const std::uint64_t bytes_below = record_size() > longest_schema_record ? 0
                                    : (format_.flags & SIMDGRAY_BIG_ENDIAN) != 0
                                        ? record_size() - format_.word_offset - format_.word_size()
                                        : format_.word_offset;
  std::string list;
  for (; mask != 0; mask -= std::bit_floor(mask)) {
    list += fmt::format("{}{}", list.empty() ? "" : ",", 8 * bytes_below + width_of_mask(mask) - 1);
  }
  return list;
}

void FieldSchema::make_text(const LayoutOptions &options) {
  const auto flag = [&](std::uint64_t bit, const char *word) {
    return (format_.flags & bit) != 0 ? word : "";
  };
  const bool is_frame = record_size() > longest_schema_record;
  text_ = fmt::format("record {} bytes{}{}", is_frame ? format_.word_size() : record_size(),
                      flag(SIMDGRAY_BIG_ENDIAN, " big-endian"),
                      flag(SIMDGRAY_REVERSED_BITS, " reversed-bits"));
  if (is_frame) {
    text_ += fmt::format("; frame {} offset {} count 1", record_size(), format_.word_offset);
  }
  if (format_.status_mask != 0) {
    std::uint64_t ok = 0;
    for (std::uint64_t mask = format_.status_mask; mask != 0; mask -= std::bit_floor(mask)) {
      ok = ok << 1 | ((format_.status_ok & std::bit_floor(mask)) != 0 ? 1 : 0);
    }
    text_ += fmt::format("; check {} = {}", bits_of(format_.status_mask), ok);
  }
  if (format_.parity_mask != 0) {
    text_ +=
        fmt::format("; parity {} {}", (format_.flags & SIMDGRAY_ODD_PARITY) != 0 ? "odd" : "even",
                    bits_of(format_.parity_mask));
  }
  text_ +=
      fmt::format("; gray value {} invert {} zero {} as {}{}{}{}", bits_of(field_mask()),
                  format_.invert, format_.zero, type_names[type_], flag(SIMDGRAY_SIGNED, " signed"),
                  flag(SIMDGRAY_WRAP, " wrap"), flag(SIMDGRAY_FORWARD, " forward"));
  text_ += format_.steps != 0 ? fmt::format(" steps {}", format_.steps) : "";
  text_ += options.unwrap ? fmt::format(" unwrap max-step {}", options.max_step.value_or(0)) : "";
}

std::string FieldSchema::other_bits() const {
  const std::uint64_t others = ~(field_mask() | format_.status_mask | format_.parity_mask);
  const bool is_mirrored = (format_.flags & SIMDGRAY_REVERSED_BITS) != 0;
  std::string record(record_size(), '\xFF');
  const std::span word = std::span(record).subspan(format_.word_offset, format_.word_size());
  std::ranges::fill(word, 0);
  for (unsigned bit = 0; bit < 8 * word.size(); ++bit) {
    word[bit / 8] = static_cast<char>(word[bit / 8] | int{(others >> bit & 1) != 0}
                                                          << (is_mirrored ? 7 - bit % 8 : bit % 8));
  }
  if ((format_.flags & SIMDGRAY_BIG_ENDIAN) != 0) {
    std::ranges::reverse(word);
  }
  return record;
}

} // namespace simdgray::cli
