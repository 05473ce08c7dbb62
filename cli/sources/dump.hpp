// A dump: the bytes of a stream as lines of hexadecimal text.
#pragma once

#include "pipeline/pipeline.hpp"
#include "text/text_reader.hpp"

namespace simdgray::cli {

class DumpSource final : public Source {
public:
  DumpSource(ByteSource &input, std::size_t most_bytes) : text_(input), most_bytes_(most_bytes) {}

  void fill(Batch &batch) override;

private:
  void decode_block();
  [[nodiscard]] std::span<const std::uint32_t> places_in(const Row &row) const;
  char *parse_line(const Row &row, char *to);

  TextReader text_;
  TextReader::TextPosition cursor_;
  std::size_t most_bytes_;
  Rows rows_;

  // Nearly every line is laid out as the one before: its digits, and what lies between them, are in
  // the same places. So a line is parsed once, and the next ones are only held against its pattern.
  Text patterns_;                // of the block: each digit as 0, and any other character as it is
  Text pairs_;                   // the byte that each character makes with the next
  Text pattern_;                 // of the line that was parsed last; empty if it is of no use
  Buffer<std::uint32_t> places_; // of that line's bytes

  std::optional<std::uint64_t>
      next_offset_; // what the second line begins with, if the first is an offset
  Buffer<char> bytes_;
  Buffer<Series::LineEnd> line_ends_;
  std::exception_ptr error_;
  std::uint64_t offset_ = 0; // of the first of those bytes
  bool has_text_ = false;
};

} // namespace simdgray::cli
