// `decode` and `encode` for a list of numbers, or for columns of a table.
#include "commands.hpp"
#include "convert/log_lines.hpp"
#include "convert/passed_over.hpp"
#include "convert/rewriter.hpp"
#include "io/failure.hpp"
#include "sniff/sniffer.hpp"
#include "text/row_check.hpp"
#include "text/row_reader.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

TableOptions table_options(const Options &options) {
  TableOptions wanted{options.columns,    options.separator,
                      options.first_line, {.format = options.from, .assumed = options.from_assumed},
                      options.keep_going, !options.bit_columns.empty()};
  wanted.columns.insert(wanted.columns.end(), options.bit_columns.begin(),
                        options.bit_columns.end());
  return wanted;
}

class TextConversion {
public:
  TextConversion(const Options &options, const Streams &streams)
      : options_(options), in_place_(streams.in_place), name_(streams.source.name()),
        reader_(streams.source), table_(table_options(options)), sniffer_(table_, name_, doubts_),
        dialect_(sniffer_.dialect()), rewriter_(options, streams, reader_, dialect_),
        out_(rewriter_.text()), is_table_(options.is_table()) {}

  Outcome run() {
    try {
      convert_all();
    } catch (const std::exception &) {
      doubts_.warn(name_); // a pipe has got those lines
      throw;
    }
    doubts_.warn(name_);
    for (const Column &column : rewriter_.columns()) {
      column.converter.warn_if_binary();
    }
    // A header with nothing under it is a sound table.
    if (dialect_.header_line == 0 || reader_.line() > dialect_.header_line + 1) {
      passed_over_.warn(name_, rewriter_.has_values(), in_place_ && !is_table_);
    }
    return {rewriter_.has_values(), rewriter_.sum_up_faults()};
  }

private:
  using Column = Rewriter::Column;
  static constexpr std::size_t new_column = Rewriter::new_column;

  struct HeldRow {
    std::uint64_t line;
    std::size_t begin; // in the output
    std::size_t end;
  };

  void convert_all() {
    while (reader_.fill()) {
      rewriter_.skip_to(reader_.position());
      try {
        if (scanner_ || find_data()) {
          convert_rows();
        }
      } catch (const Failure &) {
        if (!rewriter_.has_failed()) {
          pass_on(); // the rows before the bad one
        }
        throw;
      }
      pass_on();
    }
    if (!rewriter_.has_values()) {
      sniffer_.refuse_rows_without_numbers();
      name_new_column();
      rewriter_.write();
    }
    if (log_) {
      log_->refuse_unseen_labels(name_);
    }
  }

  // ---- Above the data ----

  bool find_data() {
    for (Row row; reader_.peek(sniffer_.scanner(reader_.line()), row);) {
      const std::uint64_t line = reader_.line();
      const std::optional<std::uint64_t> data_line = sniffer_.add(row.text, line);
      if (data_line && !is_table_) {
        return begin_data();
      }
      is_table_ ? hold_row(row.text, line) : pass_over_title(row.text, line);
      reader_.consume(row);
      if (data_line) {
        return go_back_to(*data_line);
      }
    }
    if (!reader_.is_exhausted()) {
      return false;
    }
    const std::optional<std::uint64_t> data_line = sniffer_.finish();
    return data_line && go_back_to(*data_line);
  }

  void pass_over_title(std::string_view row, std::uint64_t line) {
    const bool copied = line < options_.first_line && options_.to != Format::raw;
    passed_over_.add_row(row, line, copied);
    if (copied) {
      out_.append(row);
      out_.append('\n');
    }
  }

  // A table's first rows wait in the output until it is known which of them are data.
  void hold_row(std::string_view row, std::uint64_t line) {
    passed_over_.add_row(row, line, false);
    rewriter_.copy_to(row.data() + row.size());
    if (line >= options_.first_line || !options_.bit_columns.empty()) {
      held_.push_back({line, out_.view().size() - row.size(), out_.view().size()});
    }
  }

  bool go_back_to(std::uint64_t data_line) {
    rewriter_.copy_to(reader_.position());
    const auto data = std::ranges::lower_bound(held_, data_line, {}, &HeldRow::line);
    if (data != held_.end()) {
      reader_.put_back(out_.view().substr(data->begin), data_line);
      out_.ends_at(out_.view().data() + data->begin);
      rewriter_.skip_to(reader_.position());
      held_.erase(data, held_.end());
    }
    return begin_data();
  }

