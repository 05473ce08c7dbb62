// Keeps the unfinished row between reads, within the limit on its length.
#include "row_reader.hpp"

#include "common/containers.hpp"
#include "io/failure.hpp"
#include "io/messages.hpp"

#include <algorithm>
#include <utility>

namespace simdgray::cli {

bool RowReader::fill() {
  text_.resize(end_);
  const std::size_t dropped = held_ ? std::exchange(held_->at, 0) : at_;
  text_.erase(0, dropped);
  at_ -= dropped;
  const auto unfinished = [&] { return text_.size() - at_; };
  if (unfinished() > longest_record) {
    fail_too_long();
  }
  if (cut_short_) {
    fail("the text ends inside a UTF-16 character");
  }
  if (at_end_) {
    if (unfinished() != 0) {
      fail("a quote is never closed");
    }
    return false;
  }
  // An unfinished row is scanned again from its start. A long one waits for a line break or, since
  // quotes can hide those, until it has doubled. That keeps the time linear.
  const std::size_t begun = unfinished();
  const bool is_long = begun > 4096;
  const bool must_double = begun > chunk_bytes / 2 && text_.find_first_of("\r\n", at_) != npos;
  for (bool enough = false; !enough;) {
    const std::size_t before = text_.size();
    read_once();
    enough =
        !is_long || at_end_ || cut_short_ || unfinished() > longest_record ||
        (must_double ? unfinished() >= 2 * begun : text_.find_first_of("\r\n", before) != npos);
  }
  end_ = text_.size();
  text_.resize(end_ + slack);
  return true;
}

void RowReader::read_once() {
  const std::span room = room_in_page(storage_, chunk_bytes, 2048); // far from the text's start
  const std::string_view bytes(room.data(), source_.read(room));
  if (!std::exchange(started_, true)) {
    if (const common::Container *const found = common::find_container(bytes)) {
      throw Failure(source_.name() + ": text was expected, but this is " + found->name + "; " +
                    (found->to_text != nullptr ? found->to_text : found->to_bytes));
    }
  }
  transcoder_.decode(bytes, text_);
  cut_short_ = bytes.empty() && !transcoder_.finish(text_);
  at_end_ = bytes.empty() && !cut_short_;
  if (transcoder_.is_utf32()) {
    fail("this is UTF-32; save it as UTF-8 or UTF-16");
  }
}

// In pieces, to bound the memory. They end between two characters.
void RowReader::write_back(std::string_view text, Sink &sink) {
  while (!text.empty()) {
    std::size_t length = std::min(text.size(), 2 * chunk_bytes);
    while (length < text.size() && (text[length] & 0xC0) == 0x80) {
      ++length;
    }
    sink.write(transcoder_.encode(text.substr(0, length)));
    text.remove_prefix(length);
  }
}

void RowReader::fail_too_long() const {
  fail(std::string("the line is longer than the limit of ") + longest_record_text +
       ", or a quote is never closed");
}

void RowReader::fail(const std::string &why) const {
  throw Failure(place(source_.name(), line_) + why);
}

} // namespace simdgray::cli
