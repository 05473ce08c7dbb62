// The framer's sink: it runs a plan on the records that the framer finds. Short series of records
// are first copied together, since starting the steps would take longer than their work.
#pragma once

#include "payload_buffer.hpp"

#include <utility>

namespace simdgray::run {

class Collector {
public:
  // The job comes as that of the whole call. The collector changes it to that of each series in
  // turn, and leaves it with the number of the next record.
  Collector(const RecordKernels &backend, const Reader &reader, const Plan &plan,
            const Scratch &scratch, const Workspace &space, Job &job, JobTotals &total,
            bool follows_rows)
      : backend_(backend), reader_(reader), plan_(plan), scratch_(scratch), space_(space),
        job_(job), total_(total), call_records_(job.count), collects_(!reader.framing.is_plain()),
        follows_rows_(follows_rows) {}

  void take(const RecordSeries &series) {
    if (plan_.frame_bytes != 0) {
      take_as_frame(series);
      return;
    }
    const std::size_t bits = series.count * reader_.framing.format.record_bits;
    if (!collects_ || bits >= 8 * plan::long_series_bytes || series.count > space_.most_collected ||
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

  void take(const Frames &frames) {
    const Frame &frame = reader_.framing.frame;
    const auto count = static_cast<std::size_t>(frame.count);
    if (plan_.frame_bytes != 0 || !frame.has_gaps) {
      flush();
      run({frames.first, frames.readable, 0, frames.count * count, nullptr}, nullptr,
          frames.is_batch ? frames.count * frames.size : 0);
      return;
    }
    for (std::size_t at = 0, i = 0; i < frames.count; ++i, at += frame.size) {
      const auto payload = static_cast<std::size_t>(at + frame.header_bytes);
      take(RecordSeries{frames.first + payload, frames.readable - payload, 0, count,
                        frames.first + at});
    }
  }

  // Calls `take`, and flags all the records that it gives, as their frame has a wrong CRC.
  void take_as_damaged(auto take) {
    flush();
    job_.is_damaged = true;
    take();
    flush();
    job_.is_damaged = false;
  }

  // Counts so many records, or scans, as rows, where no step has to.
  void count(std::size_t records) {
    job_.first_record += records * reader_.framing.channels;
    total_.rows += records * reader_.framing.channels;
    total_.rows_after_gap = records != 0 ? 0 : total_.rows_after_gap;
  }

  void note_gap() {
    flush();
    if ((follows_rows_ || total_.rows != 0) && !reader_.written.allows_gaps) {
      total_.rows_after_gap = reader_.framing.channels;
    }
  }

  [[nodiscard]] PayloadBuffer payloads() const { return {reader_, space_, collected_}; }

  void take(const PayloadBuffer &filled) {
    collected_ = filled.count();
    if (filled.is_full()) {
      flush();
    }
  }

  std::size_t count_in_sync(const RecordSeries &series) {
    Job job{.records = const_cast<Byte *>(series.first),
            .bytes = series.readable,
            .count = series.count,
            .columns = nullptr,
            .capacity = SIZE_MAX,
            .each = nullptr};
    set_cache_policy(reader_.sync.plan, job, call_records_);
    JobTotals tested;
    run_plan(backend_, reader_.sync.plan, job, space_.for_sync, tested);
    return std::min(tested.faults.first, series.count);
  }

  void flush() {
    if (collected_ != 0) {
      run({space_.records.data(), space_.records.size(), 0, std::exchange(collected_, 0), nullptr},
          space_.header_words.data());
    }
  }

private:
  // Takes a part of a frame, where the steps expect whole ones. It builds a frame in a buffer, with
  // these records directly after the header.
  [[gnu::noinline]] void take_as_frame(const RecordSeries &series) {
    if (series.count == 0) {
      return;
    }
    const Framing &framing = reader_.framing;
    Byte *const frame = space_.records.data();
    Byte *const to = frame + framing.frame.header_bytes;
    const unsigned skipped = series.first_bit;
    const std::size_t bytes = (skipped + series.count * framing.format.record_bits + 7) / 8;
    std::memcpy(frame, series.head, framing.reads_header ? framing.head_bytes : 0);
    std::memcpy(to, series.first, bytes);
    const bool is_highest_first = framing.format.has_top_bit_first();
    for (std::size_t i = 0; skipped != 0 && i < bytes; ++i) {
      to[i] = static_cast<Byte>(is_highest_first ? to[i] << skipped | to[i + 1] >> (8 - skipped)
                                                 : to[i] >> skipped | to[i + 1] << (8 - skipped));
    }
    run({frame, space_.records.size(), 0, series.count, nullptr}, nullptr);
  }

  // Runs the plan on a series. The framer does nothing but wait for memory while it tests a batch
  // of frames for sync. So the steps prefetch the next such batch, `batch_bytes` on, as they work
  // on this one.
  [[gnu::noinline]] void run(const RecordSeries &series, const std::uint32_t *header_words,
                             std::size_t batch_bytes = 0) {
    if (series.count == 0) {
      return;
    }
    job_.records = const_cast<Byte *>(series.first);
    job_.bytes = series.readable;
    job_.count = series.count * plan_.channels;
    job_.first_bit = series.first_bit;
    job_.headers = {series.head, header_words, space_.header_pitch};
    set_cache_policy(plan_, job_, call_records_);
    if (job_.cache_policy.in_memory) {
      job_.cache_policy.in_ahead = std::max(job_.cache_policy.in_ahead, batch_bytes);
    }
    // a scouting plan that takes each scan as one record
    if (plan_.channels != reader_.framing.channels) {
      JobTotals of_scans;
      run_plan(backend_, plan_, job_, scratch_, of_scans);
      count(series.count);
    } else {
      run_plan(backend_, plan_, job_, scratch_, total_);
      job_.first_record += job_.count;
    }
  }

  const RecordKernels &backend_;
  const Reader &reader_;
  const Plan &plan_;
  const Scratch &scratch_;
  const Workspace &space_;
  Job &job_;
  JobTotals &total_;
  std::size_t call_records_;
  bool collects_;
  bool follows_rows_; // the stream has given rows before this job
  std::size_t collected_ = 0;
};

} // namespace simdgray::run
