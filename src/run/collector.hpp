// Takes the records that a framer finds through a plan. Short series are first copied together, or
// starting the steps would take longer than they do.
#pragma once

#include "payload_buffer.hpp"

#include <utility>

namespace simdgray::run {

class Collector {
public:
  // The job is that of the whole call, but for where its rows and records begin and its rows end.
  // It becomes that of each series in turn, and in the end has the number of the next record.
  Collector(const RecordKernels &backend, const Reader &reader, const Plan &plan,
            const Workspace &space, Job &job, Outcome &total)
      : backend_(backend), reader_(reader), plan_(plan), space_(space), job_(job), total_(total),
        call_records_(job.count), collects_(!reader.framing.is_plain()) {}

  void take(const Records &series) {
    constexpr std::size_t shortest_direct = 2048; // bytes
    const std::size_t bits = series.count * plan_.record_bits;
    if (!collects_ || bits >= 8 * shortest_direct || series.count > space_.most_collected ||
        series.first_bit != 0 || bits % 8 != 0) [[unlikely]] {
      flush();
      run(series, nullptr);
      return;
    }
    if (collected_ + series.count > space_.most_collected) [[unlikely]] {
      flush();
    }
    PayloadBuffer to = payloads();
    to.put(series.first, series.count, series.head, series.readable);
    collected_ = to.count();
  }

  [[nodiscard]] PayloadBuffer payloads() const { return {reader_, space_, collected_}; }

  void take(const PayloadBuffer &filled) {
    collected_ = filled.count();
    if (filled.is_full()) {
      flush();
    }
  }

  std::size_t count_in_sync(const Records &series) {
    Job job{.records = const_cast<Byte *>(series.first),
            .bytes = series.readable,
            .count = series.count,
            .columns = nullptr,
            .capacity = SIZE_MAX,
            .each = nullptr};
    set_pace(reader_.sync.plan, job, call_records_);
    Outcome tested;
    run_plan(backend_, reader_.sync.plan, job, space_.strips.data(), tested);
    return std::min(tested.faults.first, series.count);
  }

  void flush() {
    if (collected_ != 0) {
      run({space_.records.data(), space_.records.size(), 0, std::exchange(collected_, 0), nullptr},
          space_.header_words.data());
    }
  }

private:
  [[gnu::noinline]] void run(const Records &series, const std::uint32_t *header_words) {
    if (series.count == 0) {
      return;
    }
    job_.records = const_cast<Byte *>(series.first);
    job_.bytes = series.readable;
    job_.count = series.count;
    job_.first_bit = series.first_bit;
    job_.headers = {series.head, header_words, space_.header_pitch};
    set_pace(plan_, job_, call_records_);
    run_plan(backend_, plan_, job_, space_.strips.data(), total_);
    job_.first_record += series.count;
  }

  const RecordKernels &backend_;
  const Reader &reader_;
  const Plan &plan_;
  const Workspace &space_;
  Job &job_;
  Outcome &total_;
  std::size_t call_records_;
  bool collects_;
  std::size_t collected_ = 0;
};

} // namespace simdgray::run
