// A table or a log. Its first rows are read twice: to find their shape, and then by that.
#include "io/messages.hpp"
#include "log_lines.hpp"
#include "row_check.hpp"
#include "text/column_names.hpp"
#include "text/looks.hpp"

#include <set>

namespace simdgray::cli {
namespace {

constexpr std::size_t most_held = 2 * longest_row; // a header and a row

// The search starts anew whenever it is given more rows, so a large sample must first double.
constexpr std::size_t small_sample = 65536;

// Comments may be any number. Those in the middle of so many are left out of the sample.
constexpr std::size_t most_comments = 256;
constexpr std::size_t kept_comments = 10; // at either end

class TableRows final : public RowSource {
public:
  using RowSource::RowSource;

  bool advance() override {
    clear();
    while (!search_.shape) {
      if (search_further(); !search_.shape && pass_on_headings()) {
        return true;
      }
    }
    if (!check_ && !log_lines_) {
      begin_data();
    }
    const Shape &shape = *search_.shape;
    rows_.shape = &shape;
    if (cursor_.line < data_line_ && pass_on_rows_above_data()) {
      return true;
    }
    if (!text_.wait_for(cursor_, log_lines_ ? log_syntax : Syntax::of(shape.separator),
                        use_.most_rows, rows_)) {
      refuse_empty_columns();
      return false;
    }
    std::exception_ptr error;
    try {
      log_lines_ ? find_labelled_cells()
                 : filter_rows([this](Row &row) { return check_->is_data(rows_, row); },
                               check_->count_ordinary(rows_, rows_.rows));
    } catch (const BadInput &) {
      error = std::current_exception();
    }
    if (!log_lines_) {
      find_cells();
    }
    has_values_ = has_values_ || any_value();
    if (error) {
      std::rethrow_exception(error);
    }
    return true;
  }

  std::string first_value(std::size_t column) override {
    while (!search_.shape) {
      search_further();
    }
    const std::vector<std::string> &values = search_.shape->first_values;
    return values.empty() ? ""
                          : std::string(number_in(values[std::min(column, values.size() - 1)]));
  }

private:
  // ---- Above the data ----

  // The separator is still unknown there. A stray quote above --first-line must not hide that line.
  [[nodiscard]] Syntax syntax_above_data(std::uint64_t line) const {
    const char given = options_.separator.value_or(stated_separator_);
    return line < options_.first_line ? Syntax::lines()
           : given != 0               ? Syntax::of(given)
                                      : Syntax{{'\t', ';', ','}};
  }

  // Adds rows to the sample until it is time to search it, and does so.
  void search_further() {
    bool are_all = false;
    if (is_exhausted_) {
      refuse_long_search();
      are_all = !text_.fill(ahead_, cursor_);
    }
    const std::size_t searched = sample_bytes_;
    const std::size_t enough = std::max(2 * searched, small_sample / 16);
    for (is_exhausted_ = false; !are_all && sample_bytes_ < enough && comments_ < most_comments;) {
      const std::uint64_t line = ahead_.line;
      if (text_.next(ahead_, syntax_above_data(line), 1, block_)) {
        add_to_sample(line);
      } else if (sample_bytes_ < small_sample || ahead_.offset - cursor_.offset > most_held) {
        is_exhausted_ = true;
        break;
      } else {
        are_all = !text_.fill(ahead_, cursor_);
      }
    }
    search_ = find_shape(sample_, options_, are_all);
    if (comments_ >= most_comments) {
      drop_comments();
    }
  }

  [[nodiscard]] bool is_comment(const TextLine &row) const {
    return row.number < options_.first_line || !matters(row.text);
  }

  void add_to_sample(std::uint64_t line) {
    if (block_.rows.empty() || is_blank(block_.at(block_.rows[0]))) {
      return;
    }
    const TextLine &row =
        sample_.emplace_back(TextLine{std::string(block_.at(block_.rows[0])), line});
    stated_separator_ = line == 1 ? stated_separator(row.text) : stated_separator_;
    sample_bytes_ += row.text.size();
    comments_ += is_comment(row) ? 1U : 0U;
  }

  void drop_comments() {
    std::size_t seen = 0;
    std::erase_if(sample_, [&](const TextLine &row) {
      const bool may_go = is_comment(row) && row.number != search_.header_line;
      seen += may_go ? 1 : 0;
      const bool is_dropped = may_go && seen > kept_comments && seen + kept_comments <= comments_;
      sample_bytes_ -= is_dropped ? row.text.size() : 0;
      return is_dropped;
    });
    comments_ = 2 * kept_comments;
  }

  void refuse_long_search() const {
    if (ahead_.offset - cursor_.offset > most_held) {
      throw BadInput(ahead_.line,
                     "no data begins within twice the limit of {}, so give --first-line "
                     "if it begins later",
                     longest_row_text);
    }
  }

  // Rows that cannot be data need not wait for the shape. But they are held back until the columns
  // are known to exist, or there are many of them, and so is a header that is to be extended.
  bool pass_on_headings() {
    const bool is_due = search_.header_line != 0 || ahead_.offset - cursor_.offset > small_sample;
    if (!is_due || (!use_.new_headings.empty() && search_.header_line != 0)) {
      return false;
    }
    const TextReader::TextPosition first = cursor_;
    for (TextReader::TextPosition next = cursor_; next.offset < ahead_.offset; cursor_ = next) {
      text_.next(next, syntax_above_data(next.line), 1, block_);
      const std::string_view row = block_.rows.empty() ? "#" : block_.at(block_.rows[0]);
      const bool is_plain_comment = !comment_mark(row).empty() && !is_joined_to_mark(row);
      const bool is_above =
          (options_.has_names() && cursor_.line < options_.first_line) ||
          (search_.header_line != 0 ? cursor_.line <= search_.header_line && !search_.has_label
                                    : options_.has_names() && !search_.has_label);
      if (!is_above && !is_plain_comment) {
        break;
      }
    }
    rows_.text = text_.between(first, cursor_);
    return !rows_.text.empty();
  }

