// Each line becomes a little-endian record of whole bytes, and the schema is rewritten to match.
#include "record_lines.hpp"

#include "io/failure.hpp"
#include "io/messages.hpp"
#include "text/column_names.hpp"
#include "text/dialect.hpp"

#include <algorithm>
#include <utility>

namespace simdgray::cli {

RecordLines::RecordLines(std::string schema, Format format, Source &source)
    : schema_(std::move(schema)), format_(format), name_(source.name()), reader_(source) {
  std::string rewritten;
  for (std::size_t at = 0; at < schema_.size();) {
    std::size_t end = std::min(schema_.find_first_of(";#\r\n", at), schema_.size());
    rewritten += rewrite(schema_.substr(at, end - at)) + "\n";
    at = 1 +
         (schema_[end] == '#' ? std::min(schema_.find_first_of("\r\n", end), schema_.size()) : end);
  }
  schema_ = rewritten;
}

std::string RecordLines::rewrite(std::string statement) {
  // A sound statement has nothing beyond ASCII but no-break spaces and a byte-order mark.
  std::ranges::replace_if(statement, [](unsigned char c) { return c >= 0x80; }, ' ');
  const Cells words = RowScanner(blanks).split(statement);
  const auto is = [&](std::size_t i, std::string_view word) {
    return i < words.size() && same_ascii_letters(words[i], word);
  };
  if (!is(0, "record")) {
    return is(0, "frame") ? "" : statement;
  }
  const bool reversed = is(3, "reversed-bits") || is(4, "reversed-bits");
  record_bits_ = static_cast<std::size_t>(parse_number(words[1], {}).number.magnitude) *
                 (is(2, "bits") || is(2, "bit") ? 1 : 8);
  if (reversed && record_bits_ % 8 != 0) {
    throw BadUsage("reversed-bits mirrors whole bytes, which a number of " +
                   std::to_string(record_bits_) + " bits does not have");
  }
  return "record " + std::to_string((record_bits_ + 7) / 8) +
         (reversed ? " byte reversed-bits" : " byte");
}

bool RecordLines::next() {
  if (bad_line_) {
    std::rethrow_exception(bad_line_);
  }
  if (!more_rows_ && !reader_.fill()) {
    return false;
  }
  bytes_.clear();
  lines_.clear();
  const RowScanner scanner("");
  Row row;
  try {
    for (; (more_rows_ = reader_.peek(scanner, row)) && bytes_.size() < chunk_bytes;
         reader_.consume(row)) {
      if (DialectFinder::matters(row.text)) {
        passed_over_.add_remark_in(row.text, reader_.line());
        add(number_in(Dialect::list_cell(row.text)));
      } else {
        passed_over_.add_row(row.text, reader_.line(), false);
      }
    }
  } catch (const Failure &) {
    bad_line_ = std::current_exception();
  }
  return true;
}

void RecordLines::add(std::string_view text) {
  std::string digits(text);
  std::erase(digits, ' '); // between the bytes of a dump
  const Parsed parsed = parse_number(digits, {.format = format_});
  const auto fail = [&](const std::string &why) {
    throw Failure(place(name_, reader_.line()) + excerpt(text) + " " + why);
  };
  if (parsed.problem == Problem::not_a_number || parsed.number.negative ||
      (parsed.radix != 2 && parsed.radix != 16)) {
    fail(format_ == Format::hex ? "is not a hexadecimal number" : "is not a binary number");
  }
  std::vector<std::uint64_t> limbs = limbs_of(parsed);
  limbs.resize(std::max(limbs.size(), record_bits_ / 64 + 1));
  for (std::size_t i = record_bits_ / 64; i < limbs.size(); ++i) {
    if (limbs[i] >> (i == record_bits_ / 64 ? record_bits_ % 64 : 0) != 0) {
      fail("is too large for a record of " + std::to_string(record_bits_) + " bits");
    }
  }
  for (std::size_t bit = 0; bit < record_bits_; bit += 8) {
    bytes_ += static_cast<char>(limbs[bit / 64] >> (bit % 64));
  }
  lines_.push_back(reader_.line());
}

} // namespace simdgray::cli
