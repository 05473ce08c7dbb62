#include "log_lines.hpp"

#include "io/failure.hpp"
#include "text/column_names.hpp"
#include "text/looks.hpp"

#include <algorithm>

namespace simdgray::cli {

LogLines::LogLines(const TableOptions &options, const Dialect &dialect, Doubts &doubts)
    : options_(options), dialect_(dialect), doubts_(doubts), labels_(dialect.labels),
      is_seen_(labels_.size()), values_(labels_.size()) {}

const Cells &LogLines::values_in(std::string_view text, std::uint64_t line) {
  for (std::size_t i = 0; i < values_.size(); ++i) {
    values_[i] = labels_[i] ? labelled_value(i, text, line) : number_in_cell(i, text);
  }
  const auto is_numeric = [&](std::string_view value) { return options_.is_numeric(value); };
  if (dialect_.is_comment(text)) {
    if (std::ranges::any_of(values_, is_numeric)) {
      doubts_.add(line,
                  [] { return "the line has a value, but is a comment, so it is left as it is"; });
    }
    std::ranges::fill(values_, "");
  }
  return values_;
}

bool LogLines::lacks_a_value(std::string_view text) const {
  return !dialect_.is_comment(text) && std::ranges::any_of(options_.columns, [&](auto &name) {
    return find_labelled(text, name).empty() && !find_labelled(text, name, false).empty();
  });
}

// For a column that goes by its number. Empty if its cell holds none.
std::string_view LogLines::number_in_cell(std::size_t column, std::string_view text) const {
  const Cells cells = RowScanner(dialect_.separator).split(text);
  const std::size_t index = dialect_.columns[column];
  const std::string_view cell = index < cells.size() ? cells[index] : "";
  const std::string_view value =
      labels_[column] ? trim(cell.substr(cell.find_first_of("=:") + 1)) : cell;
  return options_.is_numeric(value) ? value : "";
}

std::string_view LogLines::labelled_value(std::size_t column, std::string_view text,
                                          std::uint64_t line) {
  Label &label = labels_[column].value();
  const std::vector<Labelled> found = find_labelled(text, label.name);
  const bool goes_by_number = options_.number_of(column).has_value();
  if (label.occurrence >= found.size()) {
    if (goes_by_number && !dialect_.is_comment(text) && !number_in_cell(column, text).empty()) {
      doubts_.add(line, [&] {
        return "the line has a number in the column, but no label " + excerpt(label.name) +
               ", so it is left as it is";
      });
    }
    return {};
  }
  const Labelled &own = found[label.occurrence];
  if (!is_seen_[column]) {
    // Above the first value, `pos: ready` is a message like any other.
    if (look_of(own.value) == Look::word && !is_placeholder(own.value) &&
        !options_.is_numeric(own.value)) {
      if (options_.makes_records && !dialect_.is_comment(text)) {
        doubts_.add(line, [&] {
          return excerpt(own.value) + " is taken for a message, and gives no record";
        });
      }
      return {};
    }
    is_seen_[column] = true;
    // This spares a search through the code pages in every line.
    label.name = is_ascii(label.name) ? label.name : std::string(own.name);
  }
  if (!goes_by_number && found.size() > 1 && options_.is_numeric(found[1].value)) {
    doubts_.add(line, [&] {
      return "the line has " + excerpt(own.name) + " more than once, and only its value " +
             excerpt(own.value) + " is converted";
    });
  }
  return own.value;
}

void LogLines::refuse_unseen_labels(const std::string &source) const {
  for (std::size_t i = 0; i < labels_.size(); ++i) {
    if (labels_[i] && !is_seen_[i]) {
      throw Failure(source + ": there is no column " + excerpt(options_.columns[i]) +
                    "; no line has a value with that label");
    }
  }
}

} // namespace simdgray::cli
