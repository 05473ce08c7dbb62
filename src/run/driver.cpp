// The driver cuts a job's records into batches that fit the first-level cache, and takes each batch
// through all the steps of a plan. It is compiled once, for the baseline CPU.
#include "driver.hpp"

#include "column_buffers.hpp"
#include "edge.hpp"

#include <bit>

namespace simdgray::run {
namespace {

// A stage may write a vector before a scratch buffer, and another after it.
constexpr std::size_t buffer_margin = 2 * cache_line;
// Room to align the scratch buffers, and to read past the last one.
constexpr std::size_t slack = 5 * cache_line;
// The steps read the same records and buffers in turn, so those have to stay in the first-level
// cache. A batch must also be long enough to repay starting each step.
constexpr unsigned cached_record_bytes = 16384;
constexpr unsigned cached_buffer_bytes = 24576;
constexpr std::size_t shortest_batch = 256;
constexpr std::size_t longest_batch = 2048;
// In memory, shorter batches let the reads of one overlap the writes of the one before.
constexpr unsigned prefetched_record_bytes = 4096;
// Streaming stores that fill only part of a cache line get longer batches. Each batch may end
// within a line of each column, which then goes to memory twice.
constexpr unsigned streamed_record_bytes = 6144;
// The bytes of rows that the columns' buffers hold, at least. Narrow rows would otherwise get short
// batches.
constexpr unsigned streamed_buffer_bytes = 8192;
// All bitmaps of a plan share so many words, so a plan that needs few of them gets long ones.
constexpr std::size_t usual_bitmap_words = 256;

constexpr std::size_t page = 4096;

std::size_t units_for(const Plan &plan, std::size_t records) {
  return plan.by_unit.divide(records + plan.unit - 1);
}
std::size_t in_units(const Plan &plan, std::size_t records) {
  return units_for(plan, records) * plan.unit;
}

// The bytes that steps may read for so many records.
std::uint64_t bytes_read(const Plan &plan, std::size_t records) {
  return plan.overhang + (plan.frame_bytes != 0
                              ? std::uint64_t{units_for(plan, records)} * plan.frame_bytes
                              : padded(records) * plan.record_bits / 8);
}

std::size_t bitmap_words_for(const Plan &plan) {
  constexpr std::size_t in_line = cache_line / sizeof(std::uint64_t);
  return std::max(usual_bitmap_words / std::bit_ceil(unsigned{plan.bitmap_count}),
                  (plan.unit / (group * in_line) + 1) * in_line);
}

// How many records at the end of the input are read from a copy: enough that no load for an earlier
// one passes the end. Short frames add those whose rows go to the columns' buffers anyway, which
// saves a batch.
std::size_t edge_records_for(const Plan &plan) {
  constexpr unsigned quickly_copied = 1024; // bytes
  if (plan.frame_bytes != 0) {
    const std::size_t frames =
        std::min<std::size_t>(units_for(plan, 3 * group), quickly_copied / plan.frame_bytes);
    return std::max<std::size_t>(frames, plan.overhang / plan.frame_bytes + 1) * plan.unit;
  }
  const auto bits = static_cast<unsigned>(plan.record_bits);
  return plan.unit != 1 ? in_units(plan, group + 8 * (plan.overhang + 1) / bits + 1) : 0;
}

// Only a few of a large plan's buffers are in use at a time, so only a huge plan gets short
// batches.
Sizes sizes_for(const Plan &plan) {
  const unsigned places = std::max(plan.scratch_places, 1U);
  const std::size_t least = std::max(
      places + plan.row_bytes <= 256 ? longest_batch / 2 : shortest_batch, padded(plan.unit));
  const std::size_t rows =
      std::max(std::min(whole_groups(cached_buffer_bytes / places), longest_batch), least);
  return {rows + buffer_margin,
          std::max(least, padded(streamed_buffer_bytes / std::max(plan.row_bytes, 1U))),
          bitmap_words_for(plan), edge_records_for(plan)};
}

// Scratch memory has the bitmaps, the scratch buffers, the columns' buffers, and last the copy of
// the final records.
std::size_t bitmap_bytes(const Plan &plan, const Sizes &sizes) {
  return plan.bitmap_count * sizes.bitmap_words * sizeof(std::uint64_t) + cache_line;
}
std::size_t buffer_bytes(const Plan &plan, const Sizes &sizes) {
  return plan.scratch_places * sizes.pitch + (plan.filtered != Place::none ? page : 0);
}
std::size_t bytes_before_edge(const Plan &plan, const Sizes &sizes) {
  return bitmap_bytes(plan, sizes) + buffer_bytes(plan, sizes) +
         ColumnBuffers::bytes_for(plan, sizes.buffer_rows, true);
}

class Driver {
public:
  Driver(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *scratch,
         const Sizes &sizes, JobTotals &total)
      : backend_(backend), plan_(plan), job_(job), sizes_(sizes), scratch_(scratch),
        buffers_(scratch + bitmap_bytes(plan, sizes)), total_(total),
        columns_(backend, plan, job, buffers_ + buffer_bytes(plan, sizes), sizes.buffer_rows,
                 job.first_row + total.rows, context_.backlog),
        out_ahead_(columns_.streams_buffers() ? 0 : job.cache_policy.out_ahead) {
    context_.scratch = buffers_;
    context_.pitch = sizes.pitch;
    context_.bitmaps = reinterpret_cast<std::uint64_t *>(scratch);
    context_.bitmap_words = sizes.bitmap_words;
    context_.state = job.state;
    context_.headers = job.headers;
    context_.is_scouting = job.is_scouting;
    context_.is_damaged = job.is_damaged;
  }

