// The summary of faults by kind, and their list as CSV.
#include "fault_log.hpp"

#include "io/messages.hpp"

#include <simdgray/simdgray.h>

#include <bit>

namespace simdgray::cli {
namespace {

const char *name_of_kind(std::size_t kind) {
  constexpr const char *own[] = {"number", "doubt", "cut"};
  return kind < library_faults ? support::fault_names[kind] : own[kind - library_faults];
}

// The columns of a text are converted one after another, so their faults do not come in its order.
std::pair<std::uint64_t, std::uint64_t> order_of(const Location &place) {
  return {place.line, place.column};
}

} // namespace

FaultLog::FaultLog(std::string input_name, ByteSink *list, std::vector<Heading> headings,
                   bool keep_going)
    : input_name_(std::move(input_name)), list_(list), headings_(std::move(headings)),
      keep_going_(keep_going) {
  for (const Heading &heading : headings_) {
    (text_ += heading.name) += ',';
  }
  text_ += "faults\n";
  explain(SIMDGRAY_FAULT_MISSING, "no record had yet passed a column's from");
}

void FaultLog::add(unsigned kinds, const Location &place) {
  // A gap flags each channel of its scan, but is one place.
  const bool is_later_channel = place.channel != Location::unknown && place.channel != 0;
  for (unsigned rest = is_later_channel ? kinds & ~unsigned{SIMDGRAY_FAULT_GAP} : kinds; rest != 0;
       rest &= rest - 1) {
    Tally &tally = tallies_[static_cast<std::size_t>(std::countr_zero(rest))];
    if (tally.count++ == 0 || order_of(place) < order_of(tally.first)) {
      tally.first = place;
    }
  }
  if (list_ != nullptr) {
    entries_.push_back({kinds, place, entries_.size()});
  }
  if (constexpr std::size_t most_held = 16384; entries_.size() == most_held) {
    flush();
  }
}

void FaultLog::go_past(unsigned kind, const Location &place, std::string_view why) {
  if (!keep_going_) {
    throw BadInput(place.line != Location::unknown ? place.line : BadInput::no_line, "{}", why);
  }
  const Tally &tally = tallies_[static_cast<std::size_t>(std::countr_zero(kind))];
  if (tally.count == 0 || order_of(place) < order_of(tally.first)) {
    explain(kind, std::string(why));
  }
  add(kind, place);
}

void FaultLog::warn(std::uint64_t at, std::string_view why) const {
  report(located(input_name_, at, fmt::format("warning: {}", why)));
}

void FaultLog::explain(unsigned kind, std::string meaning) {
  tallies_[static_cast<std::size_t>(std::countr_zero(kind))].meaning = std::move(meaning);
}

void FaultLog::flush() {
  std::ranges::sort(entries_, {}, [](const Entry &entry) {
    return std::pair(order_of(entry.place), entry.number);
  });
  for (const auto &[kinds, place, number] : entries_) {
    for (const Heading &heading : headings_) {
      text_ += place.*heading.part != Location::unknown
                   ? fmt::format_int(place.*heading.part).c_str()
                   : "";
      text_ += ',';
    }
    for (unsigned rest = kinds; rest != 0; rest &= rest - 1) {
      text_ += name_of_kind(static_cast<std::size_t>(std::countr_zero(rest)));
      text_ += std::has_single_bit(rest) ? '\n' : ' ';
    }
  }
  entries_.clear();
  try {
    if (list_ != nullptr) {
      list_->write(text_);
    }
  } catch (const ClosedPipe &) {
    list_ = nullptr; // its reader has seen enough, but the conversion is still wanted
  }
  text_.clear();
}

std::string FaultLog::words_for(const Location &place) {
  const auto part = [](const char *name, std::uint64_t value) {
    return value != Location::unknown ? fmt::format(", {} {}", name, value) : "";
  };
  if (place.line == Location::unknown && place.offset != Location::unknown) {
    return fmt::format("record {} (offset {})", place.record, place.offset);
  }
  return (place.line != Location::unknown ? fmt::format("line {}", place.line)
                                          : fmt::format("row {}", place.row)) +
         part("column", place.column) + part("channel", place.channel);
}

unsigned FaultLog::sum_up() {
  unsigned kinds = 0;
  for (std::size_t kind = 0; kind < tallies_.size(); ++kind) {
    if (const auto &[count, first, meaning] = tallies_[kind]; count != 0) {
      report(fmt::format("{}: {} {} {} at {}{}{}", input_name_, count, name_of_kind(kind),
                         count == 1 ? "fault," : "faults, the first", words_for(first),
                         meaning.empty() ? "" : "; ", meaning));
      kinds |= 1U << kind;
    }
  }
  return kinds;
}

} // namespace simdgray::cli
