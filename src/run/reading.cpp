// Reads one call's bytes or datagrams: it chooses the sink that takes what the framer finds.
#include "calls.hpp"
#include "checking_collector.hpp"
#include "feeding.hpp"
#include "whole_frames.hpp"

namespace simdgray::run {
namespace {

// The sink for a plan without steps, where each record is a row.
struct RowCounter {
  void take(const RecordSeries &series) { collector.count(series.count); }
  void take(const Frames &frames) {
    const std::uint64_t payload =
        frames.size - framing.frame.header_bytes - framing.frame.trailer_bytes;
    collector.count(frames.count * static_cast<std::size_t>(framing.records_of(payload)));
  }
  void note_gap() { collector.note_gap(); }
  std::size_t count_in_sync(const RecordSeries &series) { return collector.count_in_sync(series); }

  Collector &collector;
  const Framing &framing;
};

[[gnu::noinline, gnu::flatten]] void feed_unchecked(Framer &framer, const Byte *bytes,
                                                    std::size_t size, Collector &collector) {
  framer.feed(bytes, size, collector);
}

// The rarer sinks are kept out of line, away from the path of a short call.
[[gnu::noinline]] void feed_any(const Workspace &space, Framer &framer, const Byte *bytes,
                                std::size_t size, auto sink) {
  framer.use(space.sliding_crcs);
  framer.feed_any(bytes, size, sink);
}

bool checks_frames(const Framing &framing) {
  return framing.frame.is_held_whole || framing.checks.parity.size() != 0;
}

void feed(const Reader &reader, const Workspace &space, Framer &framer, const Byte *bytes,
          std::size_t size, Collector &collector) {
  if (checks_frames(reader.framing)) {
    feed_any(space, framer, bytes, size, CheckingCollector(collector, reader, space));
  } else {
    feed_unchecked(framer, bytes, size, collector);
  }
}

// Sets a job up from the cursor, calls take_all(collector), and then moves the cursor past the job.
void collect(const Reader &reader, const Plan &plan, const Scratch &scratch, const Workspace &space,
             Cursor &cursor, Job &job, JobTotals &total, auto take_all) {
  job.state = {cursor.trackers.data(), cursor.memory.data()};
  job.first_record = cursor.records;
  total.rows_after_gap = cursor.rows_after_gap;
  Collector collector(active_backend(), reader, plan, scratch, space, job, total, cursor.rows != 0);
  take_all(collector);
  collector.flush();
  cursor.records = job.first_record;
  cursor.rows += total.rows;
  cursor.rows_after_gap = total.rows_after_gap;
}

} // namespace

void read_bytes(const Reader &reader, const Plan &plan, const Scratch &scratch,
                const Workspace &space, Cursor &cursor, Job &job, JobTotals &total) {
  collect(reader, plan, scratch, space, cursor, job, total, [&](Collector &collector) {
    if (plan.steps.empty()) [[unlikely]] {
      feed_any(space, cursor.framer, job.records, job.bytes, RowCounter{collector, reader.framing});
    } else {
      feed(reader, space, cursor.framer, job.records, job.bytes, collector);
    }
  });
}

bool Reader::read_at_once(const Job &job, Tally &faults) {
  const bool taken = cursor.framer.takes_whole(
      job.bytes, job.count, [&] { return run_at_once(active_backend(), rows.plan, job, faults); });
  cursor.records += taken ? job.count : 0;
  cursor.rows += taken ? job.count : 0;
  return taken;
}

// One collector serves all datagrams, so that the steps start once for many short ones.
Tally Reader::read_frames(Job &&job, std::span<const std::size_t> lengths, Byte *is_cut,
                          JobTotals &total) {
  const Byte *bytes = job.records;
  const Byte *const end = bytes + job.bytes;
  Framer &framer = cursor.framer;
  Tally cut;
  std::fill_n(is_cut, is_cut != nullptr ? lengths.size() : 0, 0);
  collect(*this, rows.plan, workspace.for_rows, workspace, cursor, job, total,
          [&](Collector &collector) {
            for (std::size_t i = 0; i < lengths.size(); ++i) {
              i += checks_frames(framing)
                       ? 0
                       : framer.take_whole_datagrams(bytes, end, lengths.subspan(i), collector);
              if (i == lengths.size()) {
                break;
              }
              feed(*this, workspace, framer, std::exchange(bytes, bytes + lengths[i]), lengths[i],
                   collector);
              if (framer.cut().offset != framer.offset()) {
                add(cut, {1, i});
                if (is_cut != nullptr) {
                  is_cut[i] = 1;
                }
              }
              framer.end_frame();
            }
          });
  gaps += total.gaps;
  return cut;
}

[[gnu::noinline, gnu::flatten]] void Reader::read(Job &&job, JobTotals &total) {
  const std::size_t threads = threads_for(rows.plan, job.count);
  if (threads < 2 || !read_on_threads(*this, job, threads, total)) {
    read_bytes(*this, rows.plan, workspace.for_rows, workspace, cursor, job, total);
  }
  gaps += total.gaps;
}

} // namespace simdgray::run
