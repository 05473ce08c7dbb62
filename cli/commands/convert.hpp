// `decode` and `encode`: one field of raw records, a list of numbers, or columns of a table.
#pragma once

#include "layout_schema.hpp"
#include "shared_options.hpp"
#include "text/scale.hpp"

namespace simdgray::cli {

struct ConvertOptions {
  bool encodes = false;
  FileOptions files;
  std::optional<FileFormat> from;
  std::optional<FileFormat> to;
  std::optional<std::uint64_t> skip;
  LayoutOptions layout;
  std::optional<Scale> scale;
  std::vector<std::string> columns;
  std::vector<std::string> bit_columns;
  ShapeOptions shape;

  [[nodiscard]] bool is_table() const { return !columns.empty() || !bit_columns.empty(); }
  [[nodiscard]] FileFormat input_format() const;
  [[nodiscard]] FileFormat output_format() const;
};

Outcome convert_field(const ConvertOptions &options, const Streams &streams);

} // namespace simdgray::cli
