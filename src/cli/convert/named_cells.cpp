#include "named_cells.hpp"

#include "io/failure.hpp"
#include "log_lines.hpp"
#include "sniff/sniffer.hpp"
#include "text/row_check.hpp"
#include "text/row_reader.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

class CellFinder {
public:
  CellFinder(Source &source, const TableOptions &options, const TakeCells &take, Doubts &doubts)
      : options_(options), take_(take), name_(source.name()), reader_(source), doubts_(doubts),
        sniffer_(options, name_, doubts), dialect_(sniffer_.dialect()),
        cells_(options.columns.size()) {}

  void run(const std::function<void()> &pause) {
    for (; reader_.fill(); pause()) {
      while (!scanner_ && sniff_row()) {
      }
      for (; scanner_ && reader_.peek(*scanner_, row_); reader_.consume(row_)) {
        take_row(reader_.line());
      }
    }
    if (!scanner_) {
      std::ignore = sniffer_.finish();
      begin_data();
    }
    if (log_) {
      log_->refuse_unseen_labels(name_);
    }
  }

private:
  // The first rows are held until it is known which of them is the header. False if none has come.
  bool sniff_row() {
    constexpr std::size_t plenty = 1000; // of comments
    const std::uint64_t line = reader_.line();
    if (!reader_.peek(sniffer_.scanner(line), row_)) {
      return false;
    }
    if (line >= options_.first_line && (matters(row_.text) || held_.size() < plenty)) {
      held_.emplace_back(row_.text, line);
    }
    const bool is_settled = sniffer_.add(row_.text, line).has_value();
    reader_.consume(row_);
    if (is_settled) {
      begin_data();
    }
    return true;
  }

  void begin_data() {
    if (!dialect_.labels.empty()) {
      scanner_.emplace("", false);
      log_.emplace(options_, dialect_, doubts_);
    } else if (dialect_.columns.size() == cells_.size()) {
      scanner_.emplace(dialect_.separator);
      check_.emplace(dialect_, name_, doubts_, false);
      row_.first_cells.resize(std::ranges::max(dialect_.columns) + 2);
      refuse_shared_cells();
    } else {
      throw Failure(name_ + ": there is no header with the column " +
                    excerpt(options_.columns.front()));
    }
    for (const auto &[text, line] : std::exchange(held_, {})) {
      if (line > dialect_.header_line && scanner_->scan(text, true, row_)) {
        take_row(line);
      }
    }
  }

  void refuse_shared_cells() const {
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      if (std::ranges::count(dialect_.columns, dialect_.columns[i]) > 1) {
        throw Failure(place(name_, dialect_.header_line) +
                      "the schema has two columns named like " + excerpt(options_.columns[i]) +
                      ", and the header only one");
      }
    }
  }

  void take_row(std::uint64_t line) {
    if (log_) {
      cells_ = log_->values_in(row_.text, line);
      if (std::ranges::all_of(cells_, &std::string_view::empty)) {
        return;
      }
    } else if (trim(row_.text).empty() || is_padding(line) || dialect_.is_comment(row_.text)) {
      return;
    } else {
      check_->check(row_, line);
      std::ranges::transform(dialect_.columns, cells_.begin(), [&](std::size_t cell) {
        return cell < row_.cells ? row_.first_cells[cell] : "";
      });
    }
    std::ranges::transform(cells_, cells_.begin(),
                           [](std::string_view cell) { return number_in(content_of(cell)); });
    take_(cells_, line, dialect_.notation);
  }

  // A spreadsheet saves an empty row as its separators. That is also a row whose values are all
  // missing, so it is mentioned.
  bool is_padding(std::uint64_t line) {
    const bool is_empty = is_blank(row_.text);
    if (is_empty) {
      doubts_.add(line, [] { return "this row has only empty cells, and gives no record"; });
    }
    return is_empty;
  }

  const TableOptions &options_;
  const TakeCells &take_;
  const std::string &name_;
  RowReader reader_;
  Doubts &doubts_;
  Sniffer sniffer_;
  const Dialect &dialect_;
  std::vector<std::pair<std::string, std::uint64_t>> held_; // rows, with their lines
  std::optional<RowScanner> scanner_;                       // once the data has begun
  std::optional<RowCheck> check_;
  std::optional<LogLines> log_; // in place of the check, if the columns have labels
  Row row_;
  Cells cells_;
};

} // namespace

void read_named_cells(Source &source, const TableOptions &options, const TakeCells &take,
                      const std::function<void()> &pause) {
  Doubts doubts;
  CellFinder(source, options, take, doubts).run(pause);
  doubts.warn(source.name());
}

} // namespace simdgray::cli
