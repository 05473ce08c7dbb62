// What a reader is made of: all that a schema settles, and the state of one stream.
#pragma once

#include "columns.hpp"
#include "driver.hpp"
#include "framer.hpp"
#include "plan/schema_plan.hpp"

namespace simdgray::run {

// What one thread works in.
struct Workspace {
  Workspace() = default;
  explicit Workspace(const simdgray_reader &reader);
  explicit operator bool() const { return strips && records && header_words; }

  Array<Byte> strips;
  // Short series of records are collected here, with each header word of each record beside them.
  Array<Byte> records;
  Array<std::uint32_t> header_words;
  std::size_t most_collected = 0;
  std::size_t header_pitch = 0;
};

} // namespace simdgray::run

struct simdgray_reader {
  // Null if there is no memory.
  static simdgray_reader *make(const simdgray::schema::Schema &schema);
  static void destroy(simdgray_reader *reader);
  void reset();
  void describe(simdgray_stream &stream) const;

  // For a job whose `count` is the framer's capacity for its bytes. The first may decline.
  bool read_at_once(const simdgray::run::Job &job, simdgray::kernels::Tally &faults);
  void read(simdgray::run::Job &&job, simdgray::run::Outcome &total);

  simdgray::run::Framing framing;
  simdgray::plan::SchemaPlan rows;
  simdgray::plan::SchemaPlan sync; // flags the records that are out of sync, if they have no frame
  simdgray::Columns columns;
  simdgray::schema::Format written;

  simdgray::run::Framer framer;
  std::uint64_t records_read = 0;
  simdgray::Array<simdgray_tracker> trackers;
  simdgray::Array<simdgray::Byte> memory; // of the references
  simdgray::run::Workspace workspace;

private:
  explicit simdgray_reader(const simdgray::schema::Schema &schema);
};
