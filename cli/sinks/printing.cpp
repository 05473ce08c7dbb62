// The loops that turn columns into text.
#include "printing.hpp"

#include "text/digits.hpp"

namespace simdgray::cli {
namespace {

// Loads values of up to 8 bytes: a shift up drops the bytes after each, and one down extends its
// sign.
template <bool Signed>
struct ValueLoader {
  const char *next;
  std::size_t size;

  Number operator()() {
    const std::uint64_t top = load_word(std::exchange(next, next + size)) << (64 - 8 * size);
    if constexpr (Signed) {
      const auto value =
          static_cast<std::uint64_t>(static_cast<std::int64_t>(top) >> (64 - 8 * size));
      const std::uint64_t sign = 0 - (top >> 63);
      return {(value ^ sign) - sign, sign != 0};
    }
    return {top >> (64 - 8 * size), false};
  }
};

// print(to, index) returns where its text ends, and may need so many bytes of room.
void print_each(std::size_t count, std::size_t longest, char after, Printed &out, auto print) {
  constexpr std::size_t at_once = 256; // so that the room follows the text that there is
  std::uint32_t *const starts = out.starts.reset(count + 1);
  out.text.clear();
  for (std::size_t i = 0; i < count;) {
    const std::size_t end = std::min(count, i + at_once);
    char *to = out.text.room_for((end - i) * longest);
    const char *const first = out.text.data();
    for (; i < end; ++i) {
      starts[i] = static_cast<std::uint32_t>(to - first);
      to = print(to, i);
      *to++ = after;
    }
    out.text.ends_at(to);
  }
  starts[count] = static_cast<std::uint32_t>(out.text.size());
}

template <Radix R, bool Signed>
void print_numbers(const Column &column, std::size_t count, std::size_t width,
                   const std::uint8_t *widths, char after, Printed &out) {
  print_each(
      count, longest_number, after, out,
      [=, load = ValueLoader<Signed>{column.data, column.size}](char *to, std::size_t i) mutable {
        const Number number = load();
        *to = '-';
        return print_magnitude<R>(to + (number.negative ? 1 : 0), number.magnitude,
                                  widths != nullptr ? widths[i] : width);
      });
}

// Most columns are narrow, and their type spares the loop the sign and the longer numbers.
template <class T>
void print_narrow(const Column &column, std::size_t count, char after, Printed &out) {
  print_each(count, longest_number, after, out, [data = column.data](char *to, std::size_t i) {
    return print_magnitude<Radix::dec>(to, static_cast<T>(load_word(data + i * sizeof(T))), 0);
  });
}

// Records of more than 8 bytes, which have so many bits.
template <Radix R>
void print_wide(const Column &column, std::size_t count, std::size_t bits, char after,
                Printed &out) {
  print_each(count, bits + longest_number, after, out, [=](char *to, std::size_t i) {
    for (std::size_t end = bits, low = 0; end != 0; end = low) {
      low = (end - 1) / 64 * 64;
      const std::uint64_t limb = load_word(column.data + i * column.size + low / 8);
      to = print_magnitude<R>(to, limb & low_bits(end - low), end - low);
    }
    return to;
  });
}

template <bool Signed>
void print_values(const Column &column, std::size_t count, const Style &style,
                  const std::uint8_t *widths, char after, Printed &out) {
  if (style.scale != nullptr) {
    print_each(count, Scale::longest_text, after, out,
               [scale = *style.scale, mark = style.decimal_mark,
                load = ValueLoader<Signed>{column.data, column.size}](
                   char *to, std::size_t) mutable { return scale.print(to, load(), mark); });
    return;
  }
  if (!Signed && style.radix == Radix::dec && column.size <= 2) {
    (column.size == 1 ? print_narrow<std::uint8_t> : print_narrow<std::uint16_t>)(column, count,
                                                                                  after, out);
    return;
  }
  const auto print = style.radix == Radix::dec   ? print_numbers<Radix::dec, Signed>
                     : style.radix == Radix::hex ? print_numbers<Radix::hex, Signed>
                                                 : print_numbers<Radix::bin, Signed>;
  print(column, count, style.width, widths, after, out);
}

} // namespace

void print_column(const Column &column, std::size_t count, const Style &style,
                  const std::uint8_t *widths, char after, Printed &out) {
  if (column.size > sizeof(std::uint64_t)) {
    (style.radix == Radix::hex ? print_wide<Radix::hex>
                               : print_wide<Radix::bin>)(column, count, style.width, after, out);
  } else {
    (column.is_signed ? print_values<true> : print_values<false>)(column, count, style, widths,
                                                                  after, out);
  }
}

const Printed &RowPrinter::print(const Series &series, const Style &style, char separator) {
  if (series.columns.size() == 1 && series.columns[0].per_row == 1) {
    print_column(series.columns[0], series.rows, style, series.widths, '\n', rows_);
    return rows_;
  }
  struct Part {
    const char *text;
    const std::uint32_t *starts;
    std::size_t per_row;
  };
  std::vector<Part> parts;
  std::size_t size = 0;
  columns_.resize(series.columns.size());
  for (std::size_t i = 0; i < columns_.size(); ++i) {
    const Column &column = series.columns[i];
    print_column(column, series.rows * column.per_row, style, nullptr, separator, columns_[i]);
    parts.push_back({columns_[i].text.data(), columns_[i].starts.data(), column.per_row});
    size += columns_[i].text.size();
  }
  std::uint32_t *const starts = rows_.starts.reset(series.rows + 1);
  char *const first = rows_.text.reset(size);
  char *to = first;
  for (std::size_t row = 0, rows = series.rows; row < rows; ++row) {
    starts[row] = static_cast<std::uint32_t>(to - first);
    for (const auto [text, own, per_row] : std::span(parts)) {
      const std::uint32_t begin = own[row * per_row];
      to = copy_text(to, text + begin, own[(row + 1) * per_row] - begin);
    }
    to[-1] = '\n';
  }
  starts[series.rows] = static_cast<std::uint32_t>(size);
  return rows_;
}

} // namespace simdgray::cli
