// For `read --from hex` and `bin`: turns lines that are each one number into a stream of records.
#pragma once

#include "passed_over.hpp"
#include "text/number_parsing.hpp"
#include "text/row_reader.hpp"

#include <exception>

namespace simdgray::cli {

class RecordLines {
public:
  // The schema is a sound one. Throws BadUsage.
  RecordLines(std::string schema, Format format, Source &source);

  // For the stream that this makes: a number has no byte order, and comes in no frame.
  [[nodiscard]] const std::string &schema() const { return schema_; }

  // The next records, and the line of each. False at the end. Throws Failure.
  bool next();
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] std::span<const std::uint64_t> lines() const { return lines_; }
  [[nodiscard]] const PassedOver &passed_over() const { return passed_over_; }

private:
  std::string rewrite(std::string statement);
  void add(std::string_view text);

  std::string schema_;
  Format format_;
  const std::string &name_;
  RowReader reader_;
  PassedOver passed_over_;
  std::size_t record_bits_ = 0;
  bool more_rows_ = false;
  std::exception_ptr bad_line_; // thrown once the records before it are out
  std::string bytes_;
  std::vector<std::uint64_t> lines_;
};

} // namespace simdgray::cli
