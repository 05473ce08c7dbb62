// Turns UTF-16 into UTF-8 and back, and tells text from raw bytes.
#include "encoding.hpp"

#include <algorithm>
#include <bit>
#include <utility>

namespace simdgray::cli {
namespace {

void append_utf8(std::string &text, unsigned point) {
  if (point < 0x80) {
    text += static_cast<char>(point);
    return;
  }
  const unsigned following = point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  text += static_cast<char>(0xFF80U >> following | point >> (6 * following));
  for (unsigned i = following; i-- != 0;) {
    text += static_cast<char>(0x80 | (point >> (6 * i) & 0x3F));
  }
}

// Only for what append_utf8 wrote.
unsigned take_utf8(std::string_view &text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto ones = static_cast<std::size_t>(std::countl_one(lead));
  unsigned point = lead & 0x7FU >> ones;
  for (std::size_t i = 1; i < ones; ++i) {
    point = point << 6 | (static_cast<unsigned char>(text[i]) & 0x3FU);
  }
  text.remove_prefix(std::max<std::size_t>(ones, 1));
  return point;
}

} // namespace

void Transcoder::detect() {
  const auto [encoding, mark] = common::detect_encoding(pending_);
  encoding_ = encoding;
  mark_ = mark;
  pending_.erase(0, mark.size());
}

void Transcoder::decode(std::string_view bytes, std::string &text) {
  if (encoding_ == Encoding::bytes) {
    text += bytes;
    return;
  }
  pending_ += bytes;
  if (!encoding_) {
    // A live stream's first line may be shorter than a byte-order mark.
    if (pending_.size() < 4 && !(pending_.size() >= 2 && pending_.ends_with('\n'))) {
      return;
    }
    detect();
  }
  drain(text, false);
}

bool Transcoder::finish(std::string &text) {
  if (!encoding_) {
    detect();
  }
  drain(text, true);
  return pending_.empty();
}

void Transcoder::drain(std::string &text, bool at_end) {
  if (encoding_ != Encoding::utf16_le && encoding_ != Encoding::utf16_be) {
    text += pending_;
    pending_.clear();
    return;
  }
  const std::size_t high = encoding_ == Encoding::utf16_le ? 1 : 0;
  const auto unit_at = [&](std::size_t at) {
    return unsigned{static_cast<unsigned char>(pending_[at + high])} << 8 |
           static_cast<unsigned char>(pending_[at + 1 - high]);
  };
  std::size_t at = 0;
  for (; at + 2 <= pending_.size(); at += 2) {
    unsigned point = unit_at(at);
    if (point >> 10 == 0xD800 >> 10) {
      const bool followed = at + 4 <= pending_.size();
      if (!followed && !at_end) {
        break;
      }
      if (followed && unit_at(at + 2) >> 10 == 0xDC00 >> 10) {
        at += 2;
        point = 0x10000 + ((point & 0x3FF) << 10 | (unit_at(at) & 0x3FF));
      }
    }
    append_utf8(text, point);
  }
  pending_.erase(0, at);
}

std::string_view Transcoder::encode(std::string_view text) {
  encoded_.assign(mark_);
  mark_.clear();
  if (encoding_ != Encoding::utf16_le && encoding_ != Encoding::utf16_be) {
    return encoded_.empty() ? text : encoded_.append(text);
  }
  const auto put = [&](unsigned unit) {
    const bool low_first = encoding_ == Encoding::utf16_le;
    encoded_ += static_cast<char>(low_first ? unit : unit >> 8);
    encoded_ += static_cast<char>(low_first ? unit >> 8 : unit);
  };
  while (!text.empty()) {
    const unsigned point = take_utf8(text);
    if (point < 0x10000) {
      put(point);
    } else {
      put(0xD800 | (point - 0x10000) >> 10);
      put(0xDC00 | (point & 0x3FF));
    }
  }
  return encoded_;
}

// Lines of printable characters, with a digit. A sensor that stays among the printable codes has
// no line breaks, and one that sweeps through them passes the control characters too.
bool looks_like_text(std::string_view start) {
  Transcoder transcoder;
  std::string text;
  transcoder.decode(start.substr(0, 4096), text);
  const auto count = [&](auto kind) {
    return static_cast<std::size_t>(
        std::ranges::count_if(text, [&](char c) { return kind(static_cast<unsigned char>(c)); }));
  };
  const auto is_break = [](unsigned c) { return c == '\n' || c == '\r'; };
  return count([&](unsigned c) { return (c < ' ' && c != '\t' && !is_break(c)) || c == 0x7F; }) ==
             0 &&
         count([](unsigned c) { return c >= 0x80; }) <= text.size() / 4 &&
         count([](unsigned c) { return c >= '0' && c <= '9'; }) != 0 && count(is_break) != 0;
}

} // namespace simdgray::cli
