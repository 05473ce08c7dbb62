// Keeps account of text that is not converted, to say why nothing came out, or what was lost.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace simdgray::cli {

class PassedOver {
public:
  // A `copied` row is in the output.
  void add_row(std::string_view row, std::uint64_t line, bool copied);
  // For the cell of a number, which may have one after it.
  void add_remark_in(std::string_view cell, std::uint64_t line);

  // At the end. `comments_are_lost` if an output without them replaces the input.
  void warn(const std::string &source, bool has_values, bool comments_are_lost) const;

private:
  bool has_blank_ = false;
  bool has_comment_ = false;
  bool has_heading_ = false;
  std::uint64_t first_dropped_line_ = 0;
};

} // namespace simdgray::cli