  void begin_data() {
    const Shape &shape = *search_.shape;
    data_line_ = use_.needs_every_row && !shape.is_log()
                     ? std::max(shape.header_line + 1, options_.first_line)
                     : shape.data_line;
    if (shape.is_log()) {
      log_lines_.emplace(shape, options_, use_, log_);
      return;
    }
    std::set<std::size_t> taken;
    for (std::size_t i = 0; i < shape.columns.size(); ++i) {
      if (!taken.insert(shape.columns[i]).second) {
        throw BadInput(shape.header_line, "column {} is asked for twice, the second time as {}",
                       shape.columns[i] + 1, excerpt(options_.columns[i].name));
      }
    }
    for (const auto &[line, why] : shape.doubts) {
      if (line < data_line_ || line == shape.data_line) {
        log_.doubt(line, why);
      }
    }
    check_.emplace(shape, options_, use_, log_);
  }

  // False at the end of the text.
  bool pass_on_rows_above_data() {
    const Shape &shape = *search_.shape;
    const std::uint64_t end =
        cursor_.line < options_.first_line ? std::min(options_.first_line, data_line_) : data_line_;
    const Syntax syntax = syntax_above_data(cursor_.line);
    const auto most_rows = static_cast<std::size_t>(
        syntax.has_quotes ? 1 : std::min<std::uint64_t>(end - cursor_.line, use_.most_rows));
    if (!text_.wait_for(cursor_, syntax, most_rows, rows_)) {
      return false;
    }
    filter_rows([&](const Row &row) {
      const std::uint64_t line = rows_.first_line + row.line;
      const std::string_view text = rows_.at(row);
      if (line == shape.header_line) {
        refuse_taken_headings(text);
        rows_.headings.push_back({row, true});
      } else if (shape.header_line != 0 && line > shape.header_line) {
        if (!is_blank(text) && !shape.is_comment(text)) {
          rows_.headings.push_back({row, false});
        }
      }
      return false;
    });
    return true;
  }

  void refuse_taken_headings(std::string_view header) const {
    const Cells cells =
        use_.new_headings.empty() ? Cells() : split(header, search_.shape->separator);
    const std::set<std::string_view> taken(cells.begin(), cells.end());
    for (const std::string &name : use_.new_headings) {
      if (taken.contains(name)) {
        throw BadInput(search_.shape->header_line,
                       "the table has a column {} already, and would get a second; rename one",
                       excerpt(name));
      }
    }
  }

  // ---- The data ----

  void find_cells(std::size_t index, Span *to, std::size_t stride) const {
    const std::uint32_t *const ends = rows_.cell_ends.data();
    for (const Row &row : std::span(rows_.rows)) {
      *to = row.cell(index, ends);
      to += stride;
    }
  }

  void find_cells() {
    std::span<const std::size_t> indices = search_.shape->columns;
    for (std::size_t column = 0; column < rows_.cells.size(); ++column) {
      const std::size_t count = use_.cells_in_column[column];
      Span *const cells = rows_.cells[column].reset(rows_.rows.size() * count);
      for (std::size_t i = 0; i < count; ++i) {
        find_cells(indices[i], cells + i, count);
      }
      indices = indices.subspan(count);
    }
  }

  void find_labelled_cells() {
    std::ranges::for_each(rows_.cells, &Buffer<Span>::clear);
    filter_rows([this](const Row &row) { return log_lines_->add_cells(rows_, row); });
  }

  [[nodiscard]] bool any_value() const {
    return !rows_.rows.empty() && std::ranges::any_of(rows_.cells, [&](const Buffer<Span> &cells) {
      return std::ranges::any_of(cells,
                                 [&](Span cell) { return !content_of(rows_.at(cell)).empty(); });
    });
  }

  // A header with nothing under it is a sound table.
  void refuse_empty_columns() const {
    if (log_lines_) {
      log_lines_->refuse_unseen_labels();
    } else if (!has_values_ && search_.shape->empty_line != 0) {
      throw BadInput(
          search_.shape->empty_line,
          "no row has a number in the column; do the rows have the header's cells, and its "
          "separator? --separator names another");
    } else if (!has_values_ && !use_.keeps_other_text &&
               cursor_.line > search_.shape->header_line + 1) {
      throw BadInput(BadInput::no_line,
                     "there is no number, because all lines are headings, comments "
                     "or above --first-line");
    }
  }

  TextReader::TextPosition ahead_; // where the sample ends
  Block block_;
  std::vector<TextLine> sample_;
  std::size_t sample_bytes_ = 0;
  std::size_t comments_ = 0;
  char stated_separator_ = 0;
  bool is_exhausted_ = false; // the sample has all rows that have arrived
  ShapeSearch search_;

  std::uint64_t data_line_ = 0;
  std::optional<RowCheck> check_;
  std::optional<LogLines> log_lines_; // in place of the check
  bool has_values_ = false;
};

} // namespace

std::unique_ptr<RowSource> make_table_rows(ByteSource &input, TableOptions options, RowUse use,
                                           FaultLog &log) {
  return std::make_unique<TableRows>(input, std::move(options), std::move(use), log);
}

} // namespace simdgray::cli