  void run() {
    const std::size_t longest = batch_length();
    std::size_t length = job_.cache_policy.aligns ? aligning_batch(longest) : longest;
    for (std::size_t done = 0; done < job_.count; length = longest) {
      done += run_batch(done, std::min(length, job_.count - done));
    }
    columns_.finish();
    total_.rows = columns_.row() - job_.first_row;
  }

private:
  [[nodiscard]] std::size_t batch_length() const {
    if (job_.count <= group) {
      return group;
    }
    std::size_t longest = plan_.bitmap_count != 0 ? group * sizes_.bitmap_words : SIZE_MAX;
    if (plan_.scratch_places != 0) {
      longest = std::min(longest, sizes_.pitch - buffer_margin);
    }
    if (columns_.streams_buffers()) {
      longest = std::min(longest, sizes_.buffer_rows);
    } else if (plan_.scan_bytes != 0) {
      longest = std::min(longest, sizes_.buffer_rows * plan_.channels);
    }
    // Of a long record, only a cache line is touched.
    const auto touched_bits =
        static_cast<unsigned>(std::min<std::uint64_t>(plan_.record_bits, 8 * cache_line));
    // A step may go over packed records several times.
    if (plan_.steps.size() > 1 || plan_.record_bits % 8 != 0 || job_.each != nullptr ||
        columns_.streams_buffers()) {
      const bool streams =
          job_.cache_policy.streaming != Streaming::none && !backend_.stores_whole_lines;
      const unsigned bytes = streams                       ? streamed_record_bytes
                             : job_.cache_policy.in_memory ? prefetched_record_bytes
                                                           : cached_record_bytes;
      longest = std::min(longest, std::max(padded(8 * bytes / touched_bits), shortest_batch));
    }
    return whole_units(longest);
  }

  // Rounds down to whole units, but to at least one.
  [[nodiscard]] std::size_t whole_units(std::size_t records) const {
    const std::size_t unit = plan_.unit;
    return unit == 1 ? records : std::max(plan_.by_unit.divide(records) * unit, unit);
  }

  // The most of `count` records, in whole groups or units, for which `fit` holds. If there are
  // none, it is up to `otherwise`.
  std::size_t longest_that(auto fit, std::size_t count, std::size_t otherwise) const {
    if (fit(count)) [[likely]] {
      return count;
    }
    const std::size_t step = in_units(plan_, group);
    std::size_t whole = plan_.unit == 1 ? whole_groups(count) : count / step * step;
    while (whole != 0 && !fit(whole)) {
      whole -= step;
    }
    return whole != 0 ? whole : std::min(count, whole_units(otherwise));
  }

