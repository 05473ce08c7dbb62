// Columns that grow with the rows that are read into them.
#pragma once

#include "pool.hpp"

namespace simdgray::python {

// Its memory is its own, not NumPy's: an array cannot grow without being copied or zeroed, while
// realloc moves a large block by its pages. So all but `take` works without the GIL.
class Table {
public:
  // `expected_bytes` is how many are likely to be read into it, or 0 if that is unknown.
  Table(Planned<reader> &planned, bool keeps_faults, std::size_t expected_bytes);

  // These throw std::bad_alloc. The second returns the datagrams that are cut short.
  void read(std::string_view bytes);
  faults read_frames(std::string_view bytes, std::span<const std::size_t> lengths);

  void expect(std::size_t bytes) { expected_bytes_ = bytes; }

  // So many bytes need no more room than may go unused.
  [[nodiscard]] std::size_t spare_bytes() const;

  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] const Flagged &flagged() const { return flagged_; }
  [[nodiscard]] bool keeps_faults() const { return keeps_faults_; }

  // The columns as a dict, with the faults if it keeps them. That uses the table up.
  nb::object take();

private:
  struct Free {
    void operator()(char *memory) const { std::free(memory); }
  };
  struct Storage {
    std::unique_ptr<char, Free> memory;
    std::size_t bytes = 0;

    void resize(std::size_t size);
  };

  [[nodiscard]] std::size_t bytes_of(std::size_t column, std::size_t rows) const;
  [[nodiscard]] bool is_sampling() const;
  [[nodiscard]] std::size_t rows_to_come() const;
  void add(std::size_t bytes, std::size_t most_rows, auto read);

  Planned<reader> &planned_;
  bool keeps_faults_;
  std::size_t expected_bytes_;
  std::size_t row_bytes_ = 0;
  std::vector<Storage> columns_;
  std::vector<void *> outputs_;
  Storage faults_; // of all rows if it keeps them, and else of the latest call's
  std::size_t rows_ = 0;
  std::size_t room_ = 0;
  std::size_t bytes_read_ = 0;
  Flagged flagged_;
};

} // namespace simdgray::python
