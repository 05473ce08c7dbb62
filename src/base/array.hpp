// An array on the heap. std::vector would tie C programs to the C++ runtime, and cannot fail
// quietly.
#pragma once

#include <algorithm>
#include <cstdlib>
#include <memory>
#include <new>
#include <span>

namespace simdgray {

// The items begin as zero bytes, and are never destroyed. An array is false, and empty, if there
// was no memory for it.
template <class T>
class Array {
public:
  Array() = default;
  explicit Array(std::size_t count)
      // NOLINTNEXTLINE(bugprone-sizeof-expression): the items may be pointers
      : items_(static_cast<T *>(std::calloc(count != 0 ? count : 1, sizeof(T)))),
        size_(items_ ? count : 0) {}

  // False, with no change, if there is no memory. New items are not zeroed.
  [[nodiscard]] bool resize(std::size_t count) {
    void *const moved = std::realloc(static_cast<void *>(data()), count * sizeof(T));
    if (moved != nullptr) {
      // NOLINTNEXTLINE(bugprone-unused-return-value): realloc has freed it
      static_cast<void>(items_.release());
      items_.reset(static_cast<T *>(moved));
      size_ = count;
    }
    return moved != nullptr;
  }

  explicit operator bool() const { return items_ != nullptr; }
  [[nodiscard]] T *data() const { return items_.get(); }
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] T *begin() const { return data(); }
  [[nodiscard]] T *end() const { return data() + size_; }
  T &operator[](std::size_t index) const { return data()[index]; }

private:
  struct Free {
    void operator()(T *items) const { std::free(items); }
  };

  std::unique_ptr<T, Free> items_;
  std::size_t size_ = 0;
};

// So many objects on the heap, all made from the same arguments. It is false if there was no memory
// for them, or if one of them is false.
template <class T>
class Objects {
public:
  explicit Objects(std::size_t count, const auto &...arguments) : items_(count) {
    for (T &item : items_) {
      new (&item) T(arguments...);
    }
  }
  ~Objects() { std::ranges::destroy(items_); }
  Objects(const Objects &) = delete;
  Objects &operator=(const Objects &) = delete;

  explicit operator bool() const {
    return items_ && std::ranges::all_of(items_, [](const T &item) { return bool(item); });
  }
  [[nodiscard]] std::span<T> all() const { return items_; }
  T &operator[](std::size_t index) const { return items_[index]; }

private:
  Array<T> items_;
};

} // namespace simdgray
