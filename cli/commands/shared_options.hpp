// The options that several commands have alike: a schema, and the shape of a table.
#pragma once

#include "files.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::cli {

struct SchemaOptions {
  std::optional<std::string> file = {};
  std::optional<std::string> text = {};

  void declare(OptionList &list);

  // These throw BadUsage. The first returns the schema's text, and may throw Failure too.
  [[nodiscard]] std::string load(const char *needed_by, const FileOptions &files) const;
  [[noreturn]] void refuse(std::string_view problem, const char *advice = "") const;
};

// Records that are numbers have no bytes to mirror unless they are whole.
void refuse_mirrored_numbers(const simdgray_stream &format);

// What `read` prints above a column, and `write` looks for: v[0], v[1] and so on if it has
// channels.
std::vector<std::string> headings_of(const auto &made, std::size_t column) {
  if ((made.describe().flags & SIMDGRAY_CHANNELS) == 0 || made.per_scan(column)) {
    return {made.name(column)};
  }
  std::vector<std::string> headings(made.channels());
  for (std::size_t channel = 0; channel < headings.size(); ++channel) {
    headings[channel] = fmt::format("{}[{}]", made.name(column), channel);
  }
  return headings;
}

struct ShapeOptions {
  std::optional<char> separator = {};
  std::optional<std::uint64_t> first_line = {};
  bool keep_going = false;

  void declare(OptionList &list, const char *keep_going_help);

  // The columns are names, or numbers from 1. Throws BadUsage.
  [[nodiscard]] TableOptions for_columns(std::span<const std::string> columns,
                                         std::optional<FileFormat> from) const;
};

} // namespace simdgray::cli
