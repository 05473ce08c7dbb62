#include "cells.hpp"

#include "failure.hpp"
#include "header.hpp"
#include "wide.hpp"

namespace simdgray::cli {
namespace {

bool is_plain(const Options &options) {
  const layout &format = options.layout;
  return !options.unwrap && !options.type && format.zero == 0 &&
         (format.shift | format.invert | format.steps | format.status_mask | format.status_ok |
          format.parity_mask | (format.flags & ~std::uint64_t{SIMDGRAY_BIG_ENDIAN})) == 0;
}

} // namespace

CellConverter::CellConverter(const Options &options, const std::string &source, Sink &sink)
    : options_(options), source_(source), sink_(sink),
      notation_{.format = options.from, .assumed = options.from_assumed},
      width_from_digits_(options.from == Format::bin && options.layout.bits == 0 &&
                         options.layout.word_bytes == 0),
      any_width_(width_from_digits_ && is_plain(options)) {
  if (!width_from_digits_ || any_width_) {
    start(64);
  }
}

void CellConverter::replace(std::string_view cell, auto append) {
  if (options_.column) {
    output_ += std::string_view(copied_to_, cell.data());
    copied_to_ = cell.data() + cell.size();
  }
  append();
  if (!options_.column) {
    output_ += '\n';
  }
}

void CellConverter::start(std::uint32_t text_bits) {
  batch_size_ = std::min<std::size_t>(4096, converter_.emplace(options_, text_bits).batch_size());
}

// Where the width matters to the layout, the first number sets it for all.
void CellConverter::check_width(const Parsed &parsed, std::string_view cell, std::uint64_t line) {
  if (!converter_) {
    if (parsed.width == 0 || parsed.width > 64) {
      refuse(cell, line, "needs 1 to 64 binary digits to go with these options");
    }
    first_width_ = parsed.width;
    start(static_cast<std::uint32_t>(first_width_) +
          (options_.command == Command::encode ? options_.layout.shift : 0));
  }
  if (parsed.width != first_width_) {
    refuse(cell, line,
           "is not " + std::to_string(first_width_) +
               " bits wide, as the first number is; give --bits");
  }
}

void CellConverter::add(std::string_view cell, std::uint64_t line) {
  const Parsed parsed = parse_number(cell, notation_);
  if (any_width_ && parsed.radix == 2 && parsed.width > 64 && !parsed.number.negative) {
    if (options_.to == Format::bin || options_.to == Format::hex) {
      convert_batch();
      replace(cell, [&] { append_wide(output_, parsed.digits, options_); });
      return;
    }
    if (parsed.problem != Problem::none) {
      refuse(cell, line, "is wider than 64 bits, so --to must be bin or hex");
    }
  }
  if (parsed.problem != Problem::none) {
    const bool many = !options_.column && parsed.problem == Problem::not_a_number &&
                      cell.find_first_of(table_separators) != npos;
    refuse(cell, line,
           explain(parsed.problem, cell, notation_) + (many ? "; for a table, give --column" : ""));
  }
  if (width_from_digits_ && !any_width_) {
    check_width(parsed, cell, line);
  }
  Converter &converter = converter_.value();
  const std::size_t at = pending_.size() * converter.input_size();
  if (items_.size() == at) {
    items_.resize(2 * at + converter.input_size());
  }
  if (!converter.put_input(parsed.number, &items_[at])) {
    refuse(cell, line, converter.misfit(parsed.number));
  }
  if ((parsed.number.magnitude & converter.stray_bits()) != 0 && !warned_) {
    warned_ = true;
    report(place(source_, line) + "warning: " + excerpt(cell) + " has bits set above the field, " +
           "which are ignored; check --bits, or give them to --status-mask");
  }
  // Without a width to pad to, binary keeps its digits, and so does hexadecimal.
  const bool unbounded = options_.layout.bits == 0 && options_.layout.word_bytes == 0;
  const bool as_written =
      any_width_ || (unbounded && !width_from_digits_ && options_.to == Format::hex);
  pending_.push_back({cell, line, as_written ? parsed.width : converter.output_width()});
  if (pending_.size() == batch_size_) {
    convert_batch();
  }
}

void CellConverter::convert_batch() {
  if (pending_.empty()) {
    return;
  }
  Converter &converter = converter_.value();
  const std::string_view items =
      converter.convert(items_.data(), pending_.size(), [&](std::size_t index) {
        return "line " + std::to_string(pending_[index].line);
      });
  if (options_.to == Format::raw) {
    sink_.write(items);
  } else {
    for (std::size_t i = 0; i < pending_.size(); ++i) {
      replace(pending_[i].cell, [&] {
        if (converter.left_out(i)) {
          output_ += pending_[i].cell;
        } else {
          append_number(output_, converter.get_output(&items[i * converter.output_size()]),
                        options_.to, pending_[i].width);
        }
      });
    }
  }
  pending_.clear();
}

void CellConverter::flush(const char *end) {
  convert_batch();
  if (options_.column) {
    output_ += std::string_view(copied_to_, end);
    copied_to_ = end;
  }
  sink_.write(output_);
  output_.clear();
}

void CellConverter::refuse(std::string_view cell, std::uint64_t line,
                           const std::string &why) const {
  throw Failure(place(source_, line) + excerpt(cell) + " " + why);
}

} // namespace simdgray::cli
