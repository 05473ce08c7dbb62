// The loop over a column's cells, and the source that runs it for each column.
#include "cell_parser.hpp"

#include "io/messages.hpp"
#include "text/digits.hpp"

namespace simdgray::cli {
namespace {

// Takes blanks and double quotes from both ends.
[[gnu::always_inline]] inline void strip(const char *&begin, const char *&end) {
  while (begin < end && is_blank(*begin)) {
    ++begin;
  }
  while (begin < end && is_blank(end[-1])) {
    --end;
  }
  if (end - begin >= 2 && *begin == '"' && end[-1] == '"') {
    ++begin;
    --end;
  }
}

} // namespace

// These two return the first cell that they do not take. The first takes only digits, which most
// columns have throughout, and is half as long for that.
template <Radix R>
std::size_t CellParser::parse_bare(const char *text, const Span *cells, std::size_t end) {
  const std::uint64_t forbidden_bits = ~usual_.allowed_bits;
  const bool are_bits = usual_.allowed_bits == 1;
  const char refused_first = R == Radix::dec && notation_.assumed ? '0' : '\0';
  const std::size_t size = items_.size;
  char *item = storage_.data();
  std::uint8_t *const widths = widths_.data();
  for (std::size_t i = 0; i < end; ++i, item += size) {
    const char *const digits = text + cells[i].begin;
    const std::size_t count = cells[i].end - cells[i].begin;
    std::uint64_t value = 0;
    if (R == Radix::dec && are_bits && count == 1 && (*digits == '0' || *digits == '1')) {
      value = *digits & 1; // a logic analyser's cell, which needs no multiplications
    } else if (!parse_digits<R>(digits, count, value) || (value & forbidden_bits) != 0 ||
               ((*digits == refused_first) & (count > 1))) [[unlikely]] {
      return i;
    }
    store_word(item, value);
    if constexpr (R != Radix::dec) {
      widths[i] = static_cast<std::uint8_t>(count * bits_in_digit(R));
    }
  }
  return end;
}

template <Radix R>
std::size_t CellParser::parse_usual(const char *text, Span *cells, std::size_t first,
                                    std::size_t end) {
  const Usual usual = usual_; // a copy, which the stores of bytes cannot alias
  const bool refuses_zeros = R == Radix::dec && notation_.assumed; // as 0110 may be binary
  const std::size_t size = items_.size;
  char *item = storage_.data() + first * size;
  std::uint8_t *const widths = widths_.data();
  for (std::size_t i = first; i < end; ++i, item += size) {
    const char *digits = text + cells[i].begin;
    const char *stop = text + cells[i].end;
    if (digits == stop) [[unlikely]] {
      return i;
    }
    if (*digits <= '"' || stop[-1] <= '"') {
      strip(digits, stop);
      cells[i] = {static_cast<std::uint32_t>(digits - text),
                  static_cast<std::uint32_t>(stop - text)};
    }
    const bool is_negative = R == Radix::dec && *digits == '-';
    digits += is_negative ? 1 : 0;
    auto count = static_cast<std::size_t>(stop - digits);
    std::size_t width = count * bits_in_digit(R);
    std::uint64_t value = 0;
    if (!parse_digits<R>(digits, count, value)) [[unlikely]] {
      width = (count - 2) * bits_in_digit(Radix::hex);
      if (R == Radix::bin || count < 3 || std::string_view(digits, 2) != "0x" ||
          !parse_digits<Radix::hex>(digits + 2, count - 2, value)) {
        return i;
      }
    } else if (refuses_zeros && (*digits == '0') & (count > 1)) {
      return i;
    }
    const std::uint64_t sign = 0 - std::uint64_t{is_negative};
    const bool is_beyond =
        is_negative ? value - 1 >= usual.most_negative : (value & ~usual.allowed_bits) != 0;
    if (is_beyond || width == usual.refused_width ||
        (usual.only_width != 0 && width != usual.only_width)) [[unlikely]] {
      return i;
    }
    store_word(item, ((value ^ sign) - sign) & usual.kept_bits);
    if (size > sizeof value) {
      std::memset(item + sizeof value, static_cast<int>(sign & 0xFF), size - sizeof value);
    }
    widths[i] = static_cast<std::uint8_t>(width);
  }
  return end;
}

void CellParser::parse(Rows &rows, std::size_t column) {
  column_ = column;
  notation_ = rows.shape != nullptr ? rows.shape->notation : notation_;
  const std::size_t count = rows.rows.size() * items_.per_row;
  Span *const cells = rows.cells[column].data();
  storage_.reset(count * items_.size);
  std::fill_n(widths_.reset(count), count, 0);
  left_out_.clear();
  const auto parse_from = notation_.radix == Radix::dec   ? &CellParser::parse_usual<Radix::dec>
                          : notation_.radix == Radix::hex ? &CellParser::parse_usual<Radix::hex>
                                                          : &CellParser::parse_usual<Radix::bin>;
  const auto parse_start = notation_.radix == Radix::dec   ? &CellParser::parse_bare<Radix::dec>
                           : notation_.radix == Radix::hex ? &CellParser::parse_bare<Radix::hex>
                                                           : &CellParser::parse_bare<Radix::bin>;
  const bool may_be_bare = items_.size <= sizeof(std::uint64_t) &&
                           usual_.refused_width == SIZE_MAX && usual_.only_width == 0;
  std::size_t i = may_be_bare ? (this->*parse_start)(rows.text.data(), cells, count) : 0;
  for (; (i = (this->*parse_from)(rows.text.data(), cells, i, count)) != count; ++i) {
    const Cell cell{number_in(content_of(rows.at(cells[i]))), rows, i / items_.per_row, i};
    cells[i] = rows.span_of(cell.text);
    try {
      if (!parse_any(cell, &storage_[i * items_.size]) &&
          (left_out_.empty() || left_out_.back() != cell.row)) {
        left_out_.push_back(static_cast<std::uint32_t>(cell.row));
      }
    } catch (const BadInput &) {
      rows.text = rows.text.substr(0, rows.rows[cell.row].begin);
      rows.rows.truncate(cell.row);
      throw;
    }
  }
  look_at(rows, {cells, count});
}

void CellParser::add_to(Series &series, const Rows &rows) {
  series.rows = rows.rows.size();
  series.columns.push_back(items_);
  series.columns.back().data = storage_.data();
  if (left_out_.empty()) {
    return;
  }
  const std::size_t row_bytes = items_.per_row * items_.size;
  std::uint32_t *const origins = origins_.reset(series.rows);
  std::size_t kept = 0;
  left_out_.push_back(UINT32_MAX);
  for (std::uint32_t row = 0, next = 0; row < series.rows; ++row) {
    if (left_out_[next] == row) {
      ++next;
      continue;
    }
    std::memmove(&storage_[kept * row_bytes], &storage_[row * row_bytes], row_bytes);
    widths_[kept] = widths_[row];
    origins[kept++] = row;
  }
  series.rows = kept;
  series.origins = origins;
}

bool CellParser::refuse(const Cell &cell, std::string_view why) const {
  Location place{.line = cell.rows.line_of(cell.row)};
  if (needs_each_) {
    throw BadInput(place.line, "{} {}", excerpt(cell.text), why);
  }
  if (option_ != SIZE_MAX) {
    place.column = cell.rows.shape != nullptr ? cell.rows.shape->column_number(option_) : 1;
  }
  log_.go_past(fault_number, place, fmt::format("{} {}", excerpt(cell.text), why));
  return false;
}

// Each error lies above the one before, as that has cut the rows short.
void TextSource::fill(Batch &batch) {
  Rows &rows = rows_.rows();
  const auto attempt = [&](auto step) {
    try {
      step();
    } catch (const BadInput &) {
      batch.error = std::current_exception();
    }
  };
  attempt([&] { batch.is_last = !rows_.advance(); });
  for (std::size_t column = 0; const auto &parsers : parsers_) {
    for (const auto &parser : parsers) {
      attempt([&] { parser->parse(rows, column++); });
      if (batch.is_last) {
        parser->finish();
      }
    }
  }
  batch.text = &rows;
  batch.series.assign(parsers_.size(), {});
  for (std::size_t i = 0; i < parsers_.size(); ++i) {
    for (const auto &parser : parsers_[i]) {
      parser->add_to(batch.series[i], rows);
    }
  }
}

} // namespace simdgray::cli
