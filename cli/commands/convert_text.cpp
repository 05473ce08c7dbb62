// `decode` and `encode` for a list of numbers, or for columns of a table.
#include "commands.hpp"
#include "convert/rewriter.hpp"
#include "convert/table_reader.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

TableOptions table_options(const Options &options) {
  TableOptions wanted{.columns = options.columns,
                      .separator = options.separator,
                      .first_line = options.first_line,
                      .notation = {.format = options.from, .assumed = options.from_assumed},
                      .keep_going = options.keep_going,
                      .takes_truth = !options.bit_columns.empty(),
                      .extends_header = !options.bit_columns.empty()};
  wanted.columns.insert(wanted.columns.end(), options.bit_columns.begin(),
                        options.bit_columns.end());
  return wanted;
}

// A client of TableReader.
class TextConversion {
public:
  TextConversion(const Options &options, const Streams &streams)
      : options_(options), in_place_(streams.in_place), name_(streams.source.name()),
        reader_(streams.source, table_options(options)), dialect_(reader_.dialect()),
        rewriter_(options, streams, reader_.rows(), dialect_), is_table_(options.is_table()),
        bits_(options.bit_columns.size()) {}

  Outcome run() {
    try {
      reader_.run(*this);
      if (!rewriter_.has_values()) {
        reader_.refuse_rows_without_numbers();
      }
    } catch (const std::exception &) {
      reader_.doubts.warn(name_); // a pipe has got those lines
      throw;
    }
    reader_.doubts.warn(name_);
    for (const Column &column : rewriter_.columns()) {
      column.converter.warn_if_binary();
    }
    reader_.warn_of_passed_over(rewriter_.has_values(), in_place_ && !is_table_);
    return {rewriter_.has_values(), rewriter_.sum_up_faults()};
  }

  void take_heading(std::string_view row, std::uint64_t line) {
    TextBuffer &out = rewriter_.text();
    if (!is_table_) {
      const bool copied = line < options_.first_line && options_.to != Format::raw;
      reader_.passed_over.add_row(row, line, copied);
      if (copied) {
        out.append(row);
        out.append('\n');
      }
    } else if (!bits_.empty() && dialect_.header_line != 0 &&
               (line == dialect_.header_line ||
                (line > dialect_.header_line && !is_blank(row) && !dialect_.is_comment(row)))) {
      // The header names the new column, and the rows between that and the data get an empty cell.
      rewriter_.copy_to(row.data() + row.size());
      out.append(rewriter_.new_separator());
      out.append(line == dialect_.header_line ? "value" : "");
    }
  }

  void begin_data() {
    std::vector<std::size_t> indices(dialect_.columns.begin(),
                                     dialect_.columns.begin() + std::ssize(options_.columns));
    if (dialect_.labels.empty()) {
      std::ranges::sort(indices);
      if (const auto twice = std::ranges::adjacent_find(indices); twice != indices.end()) {
        throw BadUsage("--column names column " + std::to_string(*twice + 1) + " twice");
      }
    }
    if (!is_table_ || !bits_.empty()) {
      indices.push_back(is_table_ ? new_column : 0);
    }
    rewriter_.begin(indices);
  }

  static void take_blank(std::string_view /*text*/, std::uint64_t /*line*/) {}

  [[gnu::noinline]] void take_log_line(std::string_view text, std::uint64_t line,
                                       const Cells &values) {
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

  void take_row(std::string_view text, std::uint64_t line, std::size_t cells, auto cell_at) {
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

  void pause(const char *end) {
    if (!rewriter_.has_failed()) {
      rewriter_.convert_batch();
      if (is_table_) {
        rewriter_.copy_to(end);
      }
      rewriter_.write();
    }
  }

  void resume(const char *start) { rewriter_.skip_to(start); }

private:
  using Column = Rewriter::Column;
  static constexpr std::size_t new_column = Rewriter::new_column;

  [[gnu::noinline]] void add_any_cell(Column &column, std::string_view cell, std::uint64_t line) {
    reader_.passed_over.add_remark_in(cell, line);
    if (!is_table_ && comment_mark(cell) == dialect_.data_mark) {
      cell = trim(cell).substr(dialect_.data_mark.size());
    }
    cell = number_in(is_table_ ? content_of(cell) : list_cell(cell));
    if (!cell.empty()) {
      rewriter_.add({cell, line, &column, column.converter.add(cell, line), 0});
    }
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

  const Options &options_;
  bool in_place_;
  const std::string &name_;
  TableReader reader_;
  const Dialect &dialect_;
  Rewriter rewriter_;
  bool is_table_;
  Cells bits_;
};

} // namespace

Outcome convert_text(const Options &options, const Streams &streams) {
  return TextConversion(options, streams).run();
}

} // namespace simdgray::cli
