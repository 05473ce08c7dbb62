// `write`: the rows of a table, as a schema describes them, to records.
#pragma once

#include "shared_options.hpp"

namespace simdgray::cli {

struct WriteOptions {
  FileOptions files;
  std::optional<FileFormat> from;
  std::optional<FileFormat> to;
  ShapeOptions shape;
};

// For a schema that is sound.
Outcome write_records(const WriteOptions &options, const std::string &schema,
                      const Streams &streams);

} // namespace simdgray::cli
