// `write`: the rows of a table, as a schema describes them, to records.
#include "commands.hpp"
#include "common/field_eraser.hpp"
#include "convert/cell_names.hpp"
#include "convert/fault_log.hpp"
#include "convert/record_printer.hpp"
#include "convert/table_reader.hpp"

#include <deque>
#include <numeric>
#include <set>

namespace simdgray::cli {
namespace {

bool holds(simdgray_type type, Number number) {
  const std::uint64_t highest = low_bits(8 * size_of(type) - (type >= SIMDGRAY_I8 ? 1 : 0));
  return number.negative ? type >= SIMDGRAY_I8 && number.magnitude - 1 <= highest
                         : number.magnitude <= highest;
}

// Collects a batch of the table's rows, each a record or a scan, and writes them.
class RowWriter {
public:
  RowWriter(const Options &options, const Streams &streams, const schema::Schema &schema)
      : streams_(streams), writer_(options.schema), printer_(options, schema),
        eraser_(options.schema), has_channels_(schema.channels != 0),
        log_(streams.faults, has_channels_ ? "row,channel,line" : "row,line"),
        in_frame_(static_cast<std::size_t>(schema.frame.count) / writer_.channels()),
        columns_(writer_.columns()) {
    const bool shares_bytes = printer_.is_stream() && schema.is_packed();
    unit_ = in_frame_ != 0 ? in_frame_
            : shares_bytes ? 8 / std::gcd(std::size_t{8}, writer_.channels())
                           : 1;
    capacity_ =
        unit_ * std::clamp<std::size_t>(chunk_bytes / writer_.size(unit_ * writer_.channels()), 1,
                                        2048 / unit_ + 1);
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      std::ranges::move(cell_names(writer_, column, has_channels_), std::back_inserter(names_));
    }
  }

  [[nodiscard]] const std::vector<std::string> &names() const { return names_; } // of the cells

  // `is_marked` if the row begins with #.
  void add(const Cells &cells, std::uint64_t line, const Notation &notation, bool is_marked) {
    for (std::size_t column = 0, cell = 0; column < columns_.size(); ++column) {
      const simdgray_type type = writer_.type(column);
      for (std::size_t i = 0, count = cells_of(column); i < count; ++i) {
        const std::optional<Number> number = number_of(cells, cell++, line, notation, is_marked);
        if (!number || !holds(type, *number)) {
          misfits_.push_back({written_ + lines_.size(), column, i});
        }
        const std::uint64_t value = number.value_or(Number()).bits()
                                    << (host_is_big_endian ? 64 - 8 * size_of(type) : 0);
        columns_[column].append(reinterpret_cast<const char *>(&value), size_of(type));
      }
    }
    lines_.push_back(line);
    if (lines_.size() == capacity_) {
      write(capacity_);
    }
  }

  // All that need not wait for the next row.
  void flush() { write(lines_.size() / unit_ * unit_); }

  Outcome finish() {
    flush();
    if (in_frame_ != 0 && !lines_.empty()) {
      throw Failure(place(streams_.source.name(), lines_.front()) + "the last frame has only " +
                    counted(lines_.size(), "row") + ", and a frame takes " +
                    std::to_string(in_frame_));
    }
    write(lines_.size());
    return {written_ != 0,
            log_.sum_up(streams_.source.name(), "; such a field was written as zeros")};
  }

private:
  // A value that its column's type cannot hold.
  struct Misfit {
    std::uint64_t row;
    std::size_t column;
    std::size_t channel;
  };

  [[nodiscard]] std::size_t cells_of(std::size_t column) const {
    return writer_.values(column, writer_.channels());
  }

  // None if it has more than 64 bits. Throws Failure.
  [[nodiscard]] std::optional<Number> number_of(const Cells &cells, std::size_t index,
                                                std::uint64_t line, const Notation &notation,
                                                bool is_marked) const {
    const std::string_view cell = cells[index];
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
    throw Failure(place(streams_.source.name(), line) + "in the column " + excerpt(names_[index]) +
                  ", " +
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
    const std::size_t records = count * writer_.channels();
    std::vector<char> bytes(writer_.size(records));
    std::vector<std::uint8_t> each(records);
    faults found{.count = 0, .first = 0, .each = each.data()};
    if (const status result = writer_.write(starts, records, bytes, &found); result < 0) {
      throw Failure(simdgray_status_message(result));
    }
    for (; !misfits_.empty() && misfits_.front().row < written_ + count; misfits_.pop_front()) {
      const auto [row, column, channel] = misfits_.front();
      eraser_.erase(reinterpret_cast<std::uint8_t *>(bytes.data()), each.data(), column,
                    static_cast<std::size_t>(row - written_) * cells_of(column) + channel);
    }
    for (std::size_t i = 0; i < records; ++i) {
      if (each[i] != 0) {
        log(i / writer_.channels(), i % writer_.channels(), each[i]);
      }
    }
    for (std::size_t i = 0; i < columns_.size(); ++i) {
      columns_[i].erase(0, count * cells_of(i) * size_of(writer_.type(i)));
    }
    lines_.erase(lines_.begin(), lines_.begin() + static_cast<std::ptrdiff_t>(count));
    written_ += count;
    out_.clear();
    printer_.print(bytes, records, out_);
    streams_.sink.write(out_.view());
    log_.flush();
  }

  void log(std::size_t row, std::size_t channel, unsigned kinds) {
    const auto line = [&] { return std::to_string(lines_[row]); };
    const auto its_channel = [&](const char *before) {
      return has_channels_ ? before + std::to_string(channel) : "";
    };
    log_.add(
        kinds, [&] { return std::to_string(written_ + row) + its_channel(",") + "," + line(); },
        [&] { return "line " + line() + its_channel(", channel "); });
  }

  const Streams &streams_;
  writer writer_;
  RecordPrinter printer_;
  common::FieldEraser eraser_;
  bool has_channels_;
  FaultLog log_;
  // These count the table's rows.
  std::size_t in_frame_; // 0 without frames
  std::size_t unit_ = 0; // that fill whole frames and bytes
  std::size_t capacity_ = 0;
  std::vector<std::string> names_;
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
      : name_(streams.source.name()), records_(options, streams, common::parsed(options.schema)),
        names_(records_.names()),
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
    std::set<std::size_t> taken;
    for (std::size_t i = 0; dialect_.labels.empty() && i < names_.size(); ++i) {
      if (!taken.insert(dialect_.columns[i]).second) {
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
  const std::vector<std::string> &names_;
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
