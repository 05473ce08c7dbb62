// `read`: a stream of packets, or a table's column of words, to the columns of a schema.
#pragma once

#include "shared_options.hpp"

namespace simdgray::cli {

struct ReadOptions {
  FileOptions files;
  std::optional<FileFormat> from;
  std::optional<FileFormat> to;
  std::optional<std::uint64_t> skip;
  std::vector<std::string> columns;
  ShapeOptions shape;

  [[nodiscard]] FileFormat input_format() const {
    return from.value_or(columns.empty() ? FileFormat::raw : FileFormat::dec);
  }
  [[nodiscard]] FileFormat output_format() const {
    return to.value_or(files.is_output_named(".npy") ? FileFormat::npy : FileFormat::csv);
  }
};

// For a schema that is sound.
Outcome read_records(const ReadOptions &options, const std::string &schema, const Streams &streams);

} // namespace simdgray::cli
