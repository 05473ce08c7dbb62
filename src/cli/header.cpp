#include "header.hpp"

#include "failure.hpp"
#include "system.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

constexpr std::size_t most_rows_above_data = 1000;

using Cells = std::vector<std::string_view>;

// Calls visit(separator, cells) for each way to split the row, until it returns true.
bool any_split(std::string_view row, auto visit) {
  for (std::size_t i = 0; i < table_separators.size(); ++i) {
    const std::string_view separator = table_separators.substr(i, 1);
    const Cells cells = RowScanner(separator).split(row);
    if (cells.size() > 1 && visit(separator, cells)) {
      return true;
    }
  }
  return visit(std::string_view(), RowScanner("").split(row));
}

bool is_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
}

bool has_digit(std::string_view text) { return text.find_first_of("0123456789") != npos; }

bool begins_with_digit(std::string_view text) { return has_digit(text.substr(0, 1)); }

// Loggers put a row of units, such as [deg], under the header.
bool is_unit(std::string_view cell) {
  return !has_digit(cell) && ((cell.starts_with('[') && cell.ends_with(']')) ||
                              (cell.starts_with('(') && cell.ends_with(')')));
}

std::size_t count_filled(const Cells &cells) {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, std::string_view()));
}

bool same_ascii(std::string_view a, std::string_view b) {
  const auto lower = [](char c) { return c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c; };
  return std::ranges::equal(a, b, {}, lower, lower);
}

// What may be a missing or damaged number, or one in another base, is no title. ADC is one; NaN,
// 1 234, FF and A5C are not.
bool may_be_title(std::string_view text) {
  for (const std::string_view missing : {"nan", "n/a", "na", "null", "none", "inf", "error"}) {
    if (same_ascii(text, missing)) {
      return false;
    }
  }
  const bool has_letter =
      std::ranges::any_of(text, [](unsigned char c) { return c >= 'A' && c != 0xC2 && c != 0xA0; });
  if (text.empty() || text.find_first_of(":/") != npos || (has_letter && text.find(' ') != npos)) {
    return !text.starts_with('#');
  }
  const bool hexadecimal = parse_number(text, {.format = Format::hex}).problem == Problem::none;
  return has_letter && !begins_with_digit(text) && !text.starts_with('#') &&
         !(hexadecimal && (has_digit(text) || text.size() != 3));
}

// A file does not say which code page it is in, so any common one may give the match.
bool same_but_for_case(std::string_view cell, std::string_view name) {
  if (is_ascii(cell) || is_ascii(name)) {
    return same_ascii(cell, name);
  }
  const std::wstring wanted = system::lower_case(name, system::utf8);
  constexpr unsigned code_pages[] = {system::utf8, 1252, 1250, 1251, 1253, 1254, 1257,
                                     850,          437,  866,  932,  936,  949,  950};
  return !wanted.empty() && cell.size() <= 4 * name.size() &&
         std::ranges::any_of(
             code_pages, [&](unsigned page) { return system::lower_case(cell, page) == wanted; });
}

// NumPy and gnuplot write the header as a comment.
std::string name_in(std::string_view cell, bool first) {
  std::string name(first && cell.starts_with("# ") ? trim(cell.substr(1)) : cell);
  for (std::size_t at = 0; (at = name.find("\"\"", at)) != npos; ++at) {
    name.erase(at, 1);
  }
  return name;
}

} // namespace

std::string place(const std::string &source, std::uint64_t line) {
  return source + ", line " + std::to_string(line) + ": ";
}

Header::Header(const Options &options, const std::string &source)
    : source_(source), notation_{.format = options.from}, wanted_(options.column) {
  if (wanted_ && wanted_->find_first_not_of("0123456789") == npos) {
    const Parsed parsed = parse_number(*wanted_, {});
    if (parsed.problem != Problem::none || parsed.number.magnitude == 0) {
      throw BadUsage("--column needs a name, or a number from 1");
    }
    number_ = static_cast<std::size_t>(parsed.number.magnitude);
  }
}

std::optional<Column> Header::read(std::string_view row, std::uint64_t line) {
  if (is_blank(row)) {
    return std::nullopt;
  }
  if (column_ && may_be_labelled(row) && is_comment(row)) {
    const Cells cells = RowScanner(column_->separator).split(row);
    if (cells.size() == column_->cells && is_numeric(cells[column_->index])) {
      // By number, the complaint is about a title or the header, unless data stood beside it.
      if (number_ == 0 || data_above_) {
        finish();
      }
      return column_;
    }
  }
  const std::optional<Column> data = !wanted_       ? read_list(row, line)
                                     : number_ != 0 ? read_by_number(row, line)
                                                    : read_by_name(row, line);
  if (rows_ > most_rows_above_data) {
    fail();
  }
  if (wanted_ && !column_) {
    note_names(row, line);
  }
  return data;
}

// A title may hold the name too, so the header is the last row with it before the first number.
std::optional<Column> Header::read_by_name(std::string_view row, std::uint64_t line) {
  std::string_view cell;
  if (column_ && !is_comment(row)) {
    const Cells cells = RowScanner(column_->separator).split(row);
    cell = column_->index < cells.size() ? cells[column_->index] : "";
    if (is_numeric(cell)) {
      finish();
      return column_;
    }
  }
  const bool is_header = any_split(row, [&](std::string_view separator, const Cells &cells) {
    const std::optional<std::size_t> index = find_name(cells, line);
    column_ = index ? Column{separator, *index, cells.size()} : column_;
    return index.has_value();
  });
  if (is_header) {
    complaint_.clear();
  } else if (!cell.empty() && !is_unit(cell) && complaint_.empty()) {
    complaint_ = not_a_number(cell, line);
  }
  rows_ += !column_ || !cell.empty() ? 1U : 0U;
  return std::nullopt;
}

