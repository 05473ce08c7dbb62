// Cuts records into strips, and takes each through the steps of a plan. Stages work on whole
// groups, so at the end of a buffer they get copies. Compiled once, for the baseline CPU.
#include "driver.hpp"

#include "outlets.hpp"

#include <bit>

namespace simdgray::run {
namespace {

// A stage may write a vector before a strip, and another after it.
constexpr std::size_t strip_margin = 2 * cache_line;
// Room to align the strips, and to read past the last one, or past records that were copied.
constexpr std::size_t slack = 5 * cache_line;
// The steps read the same records and strips in turn, so those have to stay in the first-level
// cache. A strip must also be long enough to repay starting each step.
constexpr unsigned cached_record_bytes = 16384;
constexpr unsigned cached_strip_bytes = 24576;
constexpr std::size_t shortest_strip = 256;
constexpr std::size_t longest_strip = 2048;
// In memory, shorter strips let the reads of one overlap the writes of the one before.
constexpr unsigned prefetched_record_bytes = 4096;
// But a strip that streams ends within a line of each column, which then goes to memory twice.
constexpr unsigned streamed_record_bytes = 8192;
// Rows of marks share these, so a plan that needs few of them gets long ones.
constexpr std::size_t mark_words = 256;

constexpr std::size_t page = 4096;

// How scratch memory is shared out.
struct Sizes {
  std::size_t pitch;       // of the strips
  std::size_t staged_rows; // of the outlets
};

// Few of a large plan's strips are in use at a time, so only a huge one gets short strips.
Sizes sizes_for(const Plan &plan) {
  const unsigned places = std::max(plan.strip_places, 1U);
  const std::size_t least = places + plan.row_bytes <= 256 ? longest_strip / 2 : shortest_strip;
  const std::size_t rows =
      std::clamp(whole_groups(cached_strip_bytes / places), least, longest_strip);
  return {rows + strip_margin, std::min(rows, least)};
}

std::size_t strip_bytes(const Plan &plan, const Sizes &sizes) {
  return plan.strip_places * sizes.pitch + (plan.sifted != Place::records ? page : 0);
}

class Driver {
public:
  Driver(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *scratch,
         const Sizes &sizes, Outcome &total)
      : backend_(backend), plan_(plan), job_(job), scratch_(scratch),
        row_(job.first_row + total.rows), total_(total),
        stages_all_(job.pace.streaming == Streaming::staged),
        out_ahead_(stages_all_ || job.pace.is_staged ? 0 : job.pace.ahead),
        outlets_(plan, job.columns, scratch + strip_bytes(plan, sizes), sizes.staged_rows) {
    context_.strips = scratch;
    context_.pitch = sizes.pitch;
    context_.marks = marks_;
    context_.mark_words = mark_words / std::bit_ceil(unsigned{plan.mark_rows});
    context_.state = job.state;
    context_.headers = job.headers;
  }

  void run() {
    const std::size_t longest = strip_length();
    std::size_t length = job_.pace.aligns ? aligning_strip(longest) : longest;
    if (stages_all_) {
      context_.columns = outlets_.staged();
      outlets_.start_streaming(row_);
    }
    for (std::size_t done = 0; done < job_.count; length = longest) {
      done += run_strip(done, std::min(length, job_.count - done));
    }
    if (stages_all_) {
      outlets_.finish_streaming(backend_, staged_rows_);
    }
    if (job_.pace.streaming != Streaming::none) {
      backend_.finish_streaming();
    }
    total_.rows = row_ - job_.first_row;
  }

private:
  [[nodiscard]] std::size_t strip_length() const {
    std::size_t longest = plan_.mark_rows != 0 ? group * context_.mark_words : SIZE_MAX;
    if (job_.count <= group) {
      return longest;
    }
    if (plan_.strip_places != 0) {
      longest = std::min(longest, context_.pitch - strip_margin);
    }
    // Of a long record, only a cache line is touched.
    const auto touched_bits =
        static_cast<unsigned>(std::min<std::uint64_t>(plan_.record_bits, 8 * cache_line));
    if (plan_.step_count > 1 || job_.each != nullptr || stages_all_) {
      const unsigned bytes = job_.pace.streaming == Streaming::direct ? streamed_record_bytes
                             : job_.pace.in_memory                    ? prefetched_record_bytes
                                                                      : cached_record_bytes;
      longest = std::min(longest, std::max(padded(8 * bytes / touched_bits), shortest_strip));
    }
    return longest;
  }

