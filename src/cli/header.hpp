// Reads the rows above the data, to learn the separator and which cell to convert.
#pragma once

#include "number.hpp"
#include "rows.hpp"

namespace simdgray::cli {

struct Column {
  std::string_view separator; // empty where a row is one cell
  std::size_t index = 0;
  std::size_t cells = 1; // of the header, or of the first row of data
};

// "name, line 3: ", for the start of a message.
std::string place(const std::string &source, std::uint64_t line);

class Header {
public:
  Header(const Options &options, const std::string &source);

  // Takes each row in turn, and answers at the first row of data. Throws Failure.
  std::optional<Column> read(std::string_view row, std::uint64_t line);
  // For text that ends before any data. Throws unless there was nothing to convert.
  void finish() const;

  // Whether the column exists, so that the rows so far may be passed on.
  [[nodiscard]] bool found() const { return column_.has_value(); }

private:
  std::optional<Column> read_by_name(std::string_view row, std::uint64_t line);
  std::optional<Column> read_by_number(std::string_view row, std::uint64_t line);
  std::optional<Column> read_list(std::string_view row, std::uint64_t line);
  [[nodiscard]] std::optional<std::size_t> find_name(const std::vector<std::string_view> &cells,
                                                     std::uint64_t line) const;
  [[nodiscard]] bool is_numeric(std::string_view cell) const;
  [[nodiscard]] std::string not_a_number(std::string_view cell, std::uint64_t line) const;
  void note_names(std::string_view row, std::uint64_t line);
  [[noreturn]] void fail() const;

  const std::string &source_;
  Notation notation_;
  std::optional<std::string> wanted_;
  std::size_t number_ = 0; // of the wanted column, from 1; 0 if it goes by name

  std::optional<Column> column_;
  std::string complaint_; // about a cell that is text, unless a later header excuses it
  std::size_t rows_ = 0;  // without a number or an empty cell in the column
  std::size_t cells_above_ = 0;
  bool data_above_ = false;
  std::string names_; // the likeliest header, for when the column is missing
  std::size_t name_count_ = 0;
  std::uint64_t names_line_ = 1;
  bool numbers_seen_ = false;
};

} // namespace simdgray::cli
