// The one account of what may be wrong in the output: flagged records, and whatever --keep-going
// went past. It sums them up on standard error, and lists each for --faults.
#pragma once

#include "fault_names.hpp"
#include "io/buffer.hpp"
#include "io/failure.hpp"
#include "io/streams.hpp"

#include <array>
#include <optional>

namespace simdgray::cli {

// The program's own kinds of fault come after the library's.
constexpr std::size_t library_faults = std::size(support::fault_names);
constexpr unsigned fault_number = 1U << library_faults; // a cell that is no number
constexpr unsigned fault_doubt = fault_number << 1;     // a line that may have come out wrong
constexpr unsigned fault_cut = fault_doubt << 1;        // input that is cut short

// Where a fault is. Rows, channels, records and offsets count from 0, and the others from 1.
struct Location {
  static constexpr std::uint64_t unknown = UINT64_MAX;

  std::uint64_t row = unknown;
  std::uint64_t channel = unknown;
  std::uint64_t record = unknown;
  std::uint64_t offset = unknown;
  std::uint64_t line = unknown;
  std::uint64_t column = unknown;
};

class FaultLog {
public:
  struct Heading {
    const char *name;
    std::uint64_t Location::*part;
  };
  static constexpr Heading row{"row", &Location::row};
  static constexpr Heading channel{"channel", &Location::channel};
  static constexpr Heading record{"record", &Location::record};
  static constexpr Heading offset{"offset", &Location::offset};
  static constexpr Heading line{"line", &Location::line};
  static constexpr Heading column{"column", &Location::column};

  // `list` may be null.
  FaultLog(std::string input_name, ByteSink *list, std::vector<Heading> headings, bool keep_going);

  void add(unsigned kinds, const Location &place);

  // For one of the program's own kinds. With --keep-going it is added, and else thrown as BadInput.
  void go_past(unsigned kind, const Location &place, std::string_view why);
  void doubt(std::uint64_t at, std::string_view why) { go_past(fault_doubt, {.line = at}, why); }

  // For something that is right, but may surprise.
  void warn(std::uint64_t at, std::string_view why) const;

  // Ends the summary's line about a kind.
  void explain(unsigned kind, std::string meaning);

  [[nodiscard]] bool has_list() const { return list_ != nullptr; }
  [[nodiscard]] bool keeps_going() const { return keep_going_; }

  // For the end of a batch.
  void flush();
  // Returns the bits of all kinds that were added.
  unsigned sum_up();

private:
  struct Tally {
    std::uint64_t count = 0;
    Location first;
    std::string meaning;
  };
  struct Entry {
    unsigned kinds;
    Location place;
    std::size_t number; // in the order in which they were added
  };

  [[nodiscard]] static std::string words_for(const Location &place);

  std::string input_name_;
  ByteSink *list_;
  std::vector<Heading> headings_;
  bool keep_going_;
  std::array<Tally, library_faults + 3> tallies_;
  std::vector<Entry> entries_; // of this batch, for the list
  std::string text_;
};

} // namespace simdgray::cli
