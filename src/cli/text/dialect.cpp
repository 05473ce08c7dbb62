// Tells titles, headers, units and comments from data, and finds the separator and decimal mark.
#include "dialect.hpp"

#include "column_names.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>
#include <utility>

namespace simdgray::cli {
namespace {

using Verdict = DialectFinder::Verdict;

constexpr std::size_t most_rows_above_data = 1000;
// The least likely to occur by chance first.
constexpr std::string_view strong_separators = "\t;,";
constexpr std::string_view weak_separators = "| ";

// ---- What a cell or a row looks like ------------------------------------------------------------

bool is_digit(char c) { return c >= '0' && c <= '9'; }
bool is_letter(char c) { return (c | 0x20) >= 'a' && (c | 0x20) <= 'z'; }
bool has_digit(std::string_view text) { return std::ranges::any_of(text, is_digit); }

// A number, a time or a date.
bool is_like_data(std::string_view cell) {
  const std::size_t start = cell.find_first_not_of("+-.");
  return start <= 2 && is_digit(cell[start]);
}

// Loggers put a row of units, such as [deg], under the header.
bool is_bracketed_unit(std::string_view cell) {
  return !has_digit(cell) && ((cell.starts_with('[') && cell.ends_with(']')) ||
                              (cell.starts_with('(') && cell.ends_with(')')));
}

bool is_missing_value(std::string_view cell) {
  constexpr std::string_view words[] = {"nan", "n/a", "na", "null", "none", "inf", "error"};
  return cell.starts_with('#') ||
         std::ranges::any_of(words, [&](auto word) { return same_ascii_letters(cell, word); });
}

// What simulators and displays show for a value that they do not have.
bool is_placeholder(std::string_view cell) {
  return cell.size() > 1 && cell.find_first_not_of("xXzZuU?-*_") == npos;
}

// What may be a missing or damaged number, or one in another base, is no title. ADC is one; NaN,
// 1 234, FF and A5C are not.
bool may_be_title(std::string_view text) {
  if (is_missing_value(text)) {
    return false;
  }
  const bool has_letter =
      std::ranges::any_of(text, [](unsigned char c) { return c >= 'A' && c != 0xC2 && c != 0xA0; });
  if (text.empty() || text.find_first_of(":/") != npos || (has_letter && text.find(' ') != npos)) {
    return true;
  }
  const bool hexadecimal = parse_number(text, {.format = Format::hex}).problem == Problem::none;
  return has_letter && !is_digit(text.front()) &&
         !(hexadecimal && (has_digit(text) || text.size() != 3));
}

// A spreadsheet's errors, such as #N/A, are no comments. Nor is a row of a semicolon table whose
// first cell is empty.
bool begins_as_comment(std::string_view row, char separator) {
  row = trim(row);
  if (row.starts_with(';') || row.starts_with('%')) {
    return separator != 0 && separator != row.front() && row.size() > 1 &&
           (row[1] == ' ' || is_letter(row[1]));
  }
  for (const std::string_view error :
       {"#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!", "#DIV/0!"}) {
    if (row.starts_with(error)) {
      return false;
    }
  }
  // A cell too narrow for its number is exported as a short run of #.
  const bool overflow = row.size() > 1 && row.size() < 20 && row.find_first_not_of('#') == npos;
  return (row.starts_with('#') && !overflow) || row.starts_with("//");
}

// Of such rows, one like #12,5 may be data with a label. It is, if the column holds a number.
bool may_be_labelled(std::string_view row) {
  row = trim(row);
  return !row.starts_with('/') &&
         !row.substr(std::min<std::size_t>(1, row.size())).starts_with(' ');
}

std::size_t count_filled(const Cells &cells) {
  return cells.size() - static_cast<std::size_t>(std::ranges::count(cells, std::string_view()));
}

std::size_t without_empty_end(const Cells &cells) {
  std::size_t count = cells.size();
  while (count > 1 && cells[count - 1].empty()) {
    --count;
  }
  return count;
}

// The mark of a fraction that cannot be a group of thousands; else 0.
char decimal_mark_in(std::string_view cell) {
  cell.remove_prefix(cell.starts_with('-') ? 1 : 0);
  const std::size_t mark = cell.find_first_not_of("0123456789");
  if (mark == 0 || mark == npos || (cell[mark] != '.' && cell[mark] != ',')) {
    return 0;
  }
  const std::size_t end = std::min(cell.find_first_not_of("0123456789", mark + 1), cell.size());
  const bool fraction = end > mark + 1 && (end == cell.size() || (cell[end] | 0x20) == 'e');
  return fraction && (end - mark != 4 || mark > 3 || cell.front() == '0') ? cell[mark] : '\0';
}

// A decimal comma does not count.
bool has_strong_separator(std::string_view row, std::string_view separators = strong_separators) {
  for (std::size_t at = 0; (at = row.find_first_of(separators, at)) != npos; ++at) {
    if (row[at] != ',' || at == 0 || at + 1 == row.size() || !is_digit(row[at - 1]) ||
        !is_digit(row[at + 1])) {
      return true;
    }
  }
  return false;
}

std::optional<std::size_t> column_number(const std::string &column) {
  if (column.find_first_not_of("0123456789") != npos) {
    return std::nullopt;
  }
  const Parsed parsed = parse_number(column, {});
  if (parsed.problem != Problem::none || parsed.number.magnitude - 1 >= UINT32_MAX) {
    throw BadUsage("--column and --bit-columns need names, or numbers from 1");
  }
  return static_cast<std::size_t>(parsed.number.magnitude - 1);
}

} // namespace

// ---- The dialect --------------------------------------------------------------------------------

bool Dialect::is_comment(std::string_view row) const {
  if (!begins_as_comment(row, separator)) {
    return false;
  }
  const Cells all = may_be_labelled(row) ? RowScanner(separator).split(row) : Cells();
  return std::ranges::none_of(columns, [&](std::size_t column) {
    return column < all.size() &&
           parse_number(all[column], notation).problem != Problem::not_a_number;
  });
}

std::string_view Dialect::list_cell(std::string_view row) {
  const std::string_view cell = content_of(row);
  const bool padded = !cell.empty() && strong_separators.find(cell.back()) != npos;
  return padded ? content_of(row.substr(0, row.find_last_not_of(" \t;,") + 1)) : cell;
}

// ---- Finding it ---------------------------------------------------------------------------------

DialectFinder::DialectFinder(DialectOptions options, const std::string &source)
    : options_(std::move(options)), source_(source),
      separators_(options_.separator ? std::string(1, *options_.separator)
                                     : std::string(strong_separators)),
      scanner_(separators_) {
  dialect_.notation = options_.notation;
  for (const std::string &column : options_.columns) {
    const std::optional<std::size_t> index = column_number(column);
    by_name_ = by_name_ || !index;
    dialect_.columns.push_back(index.value_or(0));
  }
}

bool DialectFinder::matters(std::string_view row) {
  return !is_blank(row) && !begins_as_comment(row, 0);
}

bool DialectFinder::is_promising() const {
  return found_ && !weak_header_ && (!by_name_ || headings_[0].complaint.empty());
}

Verdict DialectFinder::read(std::string_view row, std::uint64_t line, NextRow next) {
  if (is_blank(row)) {
    return Verdict::above;
  }
  // Spreadsheets take the separator from such a first line.
  if (line == 1 && !options_.separator && content_of(row).size() >= 5 &&
      content_of(row).starts_with("sep=")) {
    separators_.insert(0, 1, content_of(row)[4]);
    scanner_ = RowScanner(separators_);
    return Verdict::above;
  }
  Verdict verdict = Verdict::above;
  if (line < options_.first_line) {
    by_name_ &&take_header(row, line);
  } else {
    verdict = options_.columns.empty() ? read_list(row, line)
              : by_name_               ? read_by_name(row, line, next)
                                       : read_by_number(row, line, next);
  }
  if (verdict == Verdict::above && !options_.columns.empty() && (!found_ || weak_header_)) {
    note_names(row, line);
  }
  if (rows_ > most_rows_above_data) {
    fail(first_number_ != 0 ? ""
                            : "; no data begins within the limit of 1000 rows, so give "
                              "--first-line if it begins later");
  }
  return verdict;
}

// Titles are left out, with a warning.
Verdict DialectFinder::read_list(std::string_view row, std::uint64_t line) {
  if (begins_as_comment(row, 0) || row.starts_with("sep=")) {
    return Verdict::above;
  }
  const Cells cells = scanner_.split(row);
  const std::string_view first = cells.front();
  const std::size_t filled = count_filled(cells);
  const std::string advice = "for a table, give --column";
  Heading &heading = headings_[0];
  const bool like_title = may_be_title(first) && !(options_.keep_going && is_placeholder(first));
  if (like_title && !is_numeric(first)) {
    heading.cells = filled;
    if (rows_++ == 0) {
      heading.complaint = complain(trim(row), line) + (filled > 1 ? "; " + advice : "");
    }
    return Verdict::above;
  }
  if (filled > 1 && heading.cells > 1) {
    throw Failure(place(source_, line) + "the row has several cells; " + advice);
  }
  if (rows_ != 0) {
    report(place(source_, line) + "warning: the numbers begin here; the text above is left out");
  } else if (like_title && !has_digit(first) && options_.first_line == 0) {
    report(place(source_, line) + "warning: " + excerpt(first) +
           " is read as a number; if it is a title, give --first-line " + std::to_string(line + 1));
  }
  return Verdict::data;
}

// The header is optional, so the data begins at the first number in a column.
Verdict DialectFinder::read_by_number(std::string_view row, std::uint64_t line, NextRow next) {
  const std::size_t last = std::ranges::max(dialect_.columns);
  // Under a header of one cell, the comma of 12,5 separates nothing, nor the space of 1 234.
  const bool one_cell =
      last == 0 && headings_[0].cells == 1 && headings_[1].line != headings_[0].line;
  std::optional<Split> as_heading[2];
  for (Split &split : splits(row)) {
    const Cells &cells = split.cells;
    Heading &heading = headings_[split.weak ? 1 : 0];
    const bool labelled = found_ && split.separator == dialect_.separator &&
                          cells.size() == dialect_.cells && may_be_labelled(row);
    if (last >= cells.size() ||
        (begins_as_comment(row, split.separator) && !(labelled && holds_data(cells))) ||
        (split.separator != 0 && last == 0 && headings_[0].cells == 1 &&
         (split.weak ? one_cell : is_numeric(trim(row))))) {
      continue;
    }
    const Verdict verdict = judge(split, row, line, next, heading.like_data ? 0 : heading.cells);
    if (verdict == Verdict::undecided) {
      return verdict;
    }
    if (verdict == Verdict::data) {
      if (heading.like_data && cells.size() == heading.cells) {
        throw Failure(heading.complaint);
      }
      dialect_.separator = split.separator;
      dialect_.cells = cells.size();
      dialect_.filled_cells = without_empty_end(cells);
      dialect_.header_line = heading.cells == cells.size() ? heading.line : 0;
      return begin_data(cells);
    }
    if (!as_heading[split.weak ? 1 : 0]) {
      as_heading[split.weak ? 1 : 0] = std::move(split);
    }
  }
  if (begins_as_comment(row, 0)) {
    return Verdict::above;
  }

  bool counts = !as_heading[0];
  for (const std::optional<Split> &split : as_heading) {
    if (!split) {
      continue;
    }
    if (!split->weak) {
      found_ = true;
      dialect_.separator = split->separator;
      dialect_.cells = split->cells.size();
    }
    const Cells wanted = wanted_in(split->cells);
    // Text beside numbers is a bad first row rather than a header.
    const bool like_data = split->cells.size() > 1 &&
                           std::ranges::any_of(split->cells, is_like_data) &&
                           (!split->weak || is_like_data(split->cells.front()));
    if (wanted.empty()) {
      first_empty_ = first_empty_ == 0 && like_data ? line : first_empty_;
      continue;
    }
    counts = true;
    Heading &heading = headings_[split->weak ? 1 : 0];
    const bool is_radix = take_radix(split->cells, line);
    heading.complaint =
        (rows_ != 0 || like_data) && !is_radix ? complain(wanted.front(), line) : "";
    heading.like_data = like_data;
    heading.line = heading.cells != split->cells.size() ? line : heading.line;
    heading.cells = split->cells.size();
    if (!split->weak) {
      dialect_.header_line = heading.line;
      first_empty_ = 0;
    }
  }
  if (!as_heading[0] && found_ && first_empty_ == 0 && is_like_data(trim(row))) {
    first_empty_ = line;
  }
  rows_ += counts ? 1 : 0;
  return Verdict::above;
}

// A title may hold the name too, so the header is the last row with it before the first number.
Verdict DialectFinder::read_by_name(std::string_view row, std::uint64_t line, NextRow next) {
  Heading &heading = headings_[0];
  const bool under_header = found_ && !dialect_.is_comment(row);
  Split split{dialect_.separator,
              under_header ? RowScanner(dialect_.separator).split(row) : Cells(), weak_header_};
  const Cells &cells = split.cells;
  if (under_header && begins_as_comment(row, dialect_.separator) &&
      cells.size() != dialect_.cells) {
    return Verdict::above;
  }
  // R gives the labels of its rows no name.
  const bool unnamed_labels =
      cells.size() == dialect_.cells + 1 && trim(row).starts_with('"') && !cells.back().empty();
  if (unnamed_labels) {
    split.cells.erase(split.cells.begin());
  }
  const Verdict verdict =
      under_header ? judge(split, row, line, next, dialect_.cells) : Verdict::above;
  if (verdict == Verdict::undecided) {
    return verdict;
  }
  if (verdict == Verdict::data) {
    // Rows of settings begin with their names.
    const bool settings = !unnamed_labels && !is_like_data(cells.front()) &&
                          !cells.front().empty() && !is_numeric(cells.front());
    if (heading.complaint.empty() && settings) {
      heading.complaint = bare_units_;
    }
    if (heading.complaint.empty()) {
      for (std::size_t &column : dialect_.columns) {
        column += unnamed_labels ? 1 : 0;
      }
      dialect_.cells += unnamed_labels ? 1 : 0;
      dialect_.filled_cells += unnamed_labels ? 1 : 0;
      return begin_data(cells);
    }
    first_number_ = first_number_ == 0 || !settings ? line : first_number_;
    if (!settings) {
      fail();
    }
    ++rows_;
  } else if (first_number_ != 0 || !take_header(row, line)) {
    if (under_header) {
      read_under_header(cells, line);
    }
    rows_ += !found_ || weak_header_ || !wanted_in(cells).empty() ? 1U : 0U;
  }
  return Verdict::above;
}

// For a row without a number in the columns.
void DialectFinder::read_under_header(const Cells &cells, std::uint64_t line) {
  const Cells wanted = wanted_in(cells);
  Heading &heading = headings_[0];
  const bool like_data = std::ranges::any_of(cells, is_like_data);
  if (wanted.empty()) {
    first_empty_ = first_empty_ == 0 ? line : first_empty_;
    if (first_unlike_ == 0 && like_data &&
        (cells.size() < dialect_.filled_cells || without_empty_end(cells) > dialect_.cells)) {
      first_unlike_ = line;
    }
    return;
  }
  if (take_radix(cells, line) || std::ranges::all_of(wanted, is_bracketed_unit) ||
      !heading.complaint.empty() || (weak_header_ && cells.size() != dialect_.cells)) {
    return;
  }
  if (bare_units_.empty() && !like_data && cells.size() > 1 &&
      std::ranges::none_of(wanted, is_missing_value) &&
      std::ranges::none_of(wanted, is_placeholder)) {
    bare_units_ = complain(wanted.front(), line);
    return;
  }
  heading.complaint =
      !bare_units_.empty() && !like_data ? bare_units_ : complain(wanted.front(), line);
  heading.like_data = like_data || is_missing_value(wanted.front());
}

bool DialectFinder::take_header(std::string_view row, std::uint64_t line) {
  for (Split &split : splits(row)) {
    Cells &cells = split.cells;
    if (split.weak && found_ && !weak_header_) {
      break;
    }
    if (split.separator == blanks && cells.front().size() == 1 && begins_as_comment(row, blanks)) {
      cells.erase(cells.begin());
    }
    std::vector<std::size_t> columns;
    for (const std::string &column : options_.columns) {
      std::optional<std::size_t> index = column_number(column);
      // A word may well stand twice in a title.
      const bool twice = split.weak && std::ranges::count_if(cells, [&](auto cell) {
                                         return same_ascii_letters(cell, column);
                                       }) > 1;
      if (!index && !twice) {
        index = find_name(cells, column, place(source_, line));
      }
      if (!index) {
        names_.missing = !columns.empty() || names_.missing.empty() ? column : names_.missing;
        break;
      }
      columns.push_back(*index);
    }
    if (columns.size() == options_.columns.size()) {
      dialect_ = {split.separator,          columns, cells.size(),
                  without_empty_end(cells), line,    options_.notation};
      found_ = true;
      weak_header_ = split.weak;
      headings_[0] = {};
      bare_units_.clear();
      first_empty_ = first_unlike_ = 0;
      return true;
    }
  }
  return false;
}

// Vivado states the radix of each column under the header. Throws if another was only assumed.
bool DialectFinder::take_radix(const Cells &cells, std::uint64_t line) const {
  constexpr std::string_view label = "Radix - ";
  if (!cells.front().starts_with(label)) {
    return false;
  }
  for (std::string_view radix : wanted_in(cells)) {
    radix.remove_prefix(radix.starts_with(label) ? label.size() : 0);
    if (options_.notation.assumed && radix != "UNSIGNED" && radix != "SIGNED") {
      throw Failure(place(source_, line) + "the column's radix is " + excerpt(radix) +
                    ", but decimal was assumed; " +
                    (radix == "HEX"      ? "give --from hex"
                     : radix == "BINARY" ? "give --from bin"
                                         : "export it in another"));
    }
  }
  return true;
}

// Whether the data begins with this row, if it is split so. Two kinds need the next row to tell.
Verdict DialectFinder::judge(const Split &split, std::string_view row, std::uint64_t line,
                             NextRow next, std::size_t cells_above) const {
  const Cells &cells = split.cells;
  if (!holds_data(cells)) {
    return Verdict::above;
  }
  const bool like_samples =
      is_like_data(cells.front()) && std::ranges::count_if(cells, is_like_data) > 1;
  if (split.weak && !like_samples && cells.size() != cells_above) {
    return Verdict::above;
  }
  const bool may_be_names = options_.notation.format == Format::hex && cells.size() > 1 &&
                            options_.first_line == 0 && first_empty_ == 0 &&
                            std::ranges::none_of(cells, is_like_data);
  if (!split.weak && !may_be_names) {
    return Verdict::data;
  }
  if (!next) {
    return Verdict::undecided;
  }
  const Cells below = RowScanner(split.separator).split(*next);
  const bool alike = below.size() == cells.size() && is_like_data(below.front()); // if with tabs
  if (split.weak && !next->empty() &&
      (below.size() < 2 || (!like_samples && below.size() != cells.size()) ||
       has_strong_separator(*next, alike ? ";," : strong_separators))) {
    return Verdict::above; // a title over another kind of table
  }
  for (std::size_t i = 0; may_be_names && i < std::min(cells.size(), below.size()); ++i) {
    if (!cells[i].empty() && !is_numeric(cells[i]) && is_like_data(below[i])) {
      if (cells.size() == cells_above) {
        report(place(source_, line) +
               "warning: taken as units; if it is hexadecimal, give --first-line " +
               std::to_string(line));
      }
      return Verdict::above;
    }
  }
  if (may_be_names && !by_name_ && rows_ == 0) {
    const bool header = !has_digit(row);
    if (header || std::ranges::all_of(cells, [&](auto cell) { return is_numeric(cell); })) {
      report(place(source_, line) +
             (header ? "warning: taken as the header; if it is hexadecimal, give --first-line " +
                           std::to_string(line)
                     : "warning: taken as hexadecimal; if it is the header, give --first-line " +
                           std::to_string(line + 1)));
    }
    return header ? Verdict::above : Verdict::data;
  }
  return Verdict::data;
}

Verdict DialectFinder::begin_data(const Cells &cells) {
  if (first_unlike_ != 0) {
    report(place(source_, first_unlike_) +
           "warning: the row has other cells than the header, and is left as it is");
  }
  Notation &notation = dialect_.notation;
  notation.implied_mark = dialect_.separator == ',' ? '.' : dialect_.separator == ';' ? ',' : '\0';
  for (const std::string_view cell : cells) {
    if (const char mark = decimal_mark_in(cell)) {
      notation.seen_mark = mark;
      break;
    }
  }
  return Verdict::data;
}

// ---- Helpers ------------------------------------------------------------------------------------

// Each way to split the row, the likeliest first.
std::vector<DialectFinder::Split> DialectFinder::splits(std::string_view row) const {
  std::vector<Split> ways;
  const auto add = [&](std::string_view separators, bool weak) {
    for (const char separator : separators) {
      if (Cells cells = RowScanner(separator).split(row);
          cells.size() > (options_.separator ? 0 : 1)) {
        ways.push_back({separator, std::move(cells), weak});
      }
    }
  };
  add(separators_, false);
  if (!options_.separator) {
    ways.push_back({0, RowScanner("").split(row), false});
    add(has_strong_separator(row) ? "" : weak_separators, true);
  }
  return ways;
}

// Those that the row has, and that are not empty.
Cells DialectFinder::wanted_in(const Cells &cells) const {
  Cells wanted;
  for (const std::size_t column : dialect_.columns) {
    if (column < cells.size() && !cells[column].empty()) {
      wanted.push_back(cells[column]);
    }
  }
  return wanted;
}

bool DialectFinder::is_numeric(std::string_view cell) const {
  return parse_number(number_in(cell), options_.notation).problem != Problem::not_a_number;
}

bool DialectFinder::holds_data(const Cells &cells) const {
  return std::ranges::any_of(wanted_in(cells), [&](std::string_view cell) {
    return is_numeric(cell) ||
           (options_.keep_going && (is_missing_value(cell) || is_placeholder(cell) ||
                                    (found_ && cells.size() > 1 && is_like_data(cells.front()))));
  });
}

std::string DialectFinder::complain(std::string_view cell, std::uint64_t line) const {
  return place(source_, line) + excerpt(cell) + " " +
         explain(Problem::not_a_number, cell, options_.notation);
}

// The header is likeliest to be the widest row, and of those the last before any numbers.
void DialectFinder::note_names(std::string_view row, std::uint64_t line) {
  const std::vector<Split> ways = splits(row);
  if (ways.empty()) {
    return;
  }
  const Cells &cells = ways.front().cells;
  const bool numbers =
      std::ranges::any_of(cells, [&](auto cell) { return has_digit(cell) && is_numeric(cell); }) ||
      is_like_data(cells.front());
  const std::size_t count = numbers ? 0 : count_filled(cells);
  if (names_.list.empty() || count > names_.count ||
      (count == names_.count && !numbers && !names_.numbers_seen)) {
    names_.list = list_names(cells);
    names_.count = count;
    names_.line = line;
  }
  names_.numbers_seen = names_.numbers_seen || numbers;
}

void DialectFinder::finish() const {
  const bool no_columns = !options_.columns.empty() && (!found_ || weak_header_);
  if (!headings_[0].complaint.empty() || !bare_units_.empty() || first_empty_ != 0 || no_columns) {
    fail();
  }
}

void DialectFinder::fail(const std::string &addition) const {
  const Heading &heading = headings_[0];
  if (const std::string &complaint = !heading.complaint.empty() ? heading.complaint : bare_units_;
      !complaint.empty()) {
    throw Failure(complaint +
                  (heading.like_data ? "; --keep-going leaves such cells as they are"
                   : first_number_ != 0
                       ? "; if the data begins on line " + std::to_string(first_number_) +
                             ", give --first-line " + std::to_string(first_number_)
                       : "") +
                  addition);
  }
  if (found_ && !weak_header_) {
    throw Failure(place(source_, first_empty_ != 0 ? first_empty_ : dialect_.header_line) +
                  "no row has a number in the column; do the rows have the header's cells, and its "
                  "separator? --separator names another" +
                  addition);
  }
  const std::string &missing =
      by_name_ && !names_.missing.empty()
          ? names_.missing
          : options_.columns[static_cast<std::size_t>(std::ranges::max_element(dialect_.columns) -
                                                      dialect_.columns.begin())];
  throw Failure(
      place(source_, names_.line) + "there is no column " + excerpt(missing) +
      (names_.list.empty() ? "; the table is empty" : "; the columns are " + names_.list) +
      addition);
}

} // namespace simdgray::cli