  [[nodiscard]] std::size_t aligning_strip(std::size_t longest) const {
    const std::size_t size = plan_.value_bytes[0];
    const auto start = reinterpret_cast<std::uintptr_t>(job_.columns[0]) + row_ * size;
    const std::size_t rows = (0 - start) % cache_line / size;
    return rows != 0 ? rows : longest;
  }

  // Runs as many of `count` records as can go the same way, and returns that number.
  std::size_t run_strip(std::size_t first, std::size_t count) {
    const std::uint64_t start = job_.first_bit + first * plan_.record_bits;
    Byte *const records = job_.records + start / 8;
    const auto left = static_cast<std::size_t>(job_.bytes - start / 8);
    const auto readable = [&](std::size_t n) {
      return n * plan_.record_bits / 8 + plan_.overhang <= left;
    };
    const auto writable = [&](std::size_t n) {
      return plan_.column_count == 0 || (!stages_all_ && n + plan_.spill <= job_.capacity - row_);
    };
    const auto shorten_until = [&](auto fits, std::size_t otherwise) {
      if (!fits(padded(count))) [[unlikely]] {
        std::size_t direct = whole_groups(count);
        while (direct != 0 && !fits(direct)) {
          direct -= group;
        }
        count = direct != 0 ? direct : std::min(count, otherwise);
      }
    };
    if (stages_all_) {
      count = std::min(count, outlets_.staged_rows());
    } else {
      shorten_until(writable, outlets_.staged_rows());
    }
    shorten_until(readable, group);
    stages_columns_ = !writable(padded(count));

    if (!stages_all_) {
      context_.columns = stages_columns_ ? outlets_.staged() : outlets_.direct(row_);
    }
    context_.first_record = job_.first_record + first;
    if (job_.headers.words != nullptr) {
      context_.headers.words = job_.headers.words + first;
    }
    context_.first_bit = start % 8;
    context_.rows = count;
    context_.wanted = wanted_of(plan_, job_, total_.faults);
    if (stages_columns_ && plan_.encodes) [[unlikely]] {
      outlets_.copy_in(row_, count);
    }
    if (readable(padded(count))) [[likely]] {
      run_steps(records, [&](const Step &step) { run(step, count); });
    } else {
      run_at_edge(records, count,
                  std::min<std::size_t>(left, (start % 8 + count * plan_.record_bits + 7) / 8));
    }
    if (stages_columns_ && !stages_all_ && !plan_.encodes) [[unlikely]] {
      outlets_.copy_out(row_, context_.rows);
    }
    report(backend_, plan_, context_, job_.each, row_, total_.faults);
    row_ += context_.rows;
    staged_rows_ = context_.rows;
    return count;
  }

  void run_steps(Byte *records, auto run_step) {
    context_.records = records;
    if (plan_.sifted != Place::records) {
      place_strips(records);
    }
    std::for_each_n(plan_.steps, plan_.step_count, run_step);
  }

  // A load waits for a recent store to the same place in any page, and a sift's stores are late. So
  // its strip begins half a page from the records, which leaves room to drift either way.
  void place_strips(const Byte *records) {
    const Byte *const sifted =
        scratch_ + distance(Place::first_strip, plan_.sifted) * context_.pitch;
    const std::uintptr_t gap =
        reinterpret_cast<std::uintptr_t>(records) - reinterpret_cast<std::uintptr_t>(sifted);
    context_.strips = scratch_ + (gap + page / 2) % page / cache_line * cache_line;
  }

