// A plan: the steps that each strip of records goes through. Plain data, the same for all backends.
#pragma once

#include "stages.hpp"

#include <simdgray/simdgray.h>

#include <type_traits>

namespace simdgray::kernels {

// A stage may work on as many records as fill whole groups, so every buffer has room for those.
constexpr std::size_t group = 64;

static constexpr std::size_t whole_groups(std::size_t count) { return count / group * group; }
static constexpr std::size_t padded(std::size_t count) { return whole_groups(count + group - 1); }

// A backend has a kernel for each variant of each stage, in the order of the list.
template <class Wanted, class... Stages>
consteval unsigned kernels_before(StageList<Stages...> /*list*/) {
  unsigned count = 0;
  bool found = false;
  ((found = found || std::is_same_v<Stages, Wanted>, count += found ? 0 : Stages::Variant::count),
   ...);
  return count;
}
constexpr unsigned kernel_count = kernels_before<void>(AllStages());

template <class Stage>
static constexpr std::uint16_t kernel_number(typename Stage::Variant variant) {
  return static_cast<std::uint16_t>(kernels_before<Stage>(AllStages()) + variant.number);
}

// What a step has an item for.
enum class Each : Byte { record, row, source, end };

struct Step {
  std::uint16_t kernel;
  Place in;
  Place out;
  Each each;
  Byte column;      // that Place::column stands for
  Byte value_bytes; // of that column
  bool delivers;    // the column is whole after this step
  // A shortcut does the work of so many steps after it, on the backends that have its kernel.
  Byte stands_for;
  alignas(std::uint64_t) Byte constants[sizeof(LookUp)]; // the stage's struct
};

// Wider records are not read by vectors.
constexpr std::size_t widest_gathered = 16;

// In the order of their bits.
enum class Fault : Byte { status, parity, range, jump, missing, end };
constexpr unsigned fault_kinds = static_cast<unsigned>(Fault::end);

struct FaultRows {
  MarkRow of[fault_kinds];
};

struct Plan {
  const Step *steps = nullptr;
  std::size_t step_count = 0;
  std::uint64_t record_bits = 0;
  unsigned overhang = 0;     // bytes that the steps may read past a group of records
  unsigned spill = 0;        // rows that they may write past a group of a column
  unsigned strip_places = 0; // which is the bytes of scratch memory for each record
  unsigned column_count = 0;
  Byte value_bytes = 0; // of the widest column
  Byte mark_rows = 0;
  FaultRows faults = {};
  bool can_fault = false;
  bool encodes = false;       // the column is read, and the records are rewritten
  bool carries_state = false; // a row depends on those before it
  // The first steps, which find the rows. None if every record is one.
  std::size_t keeping_steps = 0;
};

// How many bytes ahead stages prefetch from the second-level cache; from memory it is more.
constexpr std::size_t near_ahead = 512;

// What a stream carries from strip to strip.
struct State {
  simdgray_tracker *trackers;
  Byte *memory;
};

// The header that all records share or, if that is null, a row of each header word with an item for
// each record.
struct Headers {
  const Byte *shared;
  const std::uint32_t *words;
  std::size_t pitch;
};

struct Tally {
  std::size_t count = 0;
  std::size_t first = SIZE_MAX;
};

// What is to be known of a strip's faults. Less than marks is enough only for a plan of one step.
enum class Wanted : Byte { marks, count_and_first, count };

// What the steps of one strip share.
struct Context {
  Byte *records;
  Byte *strips;
  std::size_t pitch; // from one place to the next
  std::uint64_t *marks;
  std::size_t mark_words; // in a row
  State state;
  Headers headers;
  std::uint64_t first_record;
  unsigned first_bit; // where the strip begins in its first byte
  std::size_t rows;
  std::size_t sources;
  std::size_t in_ahead; // how far to prefetch; 0 for a strip
  std::size_t out_ahead;
  bool streams; // the step may store past the caches; its output is aligned to a line
  Wanted wanted;
  // A stage that knows the tally may give it in place of its marks.
  bool is_tallied = false;
  Tally tally;
};

// For the records or a strip.
static inline Byte *address_of(const Context &context, Place place) {
  const auto strip = static_cast<std::size_t>(place) - static_cast<std::size_t>(Place::first_strip);
  return place == Place::records ? context.records : context.strips + strip * context.pitch;
}

using StageKernel = void (*)(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context);

struct RecordKernels {
  StageKernel stages[kernel_count];
  const RecordKernels *base; // null, or where to find the stages that are null here
  // Counts the flagged rows of a strip, and writes their fault bytes unless `each` is null.
  Tally (*report)(FaultRows kinds, Context &context, Byte *each);
  void (*finish_streaming)();
};

} // namespace simdgray::kernels
