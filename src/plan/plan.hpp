// A plan: the steps that each batch of records goes through, and what the driver must know of them.
// It is plain data, the same for all backends.
#pragma once

#include "base/divisor.hpp"
#include "kernels/records/step.hpp"

#include <span>

namespace simdgray::plan {

// The stages and their variants are what a planner speaks in.
using namespace kernels;

constexpr unsigned longest_whole_frame = 8192; // in bytes
// A series of records of so many bytes repays starting the steps for it alone.
constexpr unsigned long_series_bytes = 2048;

struct Plan {
  std::span<const Step> steps = {};
  std::uint64_t record_bits = 0;
  unsigned frame_bytes = 0; // not 0 if the steps take whole frames, each of `unit` records
  unsigned channels = 1;
  unsigned unit = 1; // a batch has a multiple of so many records
  Divisor by_channels{1};
  Divisor by_unit{1};
  unsigned overhang = 0;       // bytes that the steps may read past a group of records
  unsigned spill = 0;          // rows that the steps may write past a group of a column
  unsigned scratch_places = 0; // the bytes of scratch buffers for each record
  unsigned column_count = 0;
  const Byte *value_bytes = nullptr; // of each column
  const bool *per_scan = nullptr;    // of each column; valid only if scan_bytes is not 0
  unsigned row_bytes = 0;            // of all columns that have a value for each row
  unsigned scan_bytes = 0;           // of all columns that have a value for each scan
  Byte bitmap_count = 0;
  FaultBitmaps faults = {};
  bool can_fault = false;
  bool encodes = false;         // the columns are read, and the records written
  bool streams_in_steps = true; // each output is stored once and in order, and never read
  bool carries_state = false;   // a row depends on those before it
  bool has_sources = false;     // it has a `from`, whose source may lie any distance back
  bool drops_records = false;
  Place filtered = Place::none; // the first scratch buffer that a filter fills, if there is one

  [[nodiscard]] bool is_per_scan(std::size_t number) const {
    return scan_bytes != 0 && per_scan[number];
  }
};

constexpr Place operator+(Place place, std::size_t distance) {
  return static_cast<Place>(static_cast<std::size_t>(place) + distance);
}

constexpr bool is_column(Place place) {
  return place >= Place::first_column && place < Place::first_scratch;
}

} // namespace simdgray::plan
