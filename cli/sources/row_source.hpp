// Finds the rows of a text that hold data, and the cells that a command wants of them.
#pragma once

#include "pipeline/pipeline.hpp"
#include "text/text_reader.hpp"

namespace simdgray::cli {

// How a command uses the rows.
struct RowUse {
  // Of the options' columns, how many make up each of the command's own, such as one for each
  // channel.
  std::vector<std::size_t> cells_in_column = {1};
  std::size_t most_rows = SIZE_MAX; // in a batch
  // To pass over a row would shift all that follow, so a blank one may be a missing value.
  bool needs_every_row = false;
  bool keeps_other_text = false;              // the sink copies all that it does not convert
  bool replaces_input = false;                // so a comment that is dropped would be lost
  std::vector<std::string> new_headings = {}; // of columns that the sink adds
};

class RowSource {
public:
  RowSource(ByteSource &input, TableOptions options, RowUse use, FaultLog &log)
      : text_(input), options_(std::move(options)), use_(std::move(use)), log_(log) {
    rows_.cells.resize(use_.cells_in_column.size());
  }
  virtual ~RowSource() = default;

  // Finds the next rows. False at the end. If it throws BadInput, the rows are those before the
  // cause.
  virtual bool advance() = 0;

  // The first number of a column, if there is one. It waits for the data to begin.
  virtual std::string first_value(std::size_t column) = 0;

  Rows &rows() { return rows_; }
  TextReader &text() { return text_; }

protected:
  void clear() {
    rows_.text = {};
    rows_.rows.clear();
    rows_.headings.clear();
    rows_.first_line = cursor_.line;
  }

  // Keeps the rows for which `keep` is true. If that throws, the text ends before its row.
  // So many first ones are known to be kept.
  void filter_rows(auto keep, std::size_t known = 0) {
    Row *to = rows_.rows.begin() + known;
    for (Row &row : std::span(rows_.rows).subspan(known)) {
      try {
        if (keep(row)) {
          *to++ = row;
        }
      } catch (const BadInput &) {
        rows_.text = rows_.text.substr(0, row.begin);
        rows_.rows.ends_at(to);
        throw;
      }
    }
    rows_.rows.ends_at(to);
  }

  TextReader text_;
  TextReader::TextPosition cursor_;
  TableOptions options_;
  RowUse use_;
  FaultLog &log_;
  Rows rows_;
};

// A list has no columns in its options.
std::unique_ptr<RowSource> make_list_rows(ByteSource &input, TableOptions options, RowUse use,
                                          bool has_titles, FaultLog &log);
// For a table or a log.
std::unique_ptr<RowSource> make_table_rows(ByteSource &input, TableOptions options, RowUse use,
                                           FaultLog &log);

} // namespace simdgray::cli