  void run(const Step &step, std::size_t records, Byte *in = nullptr) {
    // A column leaves as late as it can, when no load has to wait for its stores.
    if (step.begins_column && stages_all_) {
      outlets_.stream_out(backend_, distance(Place::first_column, step.out), staged_rows_);
    }
    const std::size_t items = step.each == Each::row      ? context_.rows
                              : step.each == Each::record ? records
                              : step.each == Each::source ? context_.sources
                                                          : (records + 7) / 8;
    if (items != 0) {
      context_.in_ahead = step.in < Place::first_strip ? job_.pace.ahead : 0;
      context_.out_ahead = step.out < Place::first_strip ? out_ahead_ : 0;
      Byte *const out = address_of(context_, step.out);
      context_.streams = job_.pace.streaming == Streaming::direct && step.begins_column &&
                         !stages_columns_ &&
                         reinterpret_cast<std::uintptr_t>(out) % streamed_part == 0;
      kernel_of(&backend_, step)(step, in != nullptr ? in : address_of(context_, step.in), out,
                                 items, context_);
    }
  }

  // Short records are copied whole. Of long ones a step gets copies of its windows, or else
  // touches only the bytes in use.
  [[gnu::noinline]] void run_at_edge(Byte *records, std::size_t count, std::size_t bytes) {
    alignas(cache_line) Byte copies[group * window_bytes + slack];
    if (plan_.record_bits <= 8 * window_bytes) {
      std::memcpy(copies, records, bytes);
      run_steps(copies, [&](const Step &step) { run(step, count); });
      if (plan_.encodes) {
        std::memcpy(records, copies, bytes);
      }
      return;
    }
    run_steps(records, [&](const Step &step) {
      if (step.in != Place::records ||
          (step.as<Gather>() == nullptr && step.as<Pick>() == nullptr)) {
        run(step, count);
        return;
      }
      Step on_copies = step;
      Window &window = *reinterpret_cast<Window *>(on_copies.constants); // the first member of both
      const Byte *const last = records + window.start + (count - 1) * window.stride;
      Byte *copy = copies;
      for (const Byte *from = records + window.start; from != last; from += window.stride) {
        std::memcpy(std::exchange(copy, copy + window_bytes), from, window_bytes);
      }
      std::memcpy(
          copy, last,
          std::min<std::size_t>(window_bytes, static_cast<std::size_t>(records + bytes - last)));
      window.stride = window_bytes;
      window.start = 0;
      run(on_copies, count, copies);
    });
  }

  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  Byte *scratch_;
  Context context_;
  std::size_t row_;
  std::size_t staged_rows_ = 0; // of the last strip, which have yet to be streamed
  Outcome &total_;
  bool stages_all_;             // to stream them
  bool stages_columns_ = false; // of this strip
  std::size_t out_ahead_;       // for steps that write to the caller's memory
  Outlets outlets_;
  alignas(cache_line) std::uint64_t marks_[mark_words];
};

[[gnu::noinline, gnu::flatten]] void drive(const RecordKernels &backend, const Plan &plan,
                                           const Job &job, Byte *scratch, const Sizes &sizes,
                                           Outcome &total) {
  Byte *const second_line =
      scratch + 2 * cache_line - reinterpret_cast<std::uintptr_t>(scratch) % cache_line;
  Driver(backend, plan, job, second_line, sizes, total).run();
}

} // namespace

std::size_t scratch_bytes(const Plan &plan) {
  const Sizes sizes = sizes_for(plan);
  return strip_bytes(plan, sizes) + Outlets::bytes_for(plan, sizes.staged_rows) + slack;
}

void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *scratch,
              Outcome &total) {
  drive(backend, plan, job, scratch, sizes_for(plan), total);
}

[[gnu::noinline]] void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job,
                                Outcome &total) {
  constexpr std::size_t bytes = 9728; // what the 24 KiB of a call leave, also on s390x
  Byte scratch[bytes + slack];
  const std::size_t staged_rows =
      job.pace.streaming == Streaming::staged
          ? whole_groups(bytes / 2 / (plan.strip_places + plan.row_bytes))
          : group;
  const std::size_t for_strips = bytes - Outlets::bytes_for(plan, staged_rows);
  drive(backend, plan, job, scratch,
        {whole_groups(for_strips / std::max(plan.strip_places, 1U)), staged_rows}, total);
}

} // namespace simdgray::run
