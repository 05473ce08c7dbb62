// Shares one call of a reader among threads, as scouting.hpp describes it.
#include "feeding.hpp"
#include "scouting.hpp"

namespace simdgray::run {
namespace {

class StreamScout {
public:
  struct Thread {
    explicit Thread(const Reader &reader) : space(reader), for_scouting(reader.scouting.plan) {}
    explicit operator bool() const { return space && for_scouting; }

    Workspace space;
    Scratch for_scouting;
    JobTotals totals;
  };

  StreamScout(const Reader &reader, const Job &job, std::span<Thread> threads)
      : reader_(reader), job_(job), threads_(threads) {}

  std::size_t guess(Cursor &cursor, std::size_t from, std::size_t until) const {
    cursor.follow(reader_.cursor);
    cursor.reset_trackers();
    return cursor.framer.jump_to(job_.records, from, until);
  }

  void run(Cursor &cursor, std::size_t from, std::size_t until, std::size_t thread) const {
    Job job = part_of_job(from, until);
    job.each = nullptr;
    job.is_scouting = true;
    JobTotals ignored;
    read_bytes(reader_, reader_.scouting.plan, threads_[thread].for_scouting,
               threads_[thread].space, cursor, job, ignored);
  }

  [[nodiscard]] Job part_of_job(std::size_t from, std::size_t until) const {
    Job job = job_;
    job.records += from;
    job.bytes = until - from;
    return job;
  }

private:
  const Reader &reader_;
  const Job &job_;
  std::span<Thread> threads_;
};

} // namespace

[[gnu::noinline]] bool read_on_threads(Reader &reader, const Job &job, std::size_t threads,
                                       JobTotals &total) {
  const Objects<StreamScout::Thread> own(threads, reader);
  const Objects<Cursor> cursors(states_for(threads), reader.framing, reader.rows,
                                reader.cursor.trackers.size());
  if (!own || !cursors) {
    return false;
  }
  StreamScout scout(reader, job, own.all());
  cursors[0].follow(reader.cursor);
  if (reader.scouting.plan.steps.empty() && reader.cursor.framer.is_regular()) {
    // Here the start of each part follows by arithmetic, so scouting is not worth a thread.
    for (std::size_t part = 1, size = job.bytes / threads; part < threads; ++part) {
      cursors[part].follow(cursors[part - 1]);
      scout.run(cursors[part], (part - 1) * size, part * size, 0);
    }
  } else {
    find_starts(scout, cursors.all(), threads, job.bytes);
  }

  std::size_t first_rows[dispatch::max_tasks + 1];
  for (std::size_t part = 0; part < threads; ++part) {
    first_rows[part] = static_cast<std::size_t>(cursors[part].rows - reader.cursor.rows);
  }
  first_rows[threads] = job.capacity;
  dispatch::share(job.bytes, threads, [&](std::size_t part, std::size_t from, std::size_t size) {
    Job of_part = scout.part_of_job(from, from + size);
    of_part.first_row = first_rows[part];
    of_part.capacity = first_rows[part + 1];
    const Workspace &space = own[part].space;
    read_bytes(reader, reader.rows.plan, space.for_rows, space, cursors[part], of_part,
               own[part].totals);
  });
  for (const StreamScout::Thread &thread : own.all()) {
    add(total, thread.totals);
  }
  reader.cursor.follow(cursors[threads - 1]);
  return true;
}

} // namespace simdgray::run