  // Aligns the first column to a cache line or, if several are streamed, all to streamed_part.
  [[nodiscard]] std::size_t aligning_batch(std::size_t longest) const {
    const bool streams_several =
        job_.cache_policy.streaming == Streaming::direct && plan_.column_count > 1;
    const std::size_t size = plan_.value_bytes[0];
    const auto start = reinterpret_cast<std::uintptr_t>(job_.columns[0]) + columns_.row() * size;
    const std::size_t rows =
        streams_several ? (0 - columns_.row()) % streamed_part : (0 - start) % cache_line / size;
    return rows != 0 ? rows : longest;
  }

  // Runs one batch of up to `count` records, and returns their number. The batch is cut short where
  // the rest would need a copy of the records or a buffer for the columns.
  std::size_t run_batch(std::size_t first, std::size_t count) {
    const std::uint64_t start =
        plan_.frame_bytes != 0 ? std::uint64_t{plan_.by_unit.divide(first)} * plan_.frame_bytes * 8
                               : job_.first_bit + first * plan_.record_bits;
    Byte *records = job_.records + start / 8;
    const auto left = static_cast<std::size_t>(job_.bytes - start / 8);
    const auto readable = [&](std::size_t n) { return bytes_read(plan_, n) <= left; };
    const auto reach = [&](std::size_t n) { return padded(std::max<std::size_t>(n, plan_.unit)); };
    const auto writable = [&](std::size_t n) { return columns_.have_room(reach(n)); };
    if (!columns_.streams_buffers()) {
      count = longest_that(writable, count, sizes_.buffer_rows);
    }
    bool is_readable = readable(count);
    if (!is_readable && sizes_.edge_records == 0) [[unlikely]] {
      count = longest_that(readable, count, group);
      is_readable = readable(count);
    } else if (!is_readable && count > sizes_.edge_records) {
      count -= sizes_.edge_records;
      is_readable = true;
    } else if (!is_readable) {
      Byte *const copies = scratch_ + bytes_before_edge(plan_, sizes_);
      records = static_cast<Byte *>(std::memcpy(copies, records, left));
      is_readable = true;
    }

    context_.columns = columns_.begin_batch(count, reach(count));
    context_.first_record = job_.first_record + first;
    context_.per_header = plan_.frame_bytes != 0 ? std::min<std::size_t>(plan_.unit, count) : count;
    if (job_.headers.words != nullptr) {
      context_.headers.words = job_.headers.words + plan_.by_unit.divide(first);
      context_.per_header = plan_.unit;
    }
    context_.first_bit = start % 8;
    context_.rows = count;
    if (plan_.filtered != Place::none) {
      place_buffers(records);
    }
    if (is_readable) [[likely]] {
      for (const Step &step : plan_.steps) {
        run_step(step, records, count);
      }
    } else {
      const std::size_t bytes =
          std::min<std::size_t>(left, (start % 8 + count * plan_.record_bits + 7) / 8);
      run_at_edge(plan_, records, count, bytes,
                  [&](const Step &step, Byte *copies) { run_step(step, copies, count); });
    }
    if (!job_.is_scouting) {
      report(backend_, plan_, context_, job_.each, columns_.row(), total_.faults);
    }
    if (total_.rows_after_gap != 0 && context_.rows != 0) [[unlikely]] {
      flag_gap();
    }
    columns_.end_batch(context_.rows);
    return count;
  }

  // Flags the first rows after a gap. A gap has no bitmap, since it must not hold a tracker as
  // other faults do. Rows that have another fault are counted already.
  [[gnu::noinline]] void flag_gap() {
    Context first = context_;
    first.rows = std::min(context_.rows, total_.rows_after_gap);
    const std::size_t counted =
        plan_.can_fault ? backend_.report(plan_.faults, first, nullptr).count : 0;
    add(total_.faults, {first.rows - counted, columns_.row()});
    for (std::size_t i = 0; job_.each != nullptr && i < first.rows; ++i) {
      job_.each[columns_.row() + i] |= SIMDGRAY_FAULT_GAP;
    }
    total_.rows_after_gap -= first.rows;
    total_.gaps += total_.rows_after_gap == 0 ? 1 : 0;
  }

