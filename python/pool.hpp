// Keeps the readers and writers of the latest schemas, since making one takes longer than a short
// call does. Each is lent to one call at a time, so threads never share one.
#pragma once

#include "binding.hpp"

#include <algorithm>
#include <memory>
#include <string>
#include <vector>

namespace simdgray::python {

// A reader or a writer, with what its columns are called in Python.
template <class Made>
struct Planned {
  Planned(std::string_view text, std::span<const simdgray_type> given_types)
      : schema(text), types(given_types.begin(), given_types.end()), made(make()),
        format(made.describe()) {
    if (!made) {
      // Through a format, which replaces a character that a quotation has cut in two.
      raise(std::string_view(made.problem()).starts_with("line ") ? PyExc_ValueError
                                                                  : PyExc_MemoryError,
            "%s", made.problem());
    }
    for (std::size_t i = 0; i < made.columns(); ++i) {
      names.emplace_back(made.name(i));
    }
  }

  // 0 without the statement.
  [[nodiscard]] std::size_t channels() const {
    return (format.flags & SIMDGRAY_CHANNELS) != 0 ? made.channels() : 0;
  }
  [[nodiscard]] std::size_t channels_of(std::size_t column) const {
    return made.per_scan(column) ? 0 : channels();
  }

  std::string schema;
  std::vector<simdgray_type> types; // of a writer's columns, unless they are its own
  Made made;
  simdgray_stream format;
  std::vector<nb::str> names;

private:
  [[nodiscard]] Made make() const {
    if (schema.find('\0') != std::string::npos) {
      throw nb::value_error("the schema has a null character in it");
    }
    if constexpr (std::is_same_v<Made, writer>) {
      return Made(schema, types);
    } else {
      return Made(schema);
    }
  }
};

// A lease is made and destroyed with the GIL held.
template <class Made>
class Lease {
public:
  explicit Lease(std::string_view schema, std::span<const simdgray_type> types = {}) {
    {
      const nb::ft_lock_guard guard(pool().mutex);
      auto &idle = pool().idle;
      const auto found = std::find_if(idle.rbegin(), idle.rend(), [&](const auto &each) {
        return each->schema == schema && std::ranges::equal(each->types, types);
      });
      if (found != idle.rend()) {
        planned_ = std::move(*found);
        idle.erase(std::next(found).base());
        return;
      }
    }
    planned_ = std::make_unique<Planned<Made>>(schema, types);
  }

  ~Lease() {
    const nb::ft_lock_guard guard(pool().mutex);
    auto &idle = pool().idle;
    if (idle.size() == most_idle) {
      idle.erase(idle.begin());
    }
    idle.push_back(std::move(planned_));
  }

  Lease(const Lease &) = delete;
  Lease &operator=(const Lease &) = delete;

  Planned<Made> *operator->() const { return planned_.get(); }
  Planned<Made> &operator*() const { return *planned_; }

private:
  static constexpr std::size_t most_idle = 32;

  struct Pool {
    Pool() { idle.reserve(most_idle); } // so that a destructor never allocates
    nb::ft_mutex mutex;
    std::vector<std::unique_ptr<Planned<Made>>> idle; // the latest is last
  };

  // The pool is never destroyed, as its names could not be released once the interpreter has gone.
  static Pool &pool() {
    static Pool *const made = new Pool;
    return *made;
  }

  std::unique_ptr<Planned<Made>> planned_;
};

} // namespace simdgray::python
