// `write`: the rows of a table, as a schema describes them, to records.
#include "commands.hpp"
#include "common/field_eraser.hpp"
#include "convert/fault_log.hpp"
#include "convert/table_reader.hpp"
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

  // `is_marked` if the row begins with #.
  void add(const Cells &cells, std::uint64_t line, const Notation &notation, bool is_marked) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::optional<Number> number = number_of(cells, i, line, notation, is_marked);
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
                                                std::uint64_t line, const Notation &notation,
                                                bool is_marked) const {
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
    const bool may_be_heading = written_ + lines_.size() == 0 && look_of(cell) == Look::word;
    throw Failure(place(streams_.source.name(), line) + "in the column " +
                  excerpt(writer_.name(column)) + ", " +
                  (cell.empty() ? "the cell is empty"
                                : excerpt(cell) + " " + explain(parsed.problem, cell, notation)) +
                  (may_be_heading ? "; if the data begins later, give --first-line"
                   : is_marked    ? "; if this line is a comment, put a blank after its #"
                                  : ""));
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

// A client of TableReader, which gives each row's cells to a RowWriter.
class Writing {
public:
  Writing(const Options &options, const Streams &streams)
      : name_(streams.source.name()), records_(options, streams), names_(records_.names()),
        reader_(streams.source,
                {.columns = names_,
                 .separator = options.separator,
                 .first_line = options.first_line,
                 .notation = {.format = options.from, .assumed = options.from_assumed},
                 .takes_truth = true,
                 .makes_records = true}),
        dialect_(reader_.dialect()), cells_(names_.size()) {}

  Outcome run() {
    reader_.run(*this);
    if (empty_cells_line_ != 0) { // as a spreadsheet saves the empty rows under a table
      reader_.doubts.add(empty_cells_line_,
                         [] { return "this row has only empty cells, and gives no record"; });
    }
    reader_.doubts.warn(name_);
    const Outcome outcome = records_.finish();
    reader_.warn_of_passed_over(outcome.has_values, false);
    return outcome;
  }

  static void take_heading(std::string_view /*text*/, std::uint64_t /*line*/) {}

  void begin_data() const {
    for (std::size_t i = 0; dialect_.labels.empty() && i < names_.size(); ++i) {
      if (std::ranges::count(dialect_.columns, dialect_.columns[i]) > 1) {
        throw Failure(place(name_, dialect_.header_line) +
                      "the schema has two columns named like " + excerpt(names_[i]) +
                      ", and the header only one");
      }
    }
  }

  // It is a row of missing values if another row follows, unless it lacks the table's separators.
  void take_blank(std::string_view text, std::uint64_t line) {
    const bool has_cells = !trim(text).empty() || text.find(dialect_.separator) != npos;
    if (missing_line_ == 0 && (has_cells || dialect_.cells == 1)) {
      missing_line_ = line;
    }
    if (empty_cells_line_ == 0 && !trim(text).empty()) {
      empty_cells_line_ = line;
    }
  }

  void take_row(std::string_view text, std::uint64_t line, std::size_t cells, auto cell_at) {
    std::ranges::transform(dialect_.columns, cells_.begin(),
                           [&](std::size_t i) { return i < cells ? cell_at(i) : ""; });
    add(text, line);
  }

  void take_log_line(std::string_view text, std::uint64_t line, const Cells &values) {
    cells_ = values;
    add(text, line);
  }

  void pause(const char * /*end*/) { records_.flush(); }
  static void resume(const char * /*start*/) {}

private:
  [[gnu::noinline]] void add(std::string_view text, std::uint64_t line) {
    if (missing_line_ != 0) {
      throw Failure(place(name_, missing_line_) +
                    "the row is empty; to leave out a missing value would shift all later records");
    }
    std::ranges::transform(cells_, cells_.begin(),
                           [](std::string_view cell) { return number_in(content_of(cell)); });
    records_.add(cells_, line, dialect_.notation, text.starts_with('#'));
  }

  const std::string &name_;
  RowWriter records_;
  std::vector<std::string> names_;
  TableReader reader_;
  const Dialect &dialect_;
  Cells cells_;
  std::uint64_t missing_line_ = 0;     // the first whose values are all missing
  std::uint64_t empty_cells_line_ = 0; // the first such that is no blank line
};

} // namespace

Outcome write_records(const Options &options, const Streams &streams) {
  return Writing(options, streams).run();
}

} // namespace simdgray::cli
