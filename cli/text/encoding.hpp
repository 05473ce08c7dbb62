// Text of any encoding as bytes in which ASCII stands for itself, and back without loss.
//
// UTF-8 and the legacy code pages are such bytes already: none of them uses a quote, a separator
// or a line break inside another character. UTF-16 is turned into UTF-8.
#pragma once

#include "io/buffer.hpp"
#include "io/streams.hpp"
#include "text_encoding.hpp"

namespace simdgray::cli {

class Transcoder {
public:
  // Appends what has arrived to `text`. False at the end of the input. Throws BadInput.
  bool read(ByteSource &input, Text &text);

  // Writes whole characters in the input's encoding. The first call restores the byte-order mark.
  void write(std::string_view text, ByteSink &output);

private:
  using Encoding = support::Encoding;

  void read_start(ByteSource &input);
  void decode_utf16(Text &text);

  bool has_begun_ = false;
  bool is_exhausted_ = false;
  Encoding encoding_ = Encoding::bytes;
  std::string_view mark_; // until it is written
  Text pending_;          // bytes that are read, and not yet decoded
  Buffer<char16_t> units_;
};

} // namespace simdgray::cli
