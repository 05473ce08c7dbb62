// Records to columns, by one of the library's readers.
#pragma once

#include "pipeline.hpp"

#include <simdgray/simdgray.hpp>

namespace simdgray::cli {

class Reading final : public Converter {
public:
  enum class Input : std::uint8_t { raw, dump, numbers };

  struct Options {
    Input input;
    std::uint64_t skip = 0;        // bytes of the file before the stream
    std::uint64_t record_size = 0; // if not 0, a fault is named by its offset
    std::size_t column = SIZE_MAX; // among the options, if a fault is to name that
  };

  // For a schema that is sound.
  Reading(const std::string &schema, const Options &options, FaultLog &log);

  // So much input gives no more than a batch's bytes.
  [[nodiscard]] std::size_t most_records() const { return most_records_; }
  [[nodiscard]] std::size_t most_bytes() const;

  void convert(Batch &batch, Series &series) override;

private:
  [[nodiscard]] Column column(std::size_t number) const;
  void make_room(std::size_t bytes);
  std::size_t read(std::string_view bytes, auto line_of);
  void read_lines(Batch &batch, const Series &series, std::string_view bytes);
  void read_numbers(const Batch &batch, Series &series, std::string_view bytes);
  void note_first_skip(const Batch &batch, const Series &series);
  [[nodiscard]] std::uint64_t scan_of(std::size_t row) const;
  void judge_end();

  Options options_;
  FaultLog &log_;
  bool is_indexed_;
  reader reader_;
  simdgray_stream format_;
  std::size_t channels_;
  std::size_t most_records_ = 0;

  std::vector<Buffer<char>> storage_; // of each column
  std::vector<void *> outputs_;
  Buffer<std::uint8_t> faults_;
  std::size_t capacity_ = 0;
  std::size_t records_ = 0;       // that this batch has given rows for
  std::uint64_t rows_before_ = 0; // which are scans, where there are channels

  // For a dump.
  struct DumpLine {
    std::uint64_t end; // in the stream
    std::uint64_t line;
  };
  std::uint64_t bytes_before_ = 0;
  std::vector<DumpLine> unsettled_lines_;
  std::uint64_t first_skip_line_ = BadInput::no_line;

  // For numbers: those of an unfinished scan wait in the reader, and their lines here.
  std::uint64_t first_record_ = 0;
  std::vector<std::uint64_t> waiting_lines_;
  Buffer<std::uint32_t> origins_;
  std::uint64_t column_number_ = Location::unknown;
};

} // namespace simdgray::cli
