// `write`: the rows of a table, as a schema describes them, to records.
#include "commands.hpp"
#include "common/field_eraser.hpp"
#include "convert/fault_log.hpp"
#include "convert/named_cells.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"
#include "text/number_printing.hpp"

#include <deque>

namespace simdgray::cli {
namespace {

// Prints records a line each: as their bytes, or as the numbers that `read` takes.
class RecordPrinter {
public:
  RecordPrinter(const Options &options, const simdgray_stream &stream)
      : format_(options.to), dumps_(options.dump), bits_(stream.record_bits),
        big_endian_((stream.flags & SIMDGRAY_BIG_ENDIAN) != 0) {}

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
  // Packed records come eight to a line, as those fill whole bytes.
  void dump(std::span<const char> bytes, TextBuffer &out) const {
    const std::size_t in_line = bits_ % 8 == 0 ? bits_ / 8 : bits_;
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      out.ends_at(print_number(out.room_for(longest_number), {static_cast<std::uint8_t>(bytes[i])},
                               Format::hex, 8));
      out.append((i + 1) % in_line == 0 || i + 1 == bytes.size() ? '\n' : ' ');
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
  bool big_endian_;
};

bool holds(simdgray_type type, Number number) {
  const std::uint64_t highest =
      UINT64_MAX >> (64 - 8 * size_of(type) + (type >= SIMDGRAY_I8 ? 1 : 0));
  return number.negative ? type >= SIMDGRAY_I8 && number.magnitude - 1 <= highest
                         : number.magnitude <= highest;
}

// Collects a batch of rows, and writes their records.
class RowWriter {
public:
  RowWriter(const Options &options, const Streams &streams)
      : streams_(streams), writer_(options.schema),
        printer_(options, reader(options.schema).describe()), eraser_(options.schema),
        log_(streams.faults, "row,line"), columns_(writer_.columns()) {
    capacity_ = 8 * std::clamp<std::size_t>(chunk_bytes / writer_.size(8), 1, 256);
  }

  [[nodiscard]] std::vector<std::string> names() const {
    std::vector<std::string> all(columns_.size());
    for (std::size_t i = 0; i < all.size(); ++i) {
      all[i] = writer_.name(i);
    }
    return all;
  }

  void add(const Cells &cells, std::uint64_t line, const Notation &notation) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::optional<Number> number = number_of(cells, i, line, notation);
      if (!number || !holds(writer_.type(i), *number)) {
        misfits_.push_back({written_ + lines_.size(), i});
      }
      const std::size_t size = size_of(writer_.type(i));
      const std::uint64_t value = number.value_or(Number()).bits()
                                  << (std::endian::native == std::endian::big ? 64 - 8 * size : 0);
      columns_[i].append(reinterpret_cast<const char *>(&value), size);
    }
    lines_.push_back(line);
    if (lines_.size() == capacity_) {
      write(capacity_);
    }
  }

  // All that need not wait for the next row.
  void flush() {
    write(printer_.is_stream() && writer_.size(8) % 8 != 0 ? lines_.size() / 8 * 8 : lines_.size());
  }

  Outcome finish() {
    write(lines_.size());
    return {written_ != 0,
            log_.sum_up(streams_.source.name(), "; such a field was written as zeros")};
  }

private:
  // A value that its column's type cannot hold.
  struct Misfit {
    std::uint64_t row;
    std::size_t column;
  };

  // None if it has more than 64 bits. Throws Failure.
  [[nodiscard]] std::optional<Number> number_of(const Cells &cells, std::size_t column,
                                                std::uint64_t line,
                                                const Notation &notation) const {
    const std::string_view cell = cells[column];
    if (std::uint64_t plain = 0;
        notation.format == Format::dec && parse_plain_decimal(cell, plain)) {
      return Number{plain};
    }
    if (const std::optional<bool> truth = parse_truth(cell)) {
      return Number{*truth ? 1U : 0U};
    }
    const Parsed parsed = parse_number(cell, notation);
    if (parsed.problem == Problem::none || parsed.problem == Problem::too_large) {
      return parsed.problem == Problem::none ? std::optional(parsed.number) : std::nullopt;
    }
    const bool may_be_heading =
        written_ + lines_.size() == 0 && parsed.problem == Problem::not_a_number;
    throw Failure(place(streams_.source.name(), line) + "in the column " +
                  excerpt(writer_.name(column)) + ", " +
                  (cell.empty() ? "the cell is empty"
                                : excerpt(cell) + " " + explain(parsed.problem, cell, notation)) +
                  (may_be_heading ? "; if the data begins later, give --first-line" : ""));
  }

  void write(std::size_t count) {
    std::vector<const void *> starts(columns_.size());
    std::ranges::transform(columns_, starts.begin(),
                           [](const std::string &column) { return column.data(); });
    std::vector<char> bytes(writer_.size(count));
    std::vector<std::uint8_t> each(count);
    faults found{.count = 0, .first = 0, .each = each.data()};
    if (const status result = writer_.write(starts, count, bytes, &found); result < 0) {
      throw Failure(simdgray_status_message(result));
    }
    for (; !misfits_.empty() && misfits_.front().row < written_ + count; misfits_.pop_front()) {
      const auto row = static_cast<std::size_t>(misfits_.front().row - written_);
      each[row] = eraser_.erase(reinterpret_cast<std::uint8_t *>(bytes.data()), row,
                                misfits_.front().column);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto line = [&] { return std::to_string(lines_[i]); };
      if (const unsigned kinds = each[i]) {
        log_.add(
            kinds, [&] { return std::to_string(written_ + i) + "," + line(); },
            [&] { return "line " + line(); });
      }
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      columns_[i].erase(0, count * size_of(writer_.type(i)));
    }
    lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(count));
    written_ += count;
    out_.clear();
    printer_.print(bytes, count, out_);
    streams_.sink.write(out_.view());
    log_.flush();
  }

  const Streams &streams_;
  writer writer_;
  RecordPrinter printer_;
  common::FieldEraser eraser_;
  FaultLog log_;
  std::size_t capacity_ = 0; // in rows
  std::vector<std::string> columns_;
  std::vector<std::uint64_t> lines_; // of the rows
  std::deque<Misfit> misfits_;
  std::uint64_t written_ = 0;
  TextBuffer out_;
};

} // namespace

Outcome write_records(const Options &options, const Streams &streams) {
  RowWriter rows(options, streams);
  const TableOptions table{rows.names(),
                           options.separator,
                           options.first_line,
                           {.format = options.from, .assumed = options.from_assumed},
                           false,
                           true};
  try {
    read_named_cells(streams.source, table, std::bind_front(&RowWriter::add, &rows),
                     [&] { rows.flush(); });
  } catch (const Failure &) {
    rows.flush(); // the rows before the bad one
    throw;
  }
  return rows.finish();
}

} // namespace simdgray::cli
