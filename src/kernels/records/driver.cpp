// Cuts records into strips, and takes each through the steps of a plan. Stages work on whole
// groups, so at the end of a buffer they get copies. Compiled once, for the baseline CPU.
#include "driver.hpp"

#include <bit>
#include <cstring>

namespace simdgray::kernels {
namespace {

constexpr std::size_t line = 64;
// A stage may write a vector before a strip, and another after it.
constexpr std::size_t strip_margin = 2 * line;
// Room to align the strips, and to read past the last one, or past records that were copied.
constexpr std::size_t slack = 5 * line;
// The steps read the same records and strips in turn, so those have to stay in the first-level
// cache. A strip must also be long enough to repay starting each step.
constexpr unsigned cached_record_bytes = 16384;
constexpr unsigned cached_strip_bytes = 24576;
constexpr std::size_t shortest_strip = 256;
constexpr std::size_t longest_strip = 2048;
// In memory, shorter strips let the reads of one overlap the writes of the one before. Where
// records are dropped, the steps are more and their rows fewer, which takes twice as many.
constexpr unsigned prefetched_record_bytes = 2048;
// Rows of marks share these, so a plan that needs few of them gets long ones.
constexpr std::size_t mark_words = 256;
// Shorter calls do not repay the extra strip that aligns their stores.
constexpr std::size_t fewest_to_align = 4096;
// Rows that are copied to the end of a column. A stage may write a group past them.
constexpr std::size_t most_staged_rows = 192;

// Few of a large plan's strips are in use at a time, so only a huge one gets short strips.
std::size_t pitch_for(const Plan &plan) {
  const unsigned places = std::max(plan.strip_places, 1U);
  const std::size_t least = places <= 256 ? longest_strip / 2 : shortest_strip;
  return std::clamp(whole_groups(cached_strip_bytes / places), least, longest_strip) + strip_margin;
}

class Driver {
public:
  Driver(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *strips,
         std::size_t pitch, Outcome &total)
      : backend_(backend), plan_(plan), job_(job), row_(job.first_row + total.rows), total_(total) {
    context_.strips = strips;
    context_.pitch = pitch;
    context_.marks = marks_;
    context_.mark_words = mark_words / std::bit_ceil(unsigned{plan.mark_rows});
    context_.state = job.state;
    context_.headers = job.headers;
    context_.out_ahead = job.pace.ahead;
  }

  void run() {
    const std::size_t longest = strip_length();
    std::size_t length = job_.count >= fewest_to_align ? aligning_strip(longest) : longest;
    for (std::size_t done = 0; done < job_.count; length = longest) {
      done += run_strip(done, std::min(length, job_.count - done));
    }
    if (job_.pace.streams) {
      backend_.finish_streaming();
    }
    total_.rows = row_ - job_.first_row;
  }

private:
  [[nodiscard]] bool wide() const { return plan_.record_bits > 8 * widest_gathered; }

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
        static_cast<unsigned>(std::min<std::uint64_t>(plan_.record_bits, 8 * line));
    if (plan_.step_count > 1 || job_.each != nullptr) {
      const unsigned bytes = !job_.pace.in_memory       ? cached_record_bytes
                             : plan_.keeping_steps != 0 ? 2 * prefetched_record_bytes
                                                        : prefetched_record_bytes;
      longest = std::min(longest, std::max(padded(8 * bytes / touched_bits), shortest_strip));
    }
    return longest;
  }

  // A first strip that ends where a cache line of the first column does. What it writes past its
  // end is written again, which would not do in place.
  [[nodiscard]] std::size_t aligning_strip(std::size_t longest) const {
    if (plan_.encodes || plan_.keeping_steps != 0 || plan_.column_count == 0 ||
        job_.columns[0] == job_.records) {
      return longest;
    }
    const std::size_t size = plan_.value_bytes;
    const auto start = reinterpret_cast<std::uintptr_t>(job_.columns[0]) + row_ * size;
    const std::size_t rows = (0 - start) % line / size;
    return rows != 0 ? rows : longest;
  }

