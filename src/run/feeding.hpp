// Takes bytes through a reader's framer and one of its plans, on the caller's thread.
#pragma once

#include "reader.hpp"

namespace simdgray::run {

// Moves the cursor over the job's bytes. The plan is the reader's own, for rows or for scouting,
// and `scratch` is that plan's. The job gets its state and the number of its first record from the
// cursor.
void read_bytes(const Reader &reader, const Plan &plan, const Scratch &scratch,
                const Workspace &space, Cursor &cursor, Job &job, JobTotals &total);

// The same on several threads. If there is no memory, it does nothing and returns false.
bool read_on_threads(Reader &reader, const Job &job, std::size_t threads, JobTotals &total);

} // namespace simdgray::run
