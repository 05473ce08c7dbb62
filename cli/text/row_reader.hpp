// Reads a source as rows of text, in any encoding, as soon as each is complete.
#pragma once

#include "encoding.hpp"
#include "io/streams.hpp"
#include "plain_rows.hpp"
#include "row_scanner.hpp"

#include <utility>

namespace simdgray::cli {

class RowReader {
public:
  // So many zero bytes follow the text.
  static constexpr std::size_t slack = Delimiters::block;

  explicit RowReader(Source &source) : source_(source) {}

  // Drops the rows that were consumed and are not held, and waits for more text. False at the end.
  // Throws Failure.
  bool fill();

  // False if no further row is complete. Its text lasts until `fill`.
  bool peek(const RowScanner &scanner, Row &row) {
    // A row is taken as soon as its CR has come, so the LF may follow in a later read.
    if (after_return_ && at_ < end_) {
      after_return_ = false;
      at_ += text_[at_] == '\n' ? 1U : 0U;
    }
    if (at_ == end_ || !scanner.scan({position(), end_ - at_}, at_end_, row)) {
      return false;
    }
    if (row.text.size() > longest_record) [[unlikely]] {
      fail_too_long();
    }
    return true;
  }

  void consume(const Row &row) {
    at_ += row.length;
    line_ += 1 + row.inner_breaks;
    after_return_ = text_[at_ - 1] == '\r';
  }

  // As take_plain_rows, but `take` gets the line. The rows that it takes are consumed.
  void consume_plain(char separator, std::span<const char *> starts, auto take) {
    if (!after_return_ && end_ - at_ <= longest_record) {
      const RowsTaken taken =
          take_plain_rows({position(), end_ - at_}, separator, starts,
                          [&, first = line_](std::size_t rows) { return take(first + rows); });
      at_ += taken.bytes;
      line_ += taken.rows;
    }
  }

  // The rows from the next one on stay after they are consumed, until `release` or `rewind`.
  void hold() { held_ = held_.value_or(Held{at_, line_, after_return_}); }
  void release() { held_.reset(); }
  void rewind() {
    if (const std::optional<Held> first = std::exchange(held_, std::nullopt)) {
      at_ = first->at;
      line_ = first->line;
      after_return_ = first->after_return;
    }
  }
  // It ends at the next row, and is empty if none is held.
  [[nodiscard]] std::string_view held_text() const {
    return {text_.data() + (held_ ? held_->at : at_), position()};
  }

  [[nodiscard]] bool is_exhausted() const { return at_end_ && at_ == end_; }
  // Of the next row.
  [[nodiscard]] const char *position() const { return text_.data() + at_; }
  [[nodiscard]] std::uint64_t line() const { return line_; }

  // Writes text in the encoding of the source.
  void write_back(std::string_view text, Sink &sink);

private:
  struct Held {
    std::size_t at;
    std::uint64_t line;
    bool after_return;
  };

  void read_once();
  [[noreturn]] void fail_too_long() const;
  [[noreturn]] void fail(const std::string &why) const;

  Source &source_;
  Transcoder transcoder_;
  std::vector<char> storage_;
  std::string text_;
  std::size_t at_ = 0;
  std::size_t end_ = 0; // of the text, before its slack
  std::uint64_t line_ = 1;
  std::optional<Held> held_; // the first such row
  bool started_ = false;
  bool after_return_ = false;
  bool at_end_ = false;
  bool cut_short_ = false; // inside a UTF-16 character
};

} // namespace simdgray::cli
