// A growing array that a loop writes first, and sizes afterwards.
#pragma once

#include <algorithm>
#include <cstring>
#include <span>
#include <string_view>
#include <vector>

namespace simdgray::cli {

// Loops load and store whole words and vectors. So this many bytes after any text, and after any
// column, may be read, and so many after the room that was asked for may be written.
constexpr std::size_t slack = 64;

template <class T>
class Buffer {
public:
  // Where to write up to `count` more items, before calling `ends_at`.
  T *room_for(std::size_t count) {
    if (count + slack > storage_.size() - size_) [[unlikely]] {
      storage_.resize(std::max(size_ + count + slack, storage_.size() + storage_.size() / 2));
    }
    return storage_.data() + size_;
  }
  void ends_at(const T *end) { size_ = static_cast<std::size_t>(end - storage_.data()); }

  // The items' values are unspecified.
  T *reset(std::size_t count) {
    clear();
    ends_at(room_for(count) + count);
    return data();
  }
  void clear() { size_ = 0; }
  void truncate(std::size_t count) { size_ = count; }
  void drop_first(std::size_t count) { ends_at(std::copy(data() + count, end(), data())); }
  void append(std::span<const T> items) {
    ends_at(std::ranges::copy(items, room_for(items.size())).out);
  }
  void push_back(const T &item) { append({&item, 1}); }

  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] bool empty() const { return size_ == 0; }
  T *data() { return storage_.data(); }
  [[nodiscard]] const T *data() const { return storage_.data(); }
  T *begin() { return data(); }
  T *end() { return data() + size_; }
  [[nodiscard]] const T *begin() const { return data(); }
  [[nodiscard]] const T *end() const { return data() + size_; }
  T &operator[](std::size_t index) { return storage_[index]; }
  const T &operator[](std::size_t index) const { return storage_[index]; }

private:
  std::vector<T> storage_ = std::vector<T>(slack);
  std::size_t size_ = 0;
};

class Text : public Buffer<char> {
public:
  void append(std::string_view text) { Buffer::append(text); }
  [[nodiscard]] std::string_view view() const { return {data(), size()}; }
};

// Copies text that has its slack. Most is short, and a copy of a fixed size needs no branch on how
// short.
inline char *copy_text(char *to, const char *from, std::size_t size) {
  constexpr std::size_t at_once = slack / 2;
  if (size <= at_once) [[likely]] {
    std::memcpy(to, from, at_once);
  } else {
    std::memcpy(to, from, size);
  }
  return to + size;
}

} // namespace simdgray::cli
