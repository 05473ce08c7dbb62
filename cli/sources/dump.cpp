// Turns lines of hexadecimal text into bytes, and refuses those that begin with an offset.
#include "dump.hpp"

#include "io/messages.hpp"
#include "text/looks.hpp"

#include <charconv>

namespace simdgray::cli {
namespace {

constexpr bool is_between_bytes(char c) { return is_blank(c) || c == ':' || c == ','; }

Cells words_of(std::string_view line) {
  Cells words;
  for (auto at = line.begin();
       (at = std::find_if_not(at, line.end(), is_between_bytes)) != line.end();) {
    const auto first = std::exchange(at, std::find_if(at, line.end(), is_between_bytes));
    words.emplace_back(first, at);
  }
  return words;
}

bool has_prefix(std::string_view word) {
  return word.size() > 2 && word[0] == '0' && ascii_lower(word[1]) == 'x';
}

// A byte may be written with one digit.
std::size_t width_of(std::string_view word) {
  return std::max<std::size_t>(word.size() - (has_prefix(word) ? 2 : 0), 2);
}

// A dump's words are equally wide, but for what is left at the end. An offset or a time before them
// stands out by its width, or by a gap after it that is unlike the next.
bool begins_with_offset(const Cells &words) {
  if (words.size() < 2) {
    return false;
  }
  const auto gap_after = [&](std::size_t i) {
    return std::string_view(words[i].data() + words[i].size(), words[i + 1].data());
  };
  const std::size_t width = width_of(words[0]);
  const bool is_remainder = words.size() == 2 && width_of(words[1]) < width && gap_after(0) == " ";
  if (width_of(words[1]) != width) {
    return !is_remainder || width % 2 != 0;
  }
  // The colons of a time, or the one after an offset, end where the bytes begin.
  std::size_t colons = 0;
  while (colons + 1 < words.size() && gap_after(colons) == ":") {
    ++colons;
  }
  const bool goes_on = colons + 2 < words.size() && gap_after(colons + 1) == ":";
  return (colons != 0 && colons + 1 < words.size() && !goes_on) ||
         (gap_after(0).size() > 1 && gap_after(0).starts_with(':')) ||
         (width > 2 && words.size() > 2 && gap_after(0) != gap_after(1));
}

std::optional<std::uint64_t> hexadecimal(std::string_view digits) {
  std::uint64_t value = 0;
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
  return error == std::errc() && end == digits.data() + digits.size() ? std::optional(value)
                                                                      : std::nullopt;
}

// Compilers make vector code of this loop.
void classify(const char *__restrict text, std::size_t size, char *__restrict patterns,
              char *__restrict pairs) {
  const auto nibble = [](std::uint8_t c) { return std::uint8_t((c & 15) + (c > '9' ? 9 : 0)); };
  for (std::size_t i = 0; i < size; ++i) {
    const auto c = static_cast<std::uint8_t>(text[i]);
    const auto next = static_cast<std::uint8_t>(text[i + 1]);
    const bool is_hex = (std::uint8_t(c - '0') < 10) | (std::uint8_t((c | 0x20) - 'a') < 6);
    const bool is_digit_of_byte = is_hex & (std::uint8_t(next | 0x20) != 'x');
    patterns[i] = static_cast<char>(is_digit_of_byte ? '0' : c);
    pairs[i] = static_cast<char>(nibble(c) << 4 | nibble(next));
  }
}

} // namespace

// Also makes the line the pattern for the next, unless some byte of it has only one digit.
char *DumpSource::parse_line(const Row &row, char *to) {
  const std::uint64_t line = rows_.first_line + row.line;
  const Cells words = words_of(number_in(content_of(rows_.at(row))));
  // An offset that looks like the bytes after it still counts those before it.
  const bool counts_bytes = !words.empty() && next_offset_ && hexadecimal(words[0]) == next_offset_;
  if (counts_bytes || begins_with_offset(words)) {
    throw BadInput(line,
                   "this begins with an offset or a time stamp; dump the bytes alone, as xxd -p "
                   "or od -An -v -tx1 does");
  }
  places_.clear();
  bool has_pairs = true;
  char *const first = to;
  for (std::string_view word : words) {
    const bool is_one_byte = has_prefix(word) || word.size() == 1;
    const std::string_view digits = word.substr(has_prefix(word) ? 2 : 0);
    const Span span = rows_.span_of(digits);
    if (patterns_.view().substr(span.begin, digits.size()).find_first_not_of('0') != npos ||
        (is_one_byte ? digits.size() > 2 : digits.size() % 2 != 0)) {
      throw BadInput(line, "{} is neither a hexadecimal byte nor pairs of such digits",
                     excerpt(word));
    }
    has_pairs = has_pairs && digits.size() != 1;
    for (std::uint32_t at = span.begin; at < span.end; at += 2) {
      *to++ = digits.size() == 1 ? static_cast<char>(pairs_[at] >> 4 & 15) : pairs_[at];
      places_.push_back(at - row.begin);
    }
  }
  const bool is_first = offset_ == 0 && first == bytes_.data();
  next_offset_.reset();
  if (is_first && words.size() > 1 && words[0].size() > 2 && hexadecimal(words[0]) == 0) {
    next_offset_ = static_cast<std::size_t>(to - first) - words[0].size() / 2;
  }
  pattern_.clear();
  if (has_pairs && !next_offset_) {
    pattern_.append(patterns_.view().substr(row.begin, row.end - row.begin));
  }
  return to;
}

// Of the line's bytes, if it is like the pattern or like its first bytes; else none.
inline std::span<const std::uint32_t> DumpSource::places_in(const Row &row) const {
  const std::size_t length = row.end - row.begin;
  if (length < 2 || length > pattern_.size() ||
      std::memcmp(&patterns_[row.begin], pattern_.data(), length) != 0) {
    return {};
  }
  if (length == pattern_.size()) {
    return places_;
  }
  const auto *const last = std::ranges::lower_bound(places_, length - 2);
  return {places_.begin(),
          last != places_.end() && *last == length - 2 ? last + 1 : places_.begin()};
}

void DumpSource::decode_block() {
  const std::size_t size = rows_.text.size();
  classify(rows_.text.data(), size, patterns_.reset(size), pairs_.reset(size));
  char *const first = bytes_.room_for(size);
  char *to = first;
  Series::LineEnd *ends = line_ends_.room_for(rows_.rows.size());
  try {
    for (const Row &row : rows_.rows) {
      if (const std::span places = places_in(row); !places.empty()) [[likely]] {
        const char *const pairs = &pairs_[row.begin];
        for (const std::uint32_t place : places) {
          *to++ = pairs[place];
        }
      } else if (matters(rows_.at(row))) {
        to = parse_line(row, to);
      } else {
        continue;
      }
      *ends++ = {static_cast<std::uint32_t>(to - first), row.line};
    }
  } catch (const BadInput &) {
    error_ = std::current_exception();
  }
  bytes_.ends_at(to);
  line_ends_.ends_at(ends);
}

void DumpSource::fill(Batch &batch) {
  offset_ += bytes_.size();
  bytes_.clear();
  line_ends_.clear();
  rows_.first_line = cursor_.line;
  const std::size_t most_rows =
      std::max<std::size_t>(most_bytes_ / std::max<std::size_t>(places_.size(), 1), 1);
  batch.is_last = !text_.wait_for(cursor_, Syntax::lines(), most_rows, rows_);
  if (!batch.is_last) {
    has_text_ = true;
    decode_block();
  } else if (has_text_ && offset_ == 0) {
    throw BadInput(BadInput::no_line, "there is no byte, because all lines are comments or blank");
  }
  batch.text = &rows_;
  batch.error = error_;
  batch.series = {
      {.columns = {{.data = bytes_.data()}}, .rows = bytes_.size(), .line_ends = line_ends_}};
}

} // namespace simdgray::cli