  bool begin_data() {
    const bool is_log = !dialect_.labels.empty();
    std::vector<std::size_t> indices(dialect_.columns.begin(),
                                     dialect_.columns.begin() + std::ssize(options_.columns));
    if (is_log) {
      scanner_.emplace("", false);
      log_.emplace(table_, dialect_, doubts_);
    } else {
      scanner_.emplace(dialect_.separator);
      check_.emplace(dialect_, name_, doubts_, options_.first_line == 0);
      std::ranges::sort(indices);
      if (const auto twice = std::ranges::adjacent_find(indices); twice != indices.end()) {
        throw BadUsage("--column names column " + std::to_string(*twice + 1) + " twice");
      }
    }
    if (!is_table_ || !options_.bit_columns.empty()) {
      indices.push_back(is_table_ ? new_column : 0);
    }
    rewriter_.begin(indices);
    // With room for a key after the columns.
    row_.first_cells.resize(
        is_table_ ? std::min(std::ranges::max(dialect_.columns), longest_record) + 2 : 1);
    starts_.resize(dialect_.cells + 1);
    bits_.resize(options_.bit_columns.size());
    name_new_column();
    return true;
  }

  // The header gets its name, and the rows between that and the data an empty cell.
  void name_new_column() {
    const std::string separator(1, rewriter_.new_separator());
    for (; !held_.empty(); held_.pop_back()) {
      const auto [line, begin, end] = held_.back();
      if (options_.bit_columns.empty() || dialect_.header_line == 0 ||
          line < dialect_.header_line) {
        break;
      }
      if (line == dialect_.header_line) {
        out_.insert(end, separator + "value");
      } else if (!is_passed_over(out_.view().substr(begin, end - begin))) {
        out_.insert(end, separator);
      }
    }
    held_.clear();
  }

  // ---- The data ----

  void convert_rows() {
    for (;; reader_.consume(row_)) {
      if (dialect_.separator != blanks && !log_ && (!is_table_ || check_->is_settled())) {
        convert_plain_rows();
      }
      if (!reader_.peek(*scanner_, row_)) {
        return;
      }
      if (log_) {
        add_log_line(row_.text, reader_.line());
      } else if (may_be_passed_over(row_.text.data()) && is_passed_over(row_.text)) {
        passed_over_.add_row(row_.text, reader_.line(), false);
      } else {
        if (is_table_) {
          check_->check(row_, reader_.line());
        }
        add_row(row_.text, reader_.line(), row_.cells,
                [&](std::size_t i) { return row_.first_cells[i]; });
      }
    }
  }

  [[gnu::noinline]] void add_log_line(std::string_view text, std::uint64_t line) {
    const Cells &values = log_->values_in(text, line);
    for (std::size_t i = 0; i < options_.columns.size(); ++i) {
      add_any_cell(rewriter_.columns()[i], values[i], line);
    }
    if (!bits_.empty()) {
      bits_.assign(values.end() - std::ssize(bits_), values.end());
      add_bits(rewriter_.columns().back(), text, line, dialect_.cells);
    }
    if (!rewriter_.sort_row()) {
      throw Failure(place(name_, line) + "two of the columns are the same cell of this row");
    }
    rewriter_.end_row();
  }

  [[gnu::noinline, gnu::hot, gnu::flatten]] void convert_plain_rows() {
    const std::span starts(starts_);
    const std::size_t cells = starts.size() - 1;
    const std::optional<std::size_t> key = check_->key();
    const auto text_of = [starts](std::size_t first, std::size_t end) {
      return std::string_view(starts[first], starts[end] - 1);
    };
    reader_.consume_plain(
        dialect_.separator != 0 ? dialect_.separator : '"', starts, [&](std::uint64_t line) {
          if ((may_be_passed_over(starts[0]) && is_passed_over(text_of(0, cells))) ||
              (key && !begins_with_figure(starts[*key]))) {
            return false;
          }
          bad_row_ = starts[0];
          add_row(text_of(0, cells), line, cells, [&](std::size_t i) { return text_of(i, i + 1); });
          return true;
        });
    bad_row_ = nullptr;
  }

