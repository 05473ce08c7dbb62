// Reads an input as blocks of rows, in any encoding, as soon as each row is complete.
#pragma once

#include "encoding.hpp"
#include "scanner.hpp"

namespace simdgray::cli {

class TextReader {
public:
  // A place between two rows. A caller may keep two, to look ahead.
  struct TextPosition {
    std::uint64_t offset = 0;
    std::uint64_t line = 1;
    bool after_return = false; // so an LF that follows ends no further row
  };

  explicit TextReader(ByteSource &input) : input_(input) {}

  // Finds up to so many rows among the text that has arrived, and moves the cursor past them. False
  // if there is none. The block lasts until `fill`.
  bool next(TextPosition &cursor, const Syntax &syntax, std::size_t most_rows, Block &block);

  // Waits for more text, for a cursor at which there is no row. What lies before `kept` is dropped.
  // False at the end. Throws BadInput.
  bool fill(const TextPosition &cursor, const TextPosition &kept);

  // Both of those. False at the end.
  bool wait_for(TextPosition &cursor, const Syntax &syntax, std::size_t most_rows, Block &block);

  [[nodiscard]] std::string_view between(const TextPosition &first, const TextPosition &end) const {
    return text_from(first).substr(0, static_cast<std::size_t>(end.offset - first.offset));
  }

  // Writes text that has its slack, in the encoding of the input.
  void write_back(std::string_view text, ByteSink &output) { transcoder_.write(text, output); }

private:
  [[nodiscard]] std::string_view text_from(const TextPosition &cursor) const {
    return text_.view().substr(static_cast<std::size_t>(cursor.offset - dropped_));
  }

  ByteSource &input_;
  Transcoder transcoder_;
  Text text_;
  std::uint64_t dropped_ = 0;
  std::size_t block_size_ = 0; // twice what the last block took, so that little is scanned twice
  bool is_whole_ = false;
};

} // namespace simdgray::cli
