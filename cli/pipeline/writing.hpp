// Columns to records, by one of the library's writers.
#pragma once

#include "pipeline.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::cli {

class Writing final : public Converter {
public:
  struct Options {
    bool as_numbers = false;       // each record is a value of the result, rather than each byte
    std::uint64_t skip = 0;        // bytes of a raw file before its values
    std::size_t column = SIZE_MAX; // among the options, if a fault is to name that
  };

  // For a schema that is sound. The types are those of its columns, as the source gives them.
  Writing(const std::string &schema, std::span<const simdgray_type> types, const Options &options,
          FaultLog &log);

  // So many rows give no more than a batch's bytes, or one frame.
  [[nodiscard]] std::size_t most_rows() const;

  void convert(Batch &batch, Series &series) override;

private:
  [[nodiscard]] std::size_t bytes_in_row(std::size_t column) const;
  void log_faults(const Batch &batch, const Series &series, std::size_t first, std::size_t records);
  [[nodiscard]] std::uint64_t line_of(const Batch &batch, const Series &series,
                                      std::size_t row) const;

  Options options_;
  FaultLog &log_;
  writer writer_;
  simdgray_stream format_;
  std::size_t channels_;
  std::size_t unit_; // the rows that fill whole frames and bytes

  // Rows that fill no unit wait for the next batch, with their lines.
  std::vector<Buffer<char>> waiting_;
  Buffer<std::uint64_t> waiting_lines_;
  std::vector<const void *> inputs_;
  Buffer<char> records_;
  Buffer<std::uint8_t> faults_;
  std::uint64_t rows_before_ = 0;
};

} // namespace simdgray::cli