  // Runs as many of `count` records as can go the same way, and returns that number.
  std::size_t run_strip(std::size_t first, std::size_t count) {
    const std::uint64_t start = job_.first_bit + first * plan_.record_bits;
    Byte *const records = job_.records + start / 8;
    const auto left = static_cast<std::size_t>(job_.bytes - start / 8);
    const auto readable = [&](std::size_t n) {
      return wide() || n * plan_.record_bits / 8 + plan_.overhang <= left;
    };
    // There is less room than records only if it is known that enough of them are dropped.
    const std::size_t room = plan_.column_count != 0 ? job_.capacity - row_ : SIZE_MAX;
    const bool few_rows_left = count > room && room <= most_staged_rows;
    count = few_rows_left ? count : std::min(count, room);
    const auto writable = [&](std::size_t n) { return n + plan_.spill <= room; };
    const auto fits = [&](std::size_t n) { return readable(n) && (few_rows_left || writable(n)); };
    if (!fits(padded(count))) [[unlikely]] {
      std::size_t direct = whole_groups(count);
      while (direct != 0 && !fits(direct)) {
        direct -= group;
      }
      count = direct != 0 ? direct : std::min(count, group);
    }
    const bool stage_records = !readable(padded(count));
    const bool stage_columns = !writable(padded(count));

    context_.first_record = job_.first_record + first;
    if (job_.headers.words != nullptr) {
      context_.headers.words = job_.headers.words + first;
    }
    context_.first_bit = start % 8;
    context_.rows = count;
    context_.wanted = wanted_of(plan_, job_, total_.faults);
    if (stage_records) [[unlikely]] {
      const std::size_t bytes =
          std::min<std::size_t>(left, (start % 8 + count * plan_.record_bits + 7) / 8);
      std::memcpy(staged_records_, records, bytes);
      run_steps(staged_records_, count, stage_columns);
      if (plan_.encodes) {
        std::memcpy(records, staged_records_, bytes);
      }
    } else {
      run_steps(records, count, stage_columns);
    }
    report(backend_, plan_, context_, job_.each, row_, total_.faults);
    row_ += context_.rows;
    return count;
  }

  void run_steps(Byte *records, std::size_t count, bool stage_columns) {
    context_.records = records;
    if (stage_columns && plan_.encodes) [[unlikely]] {
      std::memcpy(staged_column_, column_of(plan_.steps[0]), count * plan_.value_bytes);
    }
    for (std::size_t next = 0; next < plan_.step_count;) {
      const Step &step = plan_.steps[next++];
      const StageKernel kernel = kernel_of(backend_, step);
      const std::size_t items = step.each == Each::row      ? context_.rows
                                : step.each == Each::record ? count
                                                            : context_.sources;
      if (items == 0 || kernel == nullptr) {
        continue;
      }
      const auto address = [&](Place place) {
        return place != Place::column ? address_of(context_, place)
               : stage_columns        ? staged_column_
                                      : column_of(step);
      };
      context_.in_ahead = step.in < Place::first_strip ? job_.pace.ahead : 0;
      Byte *const out = address(step.out);
      context_.streams = job_.pace.streams && step.delivers && !stage_columns &&
                         reinterpret_cast<std::uintptr_t>(out) % line == 0;
      kernel(step, address(step.in), out, items, context_);
      next += step.stands_for;
      if (stage_columns && step.delivers) [[unlikely]] {
        std::memcpy(column_of(step), staged_column_, context_.rows * step.value_bytes);
      }
    }
  }

  [[nodiscard]] Byte *column_of(const Step &step) const {
    return static_cast<Byte *>(job_.columns[step.column]) + row_ * step.value_bytes;
  }

  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  Context context_;
  std::size_t row_;
  Outcome &total_;
  alignas(line) std::uint64_t marks_[mark_words];
  alignas(line) Byte staged_records_[group * widest_gathered + slack];
  alignas(line) Byte staged_column_[(most_staged_rows + group) * sizeof(std::uint64_t) + slack];
};

[[gnu::noinline, gnu::flatten]] void drive(const RecordKernels &backend, const Plan &plan,
                                           const Job &job, Byte *scratch, std::size_t pitch,
                                           Outcome &total) {
  Byte *const second_line = scratch + 2 * line - reinterpret_cast<std::uintptr_t>(scratch) % line;
  Driver(backend, plan, job, second_line, pitch, total).run();
}

} // namespace

std::size_t scratch_bytes(const Plan &plan) { return plan.strip_places * pitch_for(plan) + slack; }

void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job, Byte *scratch,
              Outcome &total) {
  drive(backend, plan, job, scratch, pitch_for(plan), total);
}

[[gnu::noinline]] void run_plan(const RecordKernels &backend, const Plan &plan, const Job &job,
                                Outcome &total) {
  constexpr unsigned bytes = 7680; // what the 24 KiB of a call leave, also on s390x
  Byte scratch[bytes + slack];
  drive(backend, plan, job, scratch, whole_groups(bytes / std::max(plan.strip_places, 1U)), total);
}

} // namespace simdgray::kernels