std::optional<std::size_t> Header::find_name(const Cells &cells, std::uint64_t line) const {
  const std::string_view wanted = trim(*wanted_);
  for (const bool exactly : {true, false}) {
    std::optional<std::size_t> found;
    for (std::size_t i = 0; i < cells.size(); ++i) {
      const std::string name = name_in(cells[i], i == 0);
      if (cells[i] == wanted || (exactly ? name == wanted : same_but_for_case(name, wanted))) {
        if (found) {
          throw Failure(place(source_, line) + "columns " + std::to_string(*found + 1) + " and " +
                        std::to_string(i + 1) + " are both named " + excerpt(wanted) +
                        "; give --column a number");
        }
        found = i;
      }
    }
    if (found) {
      return found;
    }
  }
  return std::nullopt;
}

// The header is optional, so the data begins at the first number in the column.
std::optional<Column> Header::read_by_number(std::string_view row, std::uint64_t line) {
  if (is_comment(row)) {
    return std::nullopt;
  }
  const std::size_t index = number_ - 1;
  // Under a header of one cell, the comma of 12,5 separates nothing.
  const bool one_cell = index == 0 && cells_above_ == 1 && is_numeric(trim(row));
  Cells cells;
  const bool numeric = any_split(row, [&](std::string_view separator, const Cells &split) {
    if (index >= split.size() || (one_cell && !separator.empty())) {
      return false;
    }
    column_ = Column{separator, index, split.size()};
    cells = cells.empty() || is_numeric(split[index]) ? split : cells;
    return is_numeric(split[index]);
  });
  if (numeric && rows_ == 0 && cells.size() > 1 && !has_digit(row)) {
    report(place(source_, line) + "warning: taken as the header, though it could be hexadecimal");
  } else if (numeric) {
    if (data_above_ && cells.size() == cells_above_) {
      fail();
    }
    return column_;
  }
  if (cells.empty()) {
    ++rows_;
  } else if (!cells[index].empty()) {
    // Text beside numbers is a bad first row rather than a header.
    data_above_ = cells.size() > 1 && std::ranges::any_of(cells, begins_with_digit);
    complaint_ = rows_++ != 0 || data_above_ ? not_a_number(cells[index], line) : "";
    cells_above_ = cells.size();
  }
  return std::nullopt;
}

// Titles are left out, with a warning.
std::optional<Column> Header::read_list(std::string_view row, std::uint64_t line) {
  if (is_comment(row) || row.starts_with("sep=")) {
    return std::nullopt;
  }
  const Cells cells = RowScanner(table_separators).split(row);
  const std::size_t filled = count_filled(cells);
  const std::string advice = "for a table, give --column";
  if (!is_numeric(cells.front()) && may_be_title(cells.front())) {
    cells_above_ = filled;
    if (rows_++ == 0) {
      complaint_ = not_a_number(trim(row), line) + (filled > 1 ? "; " + advice : "");
    }
    return std::nullopt;
  }
  if (filled > 1 && cells_above_ > 1) {
    throw Failure(place(source_, line) + "the row has several cells; " + advice);
  }
  if (rows_ != 0) {
    report(place(source_, line) + "warning: the numbers begin here; the text above is left out");
  }
  return Column{};
}

bool Header::is_numeric(std::string_view cell) const {
  return parse_number(cell, notation_).problem != Problem::not_a_number;
}

std::string Header::not_a_number(std::string_view cell, std::uint64_t line) const {
  return place(source_, line) + excerpt(cell) + " " +
         explain(Problem::not_a_number, cell, notation_);
}

// The header is likeliest to be the widest row, and of those the last before any numbers.
void Header::note_names(std::string_view row, std::uint64_t line) {
  any_split(row, [&](std::string_view /*separator*/, const Cells &cells) {
    const bool numbers =
        std::ranges::any_of(cells, [&](auto cell) { return has_digit(cell) && is_numeric(cell); });
    const std::size_t count = numbers ? 0 : count_filled(cells);
    if (names_.empty() || count > name_count_ ||
        (count == name_count_ && !numbers && !numbers_seen_)) {
      constexpr std::size_t most_shown = 100;
      names_.clear();
      for (std::size_t i = 0; i < std::min(cells.size(), most_shown); ++i) {
        names_ += (i == 0 ? "" : ", ") + std::to_string(i + 1) + " " + excerpt(cells[i]);
      }
      names_ += cells.size() > most_shown ? " and more" : "";
      name_count_ = count;
      names_line_ = line;
    }
    numbers_seen_ = numbers_seen_ || numbers;
    return true;
  });
}

void Header::finish() const {
  if (!complaint_.empty() || (wanted_ && !column_)) {
    fail();
  }
}

void Header::fail() const {
  if (!complaint_.empty()) {
    throw Failure(complaint_);
  }
  throw Failure(place(source_, names_line_) + "there is no column " +
                excerpt(wanted_.value_or("")) +
                (names_.empty() ? "; the table is empty" : "; the columns are " + names_));
}

} // namespace simdgray::cli
