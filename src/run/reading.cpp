// One call's worth of a stream, on one thread or on several.
#include "calls.hpp"
#include "checking_collector.hpp"
#include "whole_frames.hpp"

#include <new>

namespace simdgray::run {
namespace {

[[gnu::noinline, gnu::flatten]] void feed_unchecked(Framer &framer, const Byte *bytes,
                                                    std::size_t size, Collector &collector) {
  framer.feed(bytes, size, collector);
}

bool checks_frames(const Framing &framing) {
  return framing.frame.is_held_whole || framing.checks.parity.size() != 0;
}

void feed(const Reader &reader, const Workspace &space, Framer &framer, const Byte *bytes,
          std::size_t size, Collector &collector) {
  if (!checks_frames(reader.framing)) {
    feed_unchecked(framer, bytes, size, collector);
  } else if (CheckingCollector checking(collector, reader, space);
             reader.framing.frame.is_held_whole) {
    framer.feed_whole_frames(bytes, size, checking);
  } else {
    framer.feed(bytes, size, checking);
  }
}

void read_bytes(const RecordKernels &backend, const Reader &reader, const Plan &plan,
                const Workspace &space, Framer &framer, Job &job, Outcome &total) {
  Collector collector(backend, reader, plan, space, job, total);
  feed(reader, space, framer, job.records, job.bytes, collector);
  collector.flush();
}

// A stream may be cut anywhere, so each thread takes an equal part of the bytes, with a framer that
// has passed over those before. Where records are dropped, the rows are counted first.
class SharedRead {
public:
  SharedRead(const RecordKernels &backend, Reader &reader, const Job &job, std::size_t threads)
      : backend_(backend), reader_(reader), job_(job), parts_(threads) {
    for (Part &part : parts_) {
      new (&part) Part(reader);
    }
  }
  ~SharedRead() { std::ranges::destroy(parts_); }
  SharedRead(const SharedRead &) = delete;
  SharedRead &operator=(const SharedRead &) = delete;

  // False if there is no memory.
  bool read(Outcome &total) {
    if (!parts_ ||
        !std::ranges::all_of(parts_, [](const Part &part) { return bool(part.space); })) {
      return false;
    }
    find_first_rows();
    dispatch::run_tasks(parts_.size(), [this](std::size_t thread) { read_part(thread); });
    for (const Part &part : parts_) {
      add(total, part.outcome);
    }
    reader_.framer.follow(parts_[parts_.size() - 1].framer);
    reader_.records_read += job_.count;
    return true;
  }

private:
  struct Part {
    explicit Part(const Reader &reader) : space(reader), framer(reader.framing, space.held) {}
    Workspace space;
    Framer framer;
    std::atomic<std::size_t> rows;
    std::size_t first_row = 0;
    Outcome outcome;
  };

  // Where a piece of a part begins. Each part has one for each thread.
  [[nodiscard]] std::size_t start_of(std::size_t part, std::size_t piece = 0) const {
    const std::size_t threads = parts_.size();
    return part == threads ? job_.bytes
                           : job_.bytes / (threads * threads) * (part * threads + piece);
  }

  Outcome read_range(Part &own, const Plan &plan, Job job, std::size_t start,
                     std::size_t end) const {
    own.framer.follow(reader_.framer);
    own.framer.pass_over(job_.records, start);
    job.records += start;
    job.bytes = end - start;
    Outcome outcome;
    read_bytes(backend_, reader_, plan, own.space, own.framer, job, outcome);
    return outcome;
  }

  void find_first_rows() {
    const bool drops = reader_.rows.plan.keeping_steps != 0;
    if (drops) {
      dispatch::run_tasks(parts_.size(), [this](std::size_t thread) { count_rows(thread); });
    }
    for (std::size_t i = 1; i < parts_.size(); ++i) {
      parts_[i].first_row = drops ? parts_[i - 1].first_row + parts_[i - 1].rows
                                  : reader_.framer.capacity(start_of(i));
    }
  }

  // The last part needs no count, so all threads share each of the others.
  void count_rows(std::size_t thread) {
    Plan keeping = reader_.rows.plan;
    keeping.steps = keeping.steps.first(keeping.keeping_steps);
    keeping.column_count = 0;
    keeping.can_fault = false;
    Job job = job_;
    job.each = nullptr;
    for (std::size_t i = 0; i + 1 < parts_.size(); ++i) {
      parts_[i].rows +=
          read_range(parts_[thread], keeping, job, start_of(i, thread), start_of(i, thread + 1))
              .rows;
    }
  }

  void read_part(std::size_t i) {
    Job job = job_;
    job.first_row = parts_[i].first_row;
    job.first_record += reader_.framer.capacity(start_of(i));
    job.capacity = i + 1 < parts_.size() ? parts_[i + 1].first_row : job_.capacity;
    parts_[i].outcome = read_range(parts_[i], reader_.rows.plan, job, start_of(i), start_of(i + 1));
  }

  const RecordKernels &backend_;
  Reader &reader_;
  const Job &job_;
  Array<Part> parts_;
};

} // namespace

bool Reader::read_at_once(const Job &job, Tally &faults) {
  const bool taken = framer.takes_whole(
      job.bytes, job.count, [&] { return run_at_once(active_backend(), rows.plan, job, faults); });
  records_read += taken ? job.count : 0;
  return taken;
}

// One collector serves all datagrams, so that the steps start once for many short ones.
Tally Reader::read_frames(Job &&job, std::span<const std::size_t> lengths, Byte *is_cut,
                          Outcome &total) {
  const Byte *bytes = job.records;
  const Byte *const end = bytes + job.bytes;
  Collector collector(active_backend(), *this, rows.plan, workspace, job, total);
  total.rows_after_gap = rows_after_gap;
  Tally cut;
  std::fill_n(is_cut, is_cut != nullptr ? lengths.size() : 0, 0);
  for (std::size_t i = 0; i < lengths.size(); ++i) {
    i += checks_frames(framing)
             ? 0
             : framer.take_sound_datagrams(bytes, end, lengths.subspan(i), collector);
    if (i == lengths.size()) {
      break;
    }
    feed(*this, workspace, framer, std::exchange(bytes, bytes + lengths[i]), lengths[i], collector);
    if (framer.cut().offset != framer.offset()) {
      add(cut, {1, i});
      if (is_cut != nullptr) {
        is_cut[i] = 1;
      }
    }
    framer.end_frame();
  }
  collector.flush();
  records_read = job.first_record;
  keep_gaps(total);
  return cut;
}

[[gnu::noinline]] void Reader::read(Job &&job, Outcome &total) {
  const RecordKernels &backend = active_backend();
  const std::size_t threads = threads_for(rows.plan, job.count);
  total.rows_after_gap = rows_after_gap;
  if (threads < 2 || !framer.is_regular() ||
      !SharedRead(backend, *this, job, threads).read(total)) {
    read_bytes(backend, *this, rows.plan, workspace, framer, job, total);
    records_read = job.first_record;
  }
  keep_gaps(total);
}

void Reader::keep_gaps(const Outcome &total) {
  has_rows = has_rows || total.rows != 0;
  rows_after_gap = total.rows_after_gap;
  gaps += total.gaps;
}

} // namespace simdgray::run
