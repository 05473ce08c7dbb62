// Double buffering for output that bypasses the caches.
//
// Streaming stores need whole, aligned cache lines. A loop that drops records, or whose stores
// overlap, cannot give those. So it fills one buffer while the lines of the other are stored.
#pragma once

#include "backends.hpp"

#include <algorithm>
#include <cstring>
#include <utility>

namespace simdgray::run {

class StreamBuffer {
public:
  StreamBuffer() = default;
  // Each buffer needs a free cache line before it.
  StreamBuffer(Byte *destination, Byte *first, Byte *second)
      : to_(destination), filling_(first), other_(second), end_(second) {}

  [[nodiscard]] Byte *data() const { return filling_; }

  // Puts the bytes that filled no line last time just before data(). This must be called once
  // before each `take`, and is apart from it so that its load need not wait for recent stores.
  void carry_over() { std::memcpy(filling_ - cache_line, end_ - cache_line, cache_line); }

  // Takes so many bytes of data(), and changes to the other buffer. The lines that it returns must
  // be stored before the next call.
  Backlog take(std::size_t bytes) {
    end_ = filling_ + bytes;
    const Byte *from = filling_ - waiting_;
    const auto left = [&] { return static_cast<std::size_t>(end_ - from); };
    if (const std::size_t head = (0 - reinterpret_cast<std::uintptr_t>(to_)) % cache_line)
        [[unlikely]] {
      const std::size_t copied = std::min(head, left());
      to_ = std::copy_n(std::exchange(from, from + copied), copied, to_);
    }
    waiting_ = left() % cache_line;
    std::swap(filling_, other_);
    return {from, end_ - waiting_, std::exchange(to_, to_ + (left() - waiting_))};
  }

  // Stores the bytes that fill no line.
  void finish() const { std::memcpy(to_, end_ - waiting_, waiting_); }

private:
  Byte *to_ = nullptr;
  Byte *filling_ = nullptr;
  Byte *other_ = nullptr;
  const Byte *end_ = nullptr; // of the bytes that were taken last
  std::size_t waiting_ = 0;
};

} // namespace simdgray::run
