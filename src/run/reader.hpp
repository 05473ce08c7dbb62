// What a reader is made of: all that a schema settles, and the state of one stream.
#pragma once

#include "columns.hpp"
#include "cursor.hpp"
#include "driver.hpp"
#include "schema/joined_head.hpp"

namespace simdgray::run {

struct Reader;

// The scratch memory of one thread.
struct Workspace {
  explicit Workspace(const Reader &reader);
  explicit operator bool() const {
    return for_rows && for_sync && sliding_crcs && joined_head && records && header_words;
  }

  Scratch for_rows;
  Scratch for_sync;
  Array<crc::SlidingCrc> sliding_crcs;
  Array<Byte> joined_head;
  // Short series of records are collected here, with each header word of each record beside them.
  Array<Byte> records;
  Array<std::uint32_t> header_words;
  std::size_t most_collected = 0;
  std::size_t header_pitch = 0;
};

struct Reader {
  Reader(const Schema &schema, Array<HeadCopy> &copies);
  // False if there was no memory.
  explicit operator bool() const {
    return framing && rows && scouting && sync && columns && workspace && cursor;
  }

  void reset();
  void describe(simdgray_stream &stream) const;

  // These two take a job whose `count` is the framer's capacity for its bytes. The first is the
  // quick way for a short call, and returns false if it cannot serve.
  bool read_at_once(const Job &job, Tally &faults);
  void read(Job &&job, JobTotals &total);
  // Reads datagrams, and returns the tally of those that are cut short. `is_cut` is null, or gets a
  // byte for each.
  Tally read_frames(Job &&job, std::span<const std::size_t> lengths, Byte *is_cut,
                    JobTotals &total);

  Framing framing;
  plan::SchemaPlan rows;
  plan::SchemaPlan scouting;
  plan::SchemaPlan sync; // flags the records that are out of sync, if they have no frame
  Columns columns;
  Description written;
  Array<HeadCopy> head_copies;

  Workspace workspace;
  Cursor cursor;
  std::uint64_t gaps = 0; // since the last reset
};

} // namespace simdgray::run
