// Writes a structured array in NumPy's .npy format, whose header holds the number of rows.
#pragma once

#include "streams.hpp"

#include <cstdio>
#include <memory>
#include <vector>

namespace simdgray::cli {

struct NpyField {
  std::string name; // an identifier
  bool is_signed;
  std::size_t size;
};

// Where the header cannot be rewritten at the end, as in a pipe, the rows wait in a temporary file.
class NpyWriter {
public:
  NpyWriter(Sink &sink, std::vector<NpyField> fields);

  // Columns in the host's byte order.
  void write(void *const *columns, std::size_t rows);
  void finish();

private:
  [[nodiscard]] std::string header() const;

  struct Close {
    void operator()(std::FILE *file) const { std::fclose(file); }
  };

  Sink &sink_;
  std::vector<NpyField> fields_;
  std::size_t row_size_ = 0;
  std::uint64_t rows_ = 0;
  std::string bytes_;
  std::unique_ptr<std::FILE, Close> waiting_;
};

} // namespace simdgray::cli
