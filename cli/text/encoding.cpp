// Reads the byte-order mark, and turns UTF-16 into UTF-8 and back.
#include "encoding.hpp"

#include "containers.hpp"
#include "io/failure.hpp"

#include <utf8.h>

#include <bit>
#include <utility>

namespace simdgray::cli {
namespace {

bool read_more(ByteSource &input, Text &bytes) {
  char *const room = bytes.room_for(chunk_bytes);
  const std::size_t count = input.read({room, chunk_bytes});
  bytes.ends_at(room + count);
  return count != 0;
}

void swap_unless_native(std::span<char16_t> units, support::Encoding encoding) {
  if ((encoding == support::Encoding::utf16_be) != (std::endian::native == std::endian::big)) {
    for (char16_t &unit : units) {
      unit = static_cast<char16_t>(unit << 8 | unit >> 8);
    }
  }
}

// Tables are nearly all ASCII, which vectors copy a block at a time. convert(from, to) takes any
// other character, and moves both on.
template <class From, class To>
To *transcode(std::span<const From> text, To *to, auto convert) {
  constexpr std::ptrdiff_t block = 32;
  for (const From *from = text.data(), *const end = from + text.size(); from < end;) {
    const From *const stop = from + std::min(block, end - from);
    From units[block]; // a copy, so that the stores cannot alias it
    std::memcpy(units, from, sizeof units);
    std::make_unsigned_t<From> any = 0;
    for (std::ptrdiff_t i = 0; i < block; ++i) {
      any |= static_cast<std::make_unsigned_t<From>>(units[i]);
      to[i] = static_cast<To>(units[i]);
    }
    if (any < 0x80) {
      to += stop - std::exchange(from, stop);
    }
    while (from < stop) {
      convert(from, to);
    }
  }
  return to;
}

constexpr bool is_lead(char16_t unit) { return unit >> 10 == 0xD800 >> 10; }
constexpr bool is_trail(char16_t unit) { return unit >> 10 == 0xDC00 >> 10; }

} // namespace

void Transcoder::read_start(ByteSource &input) {
  // A live stream's first line may be shorter than the longest mark.
  while (!is_exhausted_ && pending_.size() < 4 && !pending_.view().ends_with('\n')) {
    is_exhausted_ = !read_more(input, pending_);
  }
  if (const support::Container *const found = support::find_container(pending_.view())) {
    throw BadInput(BadInput::no_line, "text was expected, but this is {}; {}", found->name,
                   found->to_text != nullptr ? found->to_text : found->to_bytes);
  }
  const support::TextStart start = support::encoding_of(pending_.view());
  if (start.encoding == Encoding::utf32) {
    throw BadInput(1, "this is UTF-32; save it as UTF-8 or UTF-16");
  }
  const bool has_zero = pending_.view().substr(0, 2).find('\0') != std::string_view::npos;
  if (has_zero) {
    throw BadInput(1,
                   "text was expected, but this has a zero byte; if it is UTF-16, save it with a "
                   "byte-order mark, or as UTF-8");
  }
  encoding_ = start.encoding;
  mark_ = start.byte_order_mark;
  pending_.drop_first(mark_.size());
}

bool Transcoder::read(ByteSource &input, Text &text) {
  if (!std::exchange(has_begun_, true)) {
    read_start(input);
  } else if (is_exhausted_) {
    if (!pending_.empty()) {
      throw BadInput(BadInput::no_line, "the text ends inside a UTF-16 character");
    }
    return false;
  } else {
    is_exhausted_ = !read_more(input, encoding_ == Encoding::bytes ? text : pending_);
  }
  if (encoding_ == Encoding::bytes) {
    text.append(pending_.view());
    pending_.clear();
  } else {
    decode_utf16(text);
  }
  return true;
}

// A field that was cut short may leave half of a surrogate pair, which must come out as it came in.
void Transcoder::decode_utf16(Text &text) {
  std::size_t count = pending_.size() / 2;
  std::memcpy(units_.reset(count), pending_.data(), 2 * count);
  swap_unless_native(units_, encoding_);
  count -= !is_exhausted_ && count != 0 && is_lead(units_[count - 1]) ? 1U : 0U;
  units_[count] = 0;
  pending_.drop_first(2 * count);
  text.ends_at(transcode<char16_t>({units_.data(), count}, text.room_for(3 * count),
                                   [](const char16_t *&from, char *&to) {
                                     const bool is_pair = is_lead(from[0]) && is_trail(from[1]);
                                     to = is_pair ? utf8::unchecked::utf16to8(from, from + 2, to)
                                                  : utf8::unchecked::append(*from, to);
                                     from += is_pair ? 2 : 1;
                                   }));
}

void Transcoder::write(std::string_view text, ByteSink &output) {
  if (text.empty()) {
    return;
  }
  output.write(std::exchange(mark_, ""));
  if (encoding_ == Encoding::bytes) {
    output.write(text);
    return;
  }
  units_.ends_at(
      transcode<char>(text, units_.reset(text.size()), [](const char *&from, char16_t *&to) {
        const char *const first = from;
        utf8::unchecked::next(from);
        to = utf8::unchecked::utf8to16(first, from, to);
      }));
  swap_unless_native(units_, encoding_);
  output.write({reinterpret_cast<const char *>(units_.data()), 2 * units_.size()});
}

} // namespace simdgray::cli
