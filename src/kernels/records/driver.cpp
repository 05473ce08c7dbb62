// Cuts records into strips, and takes each through the steps of a plan. Stages work on whole
// groups, so at the end of a buffer they get copies. Compiled once, for the baseline CPU.
#include "driver.hpp"

#include <bit>
#include <cstring>
#include <span>

namespace simdgray::kernels {
namespace {

constexpr std::size_t line = 64;
// A stage may write a vector before a strip, and another after it.
constexpr std::size_t strip_margin = 2 * line;
constexpr std::size_t staged_bytes = group * widest_gathered;
// The steps of a plan read a strip of records in turn, so it has to stay in the first-level cache.
constexpr std::size_t longest_strip_bits = std::size_t{8} * 16384;
// Shorter calls do not repay the extra strip that aligns their stores.
constexpr std::size_t fewest_to_align = 4096;
// Short strips let the reads of one overlap the streaming stores of the one before.
constexpr std::size_t streamed_strip_bytes = 2048;

class Driver {
public:
  Driver(const RecordKernels &backend, const Plan &plan, const Job &job, Scratch scratch)
      : backend_(backend), plan_(plan), job_(job), strips_(scratch.strips + line),
        pitch_(plan.strips == 0 ? scratch.bytes
                                : unsigned(scratch.bytes) / (plan.strips + 1U) / line * line),
        context_{marks_,
                 mark_words >> std::bit_width(plan.mark_rows - (plan.mark_rows != 0 ? 1U : 0U)),
                 job.trackers,
                 0,
                 0,
                 0,
                 0,
                 job.pace == Pace::prefetching ? far_ahead : near_ahead},
        in_ahead_(job.pace == Pace::cached ? near_ahead : far_ahead), row_(job.first_row) {
    for (std::size_t strip = 0; strip < plan.strips; ++strip) {
      places_[static_cast<unsigned>(Place::first_strip) + strip] = strips_ + (strip + 1) * pitch_;
    }
  }

  Outcome run() {
    const std::size_t longest = longest_strip();
    std::size_t length = job_.count >= fewest_to_align ? aligning_strip(longest) : longest;
    for (std::size_t done = 0; done < job_.count; length = longest) {
      done += run_strip(done, std::min(length, job_.count - done));
    }
    if (job_.pace == Pace::streaming) {
      backend_.finish_streaming();
    }
    return {row_ - job_.first_row, faults_};
  }

private:
  [[nodiscard]] bool wide() const { return plan_.record_bits > 8 * widest_gathered; }

  [[nodiscard]] std::size_t staged_rows() const {
    return whole_groups((pitch_ - strip_margin) >> std::countr_zero(plan_.value_bytes));
  }

  [[nodiscard]] std::size_t longest_strip() const {
    std::size_t longest = plan_.mark_rows != 0 ? group * context_.mark_words : SIZE_MAX;
    if (job_.count <= group) {
      return longest;
    }
    if (plan_.strips != 0) {
      longest = std::min(longest, whole_groups((pitch_ - strip_margin) >> plan_.strip_item_log2));
    }
    const std::uint64_t touched = std::min<std::uint64_t>(plan_.record_bits, 8 * line);
    if (plan_.step_count > 1 || job_.each != nullptr) {
      longest = std::min(longest, padded(unsigned(longest_strip_bits) / unsigned(touched)));
    }
    if (job_.pace == Pace::streaming) {
      const std::size_t widest = std::max<std::size_t>(touched, std::size_t{8} * plan_.value_bytes);
      longest = std::min({longest, staged_rows(), padded(8 * streamed_strip_bytes / widest)});
    }
    return longest;
  }

  // A first strip that ends where a cache line of the first column does. What it writes past its
  // end is written again, which would not do in place.
  [[nodiscard]] std::size_t aligning_strip(std::size_t longest) const {
    if (plan_.encodes || plan_.drops || job_.columns[0] == job_.records) {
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
      return n * plan_.record_bits / 8 + plan_.overhang <= left;
    };
    const auto writable = [&](std::size_t n) { return n <= job_.capacity - row_; };

    bool stage_records = false;
    bool stage_columns = job_.pace == Pace::streaming;
    if (!(writable(padded(count)) && (wide() || readable(padded(count))))) [[unlikely]] {
      std::size_t direct = whole_groups(count);
      while (direct != 0 && !wide() && !readable(direct)) {
        direct -= group;
      }
      count = direct != 0 ? direct : std::min(count, group);
      stage_records = !wide() && !readable(padded(count));
      stage_columns = stage_columns || !writable(padded(count));
    }

    context_.first_record = job_.first_record + first;
    context_.first_bit = start % 8;
    context_.rows = count;
    if (stage_records) [[unlikely]] {
      const std::size_t bytes =
          std::min<std::size_t>(left, (start % 8 + count * plan_.record_bits + 7) / 8);
      std::memcpy(staged_, records, bytes);
      run_steps(staged_, count, stage_columns);
      if (plan_.encodes) {
        std::memcpy(records, staged_, bytes);
      }
    } else {
      run_steps(records, count, stage_columns);
    }
    report(backend_, plan_, context_, job_.each, row_, faults_);
    row_ += context_.rows;
    return count;
  }

  void run_steps(Byte *records, std::size_t count, bool stage_columns) {
    places_[static_cast<unsigned>(Place::records)] = records;
    if (stage_columns && plan_.encodes) [[unlikely]] {
      std::memcpy(strips_, column_of(plan_.steps[0]), count * plan_.value_bytes);
    }
    for (const Step &step : std::span(plan_.steps, plan_.step_count)) {
      const std::size_t length = step.before_keep ? count : context_.rows;
      if (length == 0) [[unlikely]] {
        continue;
      }
      places_[static_cast<unsigned>(Place::column)] = stage_columns ? strips_ : column_of(step);
      context_.in_ahead = step.in < Place::first_strip ? in_ahead_ : 0;
      stage_of(backend_, step)(step, places_[static_cast<unsigned>(step.in)] + step.offset,
                               places_[static_cast<unsigned>(step.out)], length, context_);
      if (stage_columns && step.delivers) [[unlikely]] {
        deliver(column_of(step), context_.rows * step.value_bytes);
      }
    }
  }

  [[nodiscard]] Byte *column_of(const Step &step) const {
    return static_cast<Byte *>(job_.columns[step.column]) + row_ * step.value_bytes;
  }

  void deliver(Byte *to, std::size_t bytes) {
    if (job_.pace == Pace::streaming) {
      backend_.stream(to, strips_, bytes);
    } else {
      std::memcpy(to, strips_, bytes);
    }
  }

  const RecordKernels &backend_;
  const Plan &plan_;
  const Job &job_;
  Byte *strips_;
  std::size_t pitch_;
  Context context_;
  std::size_t in_ahead_;
  std::size_t row_;
  Tally faults_;
  Byte *places_[static_cast<unsigned>(Place::first_strip) + most_strips];
  alignas(line) std::uint64_t marks_[mark_words];
  alignas(line) Byte staged_[staged_bytes + scratch_slack];
};

} // namespace

[[gnu::noinline, gnu::flatten]] Outcome run_plan(const RecordKernels &backend, const Plan &plan,
                                                 const Job &job, Scratch scratch) {
  return Driver(backend, plan, job, scratch).run();
}

[[gnu::noinline]] Outcome run_plan(const RecordKernels &backend, const Plan &plan, const Job &job) {
  constexpr std::size_t bytes = 8192;
  alignas(line) Byte strips[bytes + scratch_slack];
  return run_plan(backend, plan, job, {strips, bytes});
}

} // namespace simdgray::kernels
