// A step of a plan, and all else that a kernel is given. Plain data, the same for all backends.
#pragma once

#include "kernels/kernels.hpp"
#include "stages.hpp"

#include <type_traits>

namespace simdgray::kernels {

// A loop can store past the caches in parts of this size, to which malloc aligns a column.
constexpr std::size_t streamed_part = 16;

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

// What there is an item for. Records are all that a plan has, unless it drops some: then the others
// are its rows. An octet is eight records, which fill whole bytes even if packed. Headers are
// those of all records, but scans only those of the rows.
enum class Each : Byte { record, row, source, bundle, header, scan, end };

// The columns' places follow each other, and so do those of scratch memory. A strip takes one for
// each byte of its items.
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
  std::uint32_t bytes = 0; // from one to the next; of packed records, rounded up
};
constexpr std::size_t most_operands = most_terms;

// A row of marks has a bit for each item of a strip. Rows count from 1; 0 is none.
using BitmapId = Byte;

// All that a step reads and writes. stages.hpp says what each operand is to each stage.
struct Wiring {
  Each each = Each::record; // its loop goes over these
  Operand in[most_operands] = {};
  Operand out[most_operands] = {};
  Window window = {}; // of the first input, if it loads one; else its stride is 0
  BitmapId bitmaps_in[2] = {};
  BitmapId bitmap_out = 0;
  Each marked = each;         // what the marks that it writes are of
  Each counts = Each::record; // it finds how many of these the strip has, unless they are records
};

struct Step : Wiring {
  std::uint16_t kernel;
  bool begins_column; // it is the first to write the one that is its output
  alignas(std::uint64_t) Byte constants[sizeof(LookUp)]; // the stage's struct

  // Null unless it is a step of that stage.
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

// In the order of their bits.
enum class Fault : Byte { status, parity, range, jump, missing, end };
constexpr unsigned fault_kinds = static_cast<unsigned>(Fault::end);

struct FaultBitmaps {
  BitmapId of[fault_kinds];
};

// What a stream carries from strip to strip.
struct State {
  simdgray_tracker *trackers;
  Byte *memory;
};

// The header that all records share or, if that is null, a row of each header word with an item for
// each scan, which is each record unless there are channels.
struct Headers {
  const Byte *shared;
  const std::uint32_t *words;
  std::size_t pitch;
};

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

// What the steps of one strip share.
struct Context {
  Byte *records;
  Byte *const *columns;
  Byte *scratch;
  std::size_t pitch; // from one place to the next
  std::uint64_t *bitmaps;
  std::size_t bitmap_words; // in a row
  State state;
  Headers headers;
  std::uint64_t first_record;
  unsigned first_bit; // where the strip begins in its first byte
  std::size_t rows;
  std::size_t sources;
  std::size_t per_header; // records
  std::size_t in_ahead;   // how far to prefetch; 0 for a strip
  std::size_t out_ahead;
  Backlog backlog;  // of the strip before; a loop may store some of it as it goes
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

struct RecordKernels {
  StageKernel stages[kernel_count];
  const RecordKernels *base; // null, or where to find the stages that are null here
  // Counts the flagged rows of a strip, and writes their fault bytes unless `each` is null.
  Tally (*report)(FaultBitmaps kinds, Context &context, Byte *each);
  void (*stream)(Backlog &backlog); // stores all of it
  void (*join)(const FrameParts &parts, Byte *frames, std::size_t count, Backlog &backlog);
  void (*finish_streaming)();
  bool can_stream;         // else a buffer would only add a copy
  bool stores_whole_lines; // with one instruction
};

extern const RecordKernels scalar_records, sse2_records, avx2_records, avx2_gfni_records,
    avx512_records, avx512_gfni_records, neon_records;

} // namespace simdgray::kernels
