// Shares one call of a reader among threads, as scouting.hpp describes it.
#include "feeding.hpp"
#include "scouting.hpp"

namespace simdgray::run {
namespace {

class ReadingWorker {
public:
  ReadingWorker(const Reader &reader, const Job &job)
      : own(reader.framing, reader.rows, reader.cursor.trackers.size()),
        early(reader.framing, reader.rows, reader.cursor.trackers.size()),
        late(reader.framing, reader.rows, reader.cursor.trackers.size()), reader_(reader),
        job_(job), space_(reader), for_scouting_(reader.scouting.plan),
        rows_before_(reader.cursor.rows), capacity_(job.capacity) {}
  // False if there was no memory.
  explicit operator bool() const { return own && early && late && space_ && for_scouting_; }

  std::size_t guess(std::size_t at, std::size_t from, std::size_t until) {
    early.follow(own);
    early.reset_trackers();
    return at + early.framer.jump_to(job_.records + at, from - at, until - at);
  }

  void scout(Cursor &cursor, std::size_t from, std::size_t until) const {
    Job job = part_of_job(from, until);
    job.each = nullptr;
    job.is_scouting = true;
    JobTotals ignored;
    read_bytes(reader_, reader_.scouting.plan, for_scouting_, space_, cursor, job, ignored);
    cursor.framer.use({}); // this worker's sliding CRCs go on to serve its other cursors
  }

  // The rows after that belong to another thread, which may be storing them already.
  void stop_at(const Cursor &end) { capacity_ = row_of(end); }

  void read(std::size_t from, std::size_t until) {
    Job job = part_of_job(from, until);
    job.first_row = row_of(own);
    job.capacity = std::exchange(capacity_, job_.capacity);
    JobTotals of_part;
    read_bytes(reader_, reader_.rows.plan, space_.for_rows, space_, own, job, of_part);
    add(totals, of_part);
  }

  Cursor own;
  Cursor early;
  Cursor late;
  JobTotals totals;

private:
  [[nodiscard]] std::size_t row_of(const Cursor &cursor) const {
    return static_cast<std::size_t>(cursor.rows - rows_before_);
  }

  [[nodiscard]] Job part_of_job(std::size_t from, std::size_t until) const {
    Job job = job_;
    job.records += from;
    job.bytes = until - from;
    return job;
  }

  const Reader &reader_;
  const Job &job_;
  Workspace space_;
  Scratch for_scouting_;
  std::uint64_t rows_before_; // those of earlier calls
  std::size_t capacity_;
};

// If the start of each part follows by arithmetic, each thread takes one, without a lead-in.
PartLengths lengths_of(const Reader &reader) {
  const Framing &framing = reader.framing;
  return reader.scouting.plan.steps.empty() && reader.cursor.framer.is_regular()
             ? PartLengths{SIZE_MAX, 0}
             : lengths_for(
                   std::max<std::size_t>(framing.frame.longest(), framing.format.record_bytes()));
}

} // namespace

[[gnu::noinline]] bool read_on_threads(Reader &reader, const Job &job, std::size_t threads,
                                       JobTotals &total) {
  const Objects<ReadingWorker> workers(threads, reader, job);
  if (!workers) {
    return false;
  }
  for (ReadingWorker &worker : workers.all()) {
    worker.own.follow(reader.cursor);
  }
  Relay(reader.cursor, job.bytes, lengths_of(reader), threads).run(workers.all());
  for (const ReadingWorker &worker : workers.all()) {
    add(total, worker.totals);
  }
  return true;
}

} // namespace simdgray::run