  static bool begins_with_figure(const char *cell) {
    return is_digit(cell[0]) || ((cell[0] == '-' || cell[0] == ' ') && is_digit(cell[1]));
  }

  static bool may_be_passed_over(const char *row) { return *row < '0' || *row == ';'; }

  void add_row(std::string_view text, std::uint64_t line, std::size_t cells, auto cell_at) {
    for (Column &column : rewriter_.columns()) {
      ColumnConverter::Entry entry{};
      if (column.index >= cells) [[unlikely]] {
        if (column.index == new_column) {
          for (std::size_t bit = 0; bit < bits_.size(); ++bit) {
            const std::size_t index = dialect_.columns[options_.columns.size() + bit];
            bits_[bit] = index < cells ? cell_at(index) : "";
          }
          add_bits(column, text, line, cells);
        }
      } else if (const std::string_view cell = cell_at(column.index);
                 column.converter.add_if_plain(cell, entry)) [[likely]] {
        rewriter_.add({cell, line, &column, entry, 0});
      } else {
        add_any_cell(column, cell, line);
      }
    }
    rewriter_.end_row();
  }

  [[gnu::noinline]] void add_any_cell(Column &column, std::string_view cell, std::uint64_t line) {
    passed_over_.add_remark_in(cell, line);
    if (!is_table_ && comment_mark(cell) == dialect_.data_mark) {
      cell = trim(cell).substr(dialect_.data_mark.size());
    }
    cell = number_in(is_table_ ? content_of(cell) : list_cell(cell));
    if (!cell.empty()) {
      rewriter_.add({cell, line, &column, column.converter.add(cell, line), 0});
    }
  }

  [[gnu::noinline]] [[nodiscard]] bool is_passed_over(std::string_view row) const {
    return is_blank(row) || dialect_.is_comment(row);
  }

  [[gnu::noinline]] void add_bits(Column &column, std::string_view row, std::uint64_t line,
                                  std::size_t cells) {
    std::ranges::transform(bits_, bits_.begin(), content_of);
    if (std::ranges::any_of(bits_, [](std::string_view cell) { return !cell.empty(); })) {
      const auto lacking =
          static_cast<std::uint32_t>(dialect_.cells - std::min(dialect_.cells, cells));
      rewriter_.add({row.substr(row.size()), line, &column, column.converter.add_bits(bits_, line),
                     1 + lacking});
    }
  }

  // Rows are held back until the columns are known to exist, and the header has its new name.
  void pass_on() {
    rewriter_.convert_batch();
    if (is_table_) {
      rewriter_.copy_to(bad_row_ != nullptr ? bad_row_ : reader_.position());
    }
    const bool too_much = out_.view().size() > 2 * longest_record; // a header and a row
    if (scanner_ || !is_table_ || (sniffer_.is_at_header() && options_.bit_columns.empty()) ||
        (too_much && reader_.line() <= options_.first_line && options_.bit_columns.empty())) {
      rewriter_.write();
      held_.clear();
    } else if (too_much && std::current_exception() == nullptr) {
      throw Failure(place(name_, reader_.line()) + "no data begins within twice the limit of " +
                    longest_record_text + ", so give --first-line if it begins later");
    }
  }

  const Options &options_;
  bool in_place_;
  const std::string &name_;
  RowReader reader_;
  TableOptions table_;
  Doubts doubts_;
  Sniffer sniffer_;
  const Dialect &dialect_;
  Rewriter rewriter_;
  TextBuffer &out_;
  bool is_table_;
  PassedOver passed_over_;

  std::vector<HeldRow> held_;
  std::optional<RowScanner> scanner_; // once the data has begun
  std::optional<RowCheck> check_;
  std::optional<LogLines> log_; // in place of the check, if the columns have labels
  Row row_;
  std::vector<const char *> starts_;
  const char *bad_row_ = nullptr; // while plain rows are taken, the one that a Failure is about
  Cells bits_;
};

} // namespace

Outcome convert_text(const Options &options, const Streams &streams) {
  return TextConversion(options, streams).run();
}

} // namespace simdgray::cli
