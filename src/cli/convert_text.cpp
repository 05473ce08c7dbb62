// `decode` and `encode` for a list of numbers, or for columns of a table.
#include "column_converter.hpp"
#include "commands.hpp"
#include "fault_log.hpp"
#include "io/failure.hpp"
#include "text/row_check.hpp"
#include "text/row_reader.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

DialectOptions dialect_options(const Options &options) {
  DialectOptions wanted{options.columns, options.separator, options.first_line,
                        {.format = options.from, .assumed = options.from_assumed}, options.keep_going};
  wanted.columns.insert(wanted.columns.end(), options.bit_columns.begin(), options.bit_columns.end());
  return wanted;
}

class TextConversion {
public:
  TextConversion(const Options &options, const Streams &streams)
      : options_(options), streams_(streams), name_(streams.source.name()), reader_(streams.source),
        finder_(dialect_options(options), name_), dialect_(finder_.dialect()), check_(dialect_, name_),
        log_(streams.faults, "line,column"), is_table_(options.is_table()) {
    // Bad options are named before any input is waited for.
    const ColumnConverter trial(options, name_, dialect_.notation, options.bit_columns.size());
  }

  bool run() {
    while (reader_.fill()) {
      copied_to_ = reader_.position();
      try {
        if (scanner_ || find_data()) {
          convert_rows();
        }
      } catch (const Failure &) {
        pass_on(); // the rows before the bad one
        throw;
      }
      pass_on();
    }
    if (!scanner_) {
      finder_.finish();
      name_new_column();
      write_output();
    }
    for (const Column &column : columns_) {
      column.converter.warn_if_binary();
    }
    return log_.sum_up(name_, range_fault_means(options_));
  }

private:
  static constexpr std::size_t new_column = SIZE_MAX;

  struct Column {
    std::size_t index; // of its cell in a row, or new_column
    ColumnConverter converter;
  };

  // A cell whose number is waiting in a batch. For the new column, the end of its row.
  struct Edit {
    std::string_view cell;
    std::uint64_t line;
    Column *column;
    ColumnConverter::Entry entry;
    std::uint32_t separators; // to write before it
  };

  // ---- Above the data ----

  bool find_data() {
    using Verdict = DialectFinder::Verdict;
    for (Row row; reader_.peek(finder_.scanner(reader_.line()), row); reader_.consume(row)) {
      const std::uint64_t line = reader_.line();
      Verdict verdict = finder_.read(row.text, line, std::nullopt);
      if (verdict == Verdict::undecided) {
        verdict = finder_.read(row.text, line, reader_.look_past(row, finder_.scanner(line), DialectFinder::matters));
      }
      if (verdict != Verdict::above) {
        return verdict == Verdict::data && begin_data();
      }
      if (!is_table_ && line < options_.first_line && options_.to != Format::raw) {
        out_.append(row.text);
        out_.append('\n');
      }
      if (!options_.bit_columns.empty() && (line == dialect_.header_line || !(is_blank(row.text) || dialect_.is_comment(row.text)))) {
        copy_to(row.text.data() + row.text.size());
        row_ends_.emplace_back(line, out_.view().size());
      }
    }
    return false;
  }

  bool begin_data() {
    scanner_.emplace(dialect_.separator);
    std::vector<std::size_t> indices(dialect_.columns.begin(), dialect_.columns.begin() + std::ssize(options_.columns));
    std::ranges::sort(indices);
    if (const auto twice = std::ranges::adjacent_find(indices); twice != indices.end()) {
      throw BadUsage("--column names column " + std::to_string(*twice + 1) + " twice");
    }
    if (!is_table_ || !options_.bit_columns.empty()) {
      indices.push_back(is_table_ ? new_column : 0);
    }
    for (const std::size_t index : indices) {
      columns_.push_back({index, {options_, name_, dialect_.notation, index == new_column ? options_.bit_columns.size() : 0}});
    }
    row_.first_cells.resize(is_table_ ? std::min(std::ranges::max(dialect_.columns), longest_record) + 1 : 1);
    name_new_column();
    return true;
  }

  // The header gets its name, and the rows between that and the data an empty cell.
  void name_new_column() {
    const std::string separator(1, new_separator());
    for (; !row_ends_.empty() && dialect_.header_line != 0 && row_ends_.back().first >= dialect_.header_line; row_ends_.pop_back()) {
      const auto [line, end] = row_ends_.back();
      out_.insert(end, line == dialect_.header_line ? separator + "value" : separator);
    }
  }

  [[nodiscard]] char new_separator() const { return dialect_.separator != 0 ? dialect_.separator : ','; }

  // ---- The data ----

  [[gnu::noinline, gnu::hot]] void convert_rows() {
    for (; reader_.peek(*scanner_, row_); reader_.consume(row_)) {
      const std::string_view text = row_.text;
      const bool suspect = text.empty() || text.front() < '0' || text.front() == ';';
      if (suspect && (is_blank(text) || dialect_.is_comment(text))) {
        continue;
      }
      if (is_table_) {
        check_.check(row_, reader_.line());
      }
      for (Column &column : columns_) {
        if (column.index < row_.cells) {
          add_cell(column, row_.first_cells[column.index]);
        } else if (column.index == new_column) {
          add_bits(column);
        }
      }
      whole_rows_end_ = edits_.size();
      if (edits_.size() >= columns_.front().converter.batch_size()) {
        convert_batch();
      }
    }
  }

