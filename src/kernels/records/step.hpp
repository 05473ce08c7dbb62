// A step of a plan, and all else that a kernel is given. This is plain data, the same for all
// backends.
#pragma once

#include "kernels/kernels.hpp"
#include "stages.hpp"

#include <type_traits>

namespace simdgray::kernels {

// A loop can store past the caches in parts of this many bytes, which is how malloc aligns a
// column.
constexpr std::size_t streamed_part = 16;

// A group is the items of one word of a bitmap. A stage may work on to the end of a group, so every
// buffer has room for that.
constexpr std::size_t group = 64;

static constexpr std::size_t whole_groups(std::size_t count) { return count / group * group; }
static constexpr std::size_t padded(std::size_t count) { return whole_groups(count + group - 1); }

// A backend's table has a kernel for each variant of each stage, in the order of the list.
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

// What an operand has one item for. Rows are the records that are kept; a plan that drops none has
// only records. A bundle is eight packed records, which fill whole bytes. Headers are those of all
// records, but scans only those of the rows.
enum class Each : Byte { record, row, source, bundle, header, scan, end };

// Where an operand lies: in the records, a column or a scratch buffer. Scratch memory is counted in
// places of one byte for each item, so a buffer of 4-byte items takes four places.
enum class Place : std::uint32_t {
  none,
  records,
  first_column,
  first_scratch = first_column + 257
};

// Items that a step reads or writes.
struct Operand {
  Place place = Place::none;
  Each each = Each::record;
  std::uint32_t bytes = 0; // from one item to the next; rounded up for packed records
};
constexpr std::size_t most_operands = most_terms;

// The number of a bitmap in scratch memory. They count from 1, and 0 means none.
using BitmapId = Byte;

// All that a step reads and writes. stages.hpp says what each operand is to each stage.
struct Wiring {
  Each each = Each::record; // what the step's loop goes over
  Operand in[most_operands] = {};
  Operand out[most_operands] = {};
  Window window = {}; // the first input's, if the step loads one; else its stride is 0
  BitmapId bitmaps_in[2] = {};
  BitmapId bitmap_out = 0;
  Each marked = each; // what the output bitmap has a bit for
  // What the step counts for later steps, such as the rows; `record` if nothing.
  Each counts = Each::record;
};

struct Step : Wiring {
  std::uint16_t kernel;
  bool begins_column; // no earlier step writes the column that is its output
  alignas(std::uint64_t) Byte constants[sizeof(LookUp)]; // the stage's struct

  // The step's constants, or null unless it is of that stage.
  template <class Stage>
  [[nodiscard]] const Stage *as() const {
    return variant<Stage>() < Stage::Variant::count ? reinterpret_cast<const Stage *>(constants)
                                                    : nullptr;
  }
  template <class Stage, class Choice>
  [[nodiscard]] Choice choice() const {
    return Stage::Variant::template choice<Choice>(variant<Stage>());
  }

private:
  template <class Stage>
  [[nodiscard]] unsigned variant() const {
    return kernel - kernels_before<Stage>(AllStages());
  }
};

// The kinds of fault, in the order of their bits in a fault byte.
enum class Fault : Byte { status, parity, range, jump, missing, end };
constexpr unsigned fault_kinds = static_cast<unsigned>(Fault::end);

// The bitmap of each kind of fault, or 0 for a kind that the plan cannot have.
struct FaultBitmaps {
  BitmapId of[fault_kinds];
};

// The state that a stream carries from one batch to the next.
struct State {
  simdgray_tracker *trackers;
  Byte *memory;
};

// Where the steps find headers. Either all records share one, or `shared` is null and `words` has
// an array for each word that the plan reads. Each array has an item for each scan, or without
// channels for each record.
struct Headers {
  const Byte *shared;
  const std::uint32_t *words;
  std::size_t pitch;
};

// How many rows have a fault, and which is the first.
struct Tally {
  std::size_t count = 0;
  std::size_t first = SIZE_MAX;
};

// Whole cache lines that wait in a scratch buffer for their streaming stores.
struct Backlog {
  const Byte *from;
  const Byte *end;
  Byte *to; // at the start of a line
};

// What the steps of one batch share.
struct Context {
  Byte *records;
  Byte *const *columns;
  Byte *scratch;
  std::size_t pitch; // bytes from one place of scratch memory to the next
  std::uint64_t *bitmaps;
  std::size_t bitmap_words; // in each bitmap
  State state;
  Headers headers;
  std::uint64_t first_record;
  unsigned first_bit; // where the batch begins in its first byte
  std::size_t rows;
  std::size_t sources;
  std::size_t per_header; // the records that share a header
  std::size_t in_ahead;   // how many bytes ahead to prefetch; 0 for a scratch buffer
  std::size_t out_ahead;
  Backlog backlog;  // from the batch before; a loop may store some of it as it goes
  bool streams;     // the step may store past the caches; its output is aligned for that
  bool is_scouting; // only the count of rows and the state are wanted
  bool is_damaged;  // the records' frame has a wrong CRC
};

static constexpr std::size_t distance(Place from, Place to) {
  return static_cast<std::size_t>(to) - static_cast<std::size_t>(from);
}

static inline Byte *address_of(const Context &context, Place place) {
  return place >= Place::first_scratch
             ? context.scratch + distance(Place::first_scratch, place) * context.pitch
         : place >= Place::first_column ? context.columns[distance(Place::first_column, place)]
                                        : context.records;
}

using StageKernel = void (*)(const Step &step, Byte *in, Byte *out, std::size_t count,
                             Context &context);

// The headers, payloads and trailers of some frames, each kind in an array of its own.
struct FrameParts {
  struct Part {
    const Byte *first;
    std::size_t bytes;
    std::size_t pitch;
  };
  Part header, payload, trailer;
};

// A backend's table of kernels for records.
struct RecordKernels {
  StageKernel stages[kernel_count];
  const RecordKernels *base; // null, or where to find the stages that are null here
  // Counts the flagged rows of a batch, and writes their fault bytes unless `each` is null.
  Tally (*report)(FaultBitmaps kinds, Context &context, Byte *each);
  void (*stream)(Backlog &backlog); // stores all of the backlog
  void (*join)(const FrameParts &parts, Byte *frames, std::size_t count, Backlog &backlog);
  void (*finish_streaming)();
  bool can_stream;         // whether it has streaming stores at all
  bool stores_whole_lines; // whether one store fills a cache line
};

extern const RecordKernels scalar_records, sse2_records, avx2_records, avx2_gfni_records,
    avx512_records, avx512_gfni_records, neon_records;

} // namespace simdgray::kernels
