// A list: one number a line, among comments and blank lines, and perhaps under titles.
#include "io/messages.hpp"
#include "row_source.hpp"
#include "text/looks.hpp"

namespace simdgray::cli {
namespace {

constexpr CharacterSet may_begin_number("0123456789ABCDEFabcdef-");

// A date and "Axis 1" are titles. What may be a damaged number, such as 12x, 1 234 or 3 turns, is
// none.
bool may_be_title(std::string_view text) {
  const bool begins_with_number = is_number(text.substr(0, text.find(' ')), {});
  return !is_missing_value(text) && !begins_with_number &&
         (text.empty() || text.find_first_of(":/") != npos ||
          (has_letter(text) && (text.find(' ') != npos || look_of(text) == Look::word)));
}

class ListRows final : public RowSource {
public:
  ListRows(ByteSource &input, TableOptions options, RowUse use, bool has_titles, FaultLog &log)
      : RowSource(input, std::move(options), std::move(use), log), has_begun_(!has_titles) {}

  bool advance() override {
    clear();
    if (!text_.wait_for(cursor_, syntax_at(cursor_), most_rows_at(cursor_), rows_)) {
      refuse_text_without_numbers();
      return false;
    }
    Span *cell = rows_.cells[0].reset(rows_.rows.size());
    const char *const text = rows_.text.data();
    filter_rows([&](const Row &row) {
      *cell = row;
      const bool is_number =
          (is_plain_ && may_begin_number(text[row.begin]) && may_begin_number(text[row.end - 1])) ||
          take_any_row(row, *cell);
      cell += is_number ? 1 : 0;
      return is_number;
    });
    return true;
  }

  std::string first_value(std::size_t /*column*/) override {
    Block block;
    for (TextReader::TextPosition ahead = cursor_; ahead.offset < 2 * longest_row;) {
      const std::uint64_t line = ahead.line;
      if (!text_.next(ahead, syntax_at(ahead), 1, block)) {
        if (!text_.fill(ahead, cursor_)) {
          break;
        }
      } else if (!block.rows.empty() && line >= options_.first_line) {
        const std::string_view row = block.at(block.rows[0]);
        const std::string_view cell =
            cell_of(row, line == options_.first_line ? comment_mark(row) : "");
        if (is_number(cell, options_.notation)) {
          return std::string(number_in(cell));
        }
      }
    }
    return {};
  }

private:
  // A stray quote above --first-line must not hide that line.
  [[nodiscard]] Syntax syntax_at(const TextReader::TextPosition &cursor) const {
    return Syntax::of(0, cursor.line >= options_.first_line);
  }
  [[nodiscard]] std::size_t most_rows_at(const TextReader::TextPosition &cursor) const {
    return cursor.line < options_.first_line
               ? static_cast<std::size_t>(
                     std::min<std::uint64_t>(options_.first_line - cursor.line, use_.most_rows))
               : use_.most_rows;
  }

  static std::string_view cell_of(std::string_view row, std::string_view mark) {
    return list_cell(trim(row).substr(comment_mark(row) == mark ? mark.size() : 0));
  }

  // False if the row is no number of the list.
  [[gnu::noinline]] bool take_any_row(const Row &row, Span &cell) {
    const std::string_view text = rows_.at(row);
    const std::uint64_t line = rows_.first_line + row.line;
    has_text_ = true;
    if (line < options_.first_line) {
      rows_.headings.push_back({row, false});
      if (!use_.keeps_other_text && !is_blank(text)) {
        drop(line);
      }
      return false;
    }
    if (is_blank(text)) {
      blank_line_ = blank_line_ == 0 && has_numbers_ && use_.needs_every_row ? line : blank_line_;
      is_plain_ = is_plain_ && blank_line_ == 0;
      return false;
    }
    if (line == options_.first_line &&
        is_number(cell_of(text, comment_mark(text)), options_.notation)) {
      data_mark_ = comment_mark(text);
      has_begun_ = true;
    }
    const std::string_view mark = comment_mark(text);
    if ((!mark.empty() && mark != data_mark_) || (!has_begun_ && is_title(text, line))) {
      drop(line);
      return false;
    }
    if (blank_line_ != 0) {
      log_.doubt(std::exchange(blank_line_, 0),
                 "the line is blank; if a value is missing, all later ones would change their "
                 "channel, so fill it in or remove the line");
    }
    const std::string_view number = cell_of(text, data_mark_);
    if (remark_in(number) != npos || !mark.empty()) {
      drop(line);
    }
    cell = rows_.span_of(number);
    has_begun_ = has_numbers_ = true;
    is_plain_ = !use_.replaces_input;
    return true;
  }

  void drop(std::uint64_t line) const {
    if (use_.replaces_input) {
      throw BadInput(line,
                     "this comment or title would be lost from the file; give another file for "
                     "the output, or --column 1, which keeps all other text");
    }
  }

  // For each row up to the first number.
  bool is_title(std::string_view row, std::uint64_t line) {
    if (line == 1 && stated_separator(row) != 0) {
      return true;
    }
    const Cells cells = split(row, Syntax{{'\t', ';', ','}});
    const std::string_view first = cells.front();
    const bool has_cells = std::ssize(cells) - std::ranges::count(cells, "") > 1;
    const bool is_like_title =
        may_be_title(first) && !(options_.keep_going && is_placeholder(first));
    if (is_like_title && !is_number(first, options_.notation)) {
      last_title_has_cells_ = has_cells;
      if (titles_++ == 0) {
        first_title_ = {line,
                        fmt::format("{} {}{}", excerpt(trim(row)),
                                    explain(Problem::not_a_number, trim(row), options_.notation),
                                    has_cells ? "; for a table, give --column" : "")};
      }
      if (titles_ > most_rows_above_data) {
        throw BadInput(first_title_.line, "{}{}", first_title_.why, beyond_limit);
      }
      return true;
    }
    if (has_cells && last_title_has_cells_) {
      throw BadInput(line, "the row has several cells; for a table, give --column");
    }
    if (is_like_title && !has_digit(first) && options_.first_line == 0) {
      log_.doubt(line, fmt::format("{} may be a number or a title; give --first-line {} if it is a "
                                   "number, or else --first-line {}",
                                   excerpt(first), line, line + 1));
    } else if (titles_ != 0) {
      log_.warn(line, "the numbers begin here; the text above is left out");
    }
    return false;
  }

  void refuse_text_without_numbers() const {
    if (!has_numbers_ && titles_ != 0) {
      throw BadInput(first_title_.line, "{}", first_title_.why);
    }
    if (!has_numbers_ && has_text_) {
      throw BadInput(BadInput::no_line,
                     "there is no number, because all lines are comments or blank{}",
                     options_.first_line != 0 ? ", or lie above --first-line" : "");
    }
  }

  bool has_begun_; // no more titles can come
  bool has_text_ = false;
  bool has_numbers_ = false;
  bool is_plain_ = false; // a row that begins and ends as a number does needs no closer look
  std::string data_mark_; // rows with this comment mark are data
  std::uint64_t blank_line_ = 0;
  std::size_t titles_ = 0;
  Doubt first_title_{};
  bool last_title_has_cells_ = false;
};

} // namespace

std::unique_ptr<RowSource> make_list_rows(ByteSource &input, TableOptions options, RowUse use,
                                          bool has_titles, FaultLog &log) {
  return std::make_unique<ListRows>(input, std::move(options), std::move(use), has_titles, log);
}

} // namespace simdgray::cli