  void add_cell(Column &column, std::string_view cell) {
    ColumnConverter::Entry entry{};
    if (!column.converter.add_if_plain(cell, entry)) [[unlikely]] {
      cell = number_in(is_table_ ? content_of(cell) : Dialect::list_cell(cell));
      if (cell.empty()) {
        return;
      }
      entry = column.converter.add(cell, reader_.line());
    }
    edits_.push_back({cell, reader_.line(), &column, entry, 0});
  }

  void add_bits(Column &column) {
    bits_.clear();
    for (const std::size_t index : std::span(dialect_.columns).subspan(options_.columns.size())) {
      bits_.push_back(index < row_.cells ? content_of(row_.first_cells[index]) : "");
    }
    if (std::ranges::any_of(bits_, [](std::string_view cell) { return !cell.empty(); })) {
      const auto lacking = static_cast<std::uint32_t>(dialect_.cells - std::min(dialect_.cells, row_.cells));
      edits_.push_back({row_.text.substr(row_.text.size()), reader_.line(), &column,
                        column.converter.add_bits(bits_, reader_.line()), 1 + lacking});
    }
  }

  [[gnu::noinline, gnu::hot]] void convert_batch() {
    for (Column &column : columns_) {
      const std::string_view raw = column.converter.convert();
      if (options_.to == Format::raw) {
        streams_.sink.write(raw);
      }
    }
    const std::span edits = std::span(edits_).first(whole_rows_end_);
    for (auto next = edits.begin(); (next = apply_plain(next, edits.end())) != edits.end(); ++next) {
      const Edit &edit = *next;
      if (is_table_) {
        copy_to(edit.cell.data());
        copied_to_ += edit.cell.size();
        for (std::uint32_t i = 0; i < edit.separators; ++i) {
          out_.append(new_separator());
        }
      }
      const unsigned faults = edit.column->converter.print(out_, edit.entry, edit.cell, dialect_.separator);
      if (!is_table_) {
        out_.append('\n');
      }
      if (faults != 0) [[unlikely]] {
        log(edit, faults);
      }
    }
    edits_.clear();
    whole_rows_end_ = 0;
    if (options_.to == Format::raw) {
      out_.clear();
    }
  }

  // Nearly all edits put a decimal number in the place of another. Returns the first that does not.
  template <class Edits>
  Edits apply_plain(Edits edit, Edits end) {
    constexpr std::size_t at_once = RowReader::slack;
    if (edit == end) {
      return end;
    }
    const char *from = copied_to_;
    const bool is_table = is_table_;
    const auto text_size = static_cast<std::size_t>(is_table ? reader_.position() - from : 0);
    char *to = out_.room_for(text_size + static_cast<std::size_t>(end - edit) * 24 + longest_number);
    for (; edit != end && edit->entry.kind == ColumnConverter::Entry::Kind::item && edit->separators == 0 &&
           edit->column->converter.batch_is_plain();
         ++edit) {
      if (is_table) {
        const auto between = static_cast<std::size_t>(edit->cell.data() - from);
        between <= at_once ? std::memcpy(to, from, at_once) : std::memcpy(to, from, between);
        to += between;
        from += between + edit->cell.size();
      }
      to = edit->column->converter.print_plain(to);
      *to = '\n';
      to += is_table ? 0 : 1;
    }
    out_.ends_at(to);
    copied_to_ = from;
    return edit;
  }

  void log(const Edit &edit, unsigned faults) {
    const auto line = [&] { return std::to_string(edit.line); };
    const auto column = [&] {
      return std::to_string((edit.column->index == new_column ? dialect_.cells : edit.column->index) + 1);
    };
    log_.add(faults, [&] { return line() + "," + column(); },
             [&] { return "line " + line() + (columns_.size() > 1 ? ", column " + column() : ""); });
  }

  // ---- The output ----

  // In a table, what lies between the cells stays as it is.
  void copy_to(const char *end) {
    out_.append({copied_to_, end});
    copied_to_ = end;
  }

  // Rows are held back until the columns are known to exist, and the header has its new name.
  void pass_on() {
    convert_batch();
    if (is_table_) {
      copy_to(reader_.position());
    }
    const bool too_much = out_.view().size() > longest_record;
    if (scanner_ || !is_table_ || (finder_.is_promising() && options_.bit_columns.empty()) ||
        (too_much && reader_.line() <= options_.first_line && options_.bit_columns.empty())) {
      write_output();
    } else if (too_much && std::current_exception() == nullptr) {
      finder_.finish();
      throw Failure(place(name_, reader_.line()) + "no data begins within the limit of " + longest_record_text);
    }
  }

  void write_output() {
    is_table_ ? reader_.write_back(out_.view(), streams_.sink) : streams_.sink.write(out_.view());
    out_.clear();
    log_.flush();
  }

  const Options &options_;
  const Streams &streams_;
  const std::string &name_;
  RowReader reader_;
  DialectFinder finder_;
  const Dialect &dialect_;
  RowCheck check_;
  FaultLog log_;
  bool is_table_;

  std::vector<std::pair<std::uint64_t, std::size_t>> row_ends_; // above the data: line, place in out_
  std::optional<RowScanner> scanner_;                           // once the data has begun
  std::vector<Column> columns_;                                 // from left to right
  Row row_;
  Cells bits_;
  std::vector<Edit> edits_;
  std::size_t whole_rows_end_ = 0; // a row with a bad cell is not passed on
  const char *copied_to_ = nullptr;
  TextBuffer out_;
};

} // namespace

bool convert_text(const Options &options, const Streams &streams) {
  return TextConversion(options, streams).run();
}

} // namespace simdgray::cli