  // Avoids 4K aliasing. A load waits for any recent store to the same offset in a page, and a
  // filter's stores know their addresses late. So its buffer is placed half a page from the
  // records, which leaves it room to drift either way.
  void place_buffers(const Byte *records) {
    const Byte *const filtered =
        buffers_ + distance(Place::first_scratch, plan_.filtered) * context_.pitch;
    const std::uintptr_t gap =
        reinterpret_cast<std::uintptr_t>(records) - reinterpret_cast<std::uintptr_t>(filtered);
    context_.scratch = buffers_ + (gap + page / 2) % page / cache_line * cache_line;
  }

  [[nodiscard]] std::size_t count_of(Each each, std::size_t records) const {
    return each == Each::record   ? records
           : each == Each::row    ? context_.rows
           : each == Each::source ? context_.sources
           : each == Each::bundle ? (records + 7) / 8
           : each == Each::header
               ? (context_.per_header == records ? 1 : plan_.by_unit.divide(records))
               : plan_.by_channels.divide(context_.rows);
  }

  void run_step(const Step &step, Byte *records, std::size_t count) {
    const Place in = step.in[0].place;
    const Place out = step.out[0].place;
    context_.streams =
        step.begins_column
            ? columns_.begin_column(distance(Place::first_column, out))
            : out == Place::records && job_.cache_policy.streaming == Streaming::direct;
    const std::size_t items = count_of(step.each, count);
    if (items != 0) {
      context_.records = records;
      context_.in_ahead = in < Place::first_scratch ? job_.cache_policy.in_ahead : 0;
      context_.out_ahead = out < Place::first_scratch ? out_ahead_ : 0;
      kernel_of(&backend_, step)(step, address_of(context_, in), address_of(context_, out), items,
                                 context_);
    }
  }

  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  const Sizes &sizes_;
  Byte *scratch_;
  Byte *buffers_;
  JobTotals &total_;
  Context context_;
  ColumnBuffers columns_;
  std::size_t out_ahead_; // the prefetch distance of steps that write to the caller's memory
};

[[gnu::noinline, gnu::flatten]] void drive(const RecordKernels &backend, const Plan &plan,
                                           const Job &job, Byte *scratch, const Sizes &sizes,
                                           JobTotals &total) {
  Byte *const second_line =
      scratch + 2 * cache_line - reinterpret_cast<std::uintptr_t>(scratch) % cache_line;
  Driver(backend, plan, job, second_line, sizes, total).run();
}

} // namespace

Scratch::Scratch(const Plan &plan) : sizes(sizes_for(plan)) {
  const std::uint64_t edge = sizes.edge_records != 0 ? bytes_read(plan, sizes.edge_records) : 0;
  memory = Array<Byte>(bytes_before_edge(plan, sizes) + static_cast<std::size_t>(edge) + slack);
}

void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job,
              const Scratch &scratch, JobTotals &total) {
  drive(backend, plan, job, scratch.memory.data(), scratch.sizes, total);
}

[[gnu::noinline]] void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job,
                                JobTotals &total) {
  // This keeps a call within its 24 KiB of stack, even on s390x.
  constexpr std::size_t bytes = 8064;
  Byte scratch[usual_bitmap_words * sizeof(std::uint64_t) + cache_line + bytes + slack];
  const std::size_t buffer_rows =
      job.cache_policy.streaming == Streaming::buffered
          ? whole_groups(bytes / 2 / (plan.scratch_places + 2 * plan.row_bytes))
          : group;
  const std::size_t for_buffers =
      bytes - ColumnBuffers::bytes_for(plan, buffer_rows,
                                       job.cache_policy.streaming == Streaming::buffered);
  drive(backend, plan, job, scratch,
        {whole_groups(for_buffers / std::max(plan.scratch_places, 1U)), buffer_rows,
         bitmap_words_for(plan)},
        total);
}

} // namespace simdgray::run
