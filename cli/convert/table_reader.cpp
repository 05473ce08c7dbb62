#include "table_reader.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

constexpr std::size_t most_held = 2 * longest_record; // a header and a row

} // namespace

TableReader::TableReader(Source &source, TableOptions options)
    : options_(std::move(options)), name_(source.name()), rows_(source),
      sniffer_(options_, name_, doubts) {}

// A table's first rows are held until it is known which of them are data.
std::optional<std::uint64_t> TableReader::sniff() {
  if (!is_list() && (!options_.makes_records || may_be_record(row_.text))) {
    rows_.hold();
  }
  const std::optional<std::uint64_t> data_line = sniffer_.add(row_.text, rows_.line());
  if (!is_list()) {
    passed_over.add_row(row_.text, rows_.line(), false);
  }
  return data_line;
}

// Before the dialect is known. The rows above the first such one are never needed again.
bool TableReader::may_be_record(std::string_view row) const {
  const auto has_label = [&](auto &name) { return !find_labelled(row, name, false).empty(); };
  return rows_.line() == options_.first_line ||
         (rows_.line() > options_.first_line &&
          (comment_mark(row).empty() || is_joined_to_mark(row)) &&
          (sniffer_.has_seen_names() ||
           (may_have_label(row) && std::ranges::any_of(options_.columns, has_label))));
}

// UINT64_MAX if there is none.
std::uint64_t TableReader::first_data_line(std::optional<std::uint64_t> sniffed) const {
  return options_.makes_records ? std::max(dialect().header_line + 1, options_.first_line)
                                : sniffed.value_or(UINT64_MAX);
}

void TableReader::prepare_for_data() {
  const Dialect &found = dialect();
  if (!found.labels.empty()) {
    scanner_.emplace("", false);
    log_.emplace(options_, found, doubts);
  } else {
    scanner_.emplace(found.separator);
    check_.emplace(found, name_, doubts, options_.first_line == 0 && !options_.makes_records);
  }
  // With room for a key after the columns.
  row_.first_cells.resize(
      is_list() ? 1 : std::min(std::ranges::max(found.columns), longest_record) + 2);
  starts_.resize(found.cells + 1);
}

// Rows are held back until the columns are known to exist. Those that may be records stay held.
void TableReader::release_headings() {
  if (!options_.extends_header && !options_.makes_records &&
      (sniffer_.is_at_header() ||
       (rows_.held_text().size() > most_held && rows_.line() <= options_.first_line))) {
    rows_.release();
  }
}

void TableReader::refuse_long_search() const {
  if (rows_.held_text().size() > most_held) {
    throw Failure(place(name_, rows_.line()) + "no data begins within twice the limit of " +
                  longest_record_text + ", so give --first-line if it begins later");
  }
}

bool TableReader::is_passed_over(std::string_view row) const {
  return is_blank(row) ||
         (dialect().is_comment(row) && !(options_.makes_records && dialect().may_be_cells(row)));
}

// A header with nothing under it is a sound table.
void TableReader::warn_of_passed_over(bool has_values, bool comments_are_lost) const {
  if (dialect().header_line == 0 || rows_.line() > dialect().header_line + 1) {
    passed_over.warn(name_, has_values, comments_are_lost);
  }
}

} // namespace simdgray::cli
