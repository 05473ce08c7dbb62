// Text of any encoding as bytes in which ASCII stands for itself, and back without loss.
//
// UTF-8 and the legacy code pages are such bytes already: none of them uses a quote, a separator
// or a line break inside another character. UTF-16 is turned into UTF-8 here rather than by iconv,
// which would refuse the unpaired surrogates that truncated fields leave behind.
#pragma once

#include "common/text_encoding.hpp"

#include <optional>
#include <string>
#include <string_view>

namespace simdgray::cli {

class Transcoder {
public:
  // Appends to `text`, and keeps back an incomplete character. The first bytes set the encoding.
  void decode(std::string_view bytes, std::string &text);
  // Appends what was kept back. False if the input ends inside a UTF-16 unit.
  bool finish(std::string &text);

  // Whole characters in the input's encoding; the first call restores the byte-order mark.
  std::string_view encode(std::string_view text);

  [[nodiscard]] bool is_utf32() const { return encoding_ == Encoding::utf32; }

private:
  using Encoding = common::Encoding;

  void detect();
  void drain(std::string &text, bool at_end);

  std::optional<Encoding> encoding_; // none until the first bytes have come
  std::string pending_;
  std::string mark_;
  std::string encoded_;
};

// For the first bytes of a file.
bool looks_like_text(std::string_view start);

} // namespace simdgray::cli
