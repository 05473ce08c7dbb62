// Makes a reader. On one thread, nothing is allocated after this.
#include "reader.hpp"

#include "payload_buffer.hpp"

namespace simdgray::run {

Workspace::Workspace(const Reader &reader)
    : for_rows(reader.rows.plan), for_sync(reader.sync.plan),

      sliding_crcs(reader.framing.checks.trailer_sync.size()),
      joined_head(reader.head_copies.size() != 0 ? longest_record + head_slack : 0),
      records(collected_bytes + collecting_slack) {
  for (std::size_t i = 0; i < sliding_crcs.size(); ++i) {
    new (&sliding_crcs[i])
        crc::SlidingCrc(reader.framing.checks.trailer_sync[i], reader.framing.longest_frame);
  }
  const std::size_t words = reader.rows.header_words.size();
  most_collected = 8 * collected_bytes / reader.framing.format.record_bits;
  if (words != 0) {
    most_collected =
        std::min(most_collected, std::max(collected_header_words / words, longest_short_payload));
  }
  header_pitch = padded(most_collected) + 2 * group;
  header_words = Array<std::uint32_t>(std::max<std::size_t>(words, 1) * header_pitch);
}

Reader::Reader(const Schema &schema, Array<HeadCopy> &copies)
    : framing(schema), rows(plan::plan_rows(schema)), scouting(plan::plan_scouting(schema)),
      sync(plan::plan_sync(schema)),
      columns(schema, [](const Statement &each) { return each.is_delivered(); }),
      written(schema.written), head_copies(std::move(copies)), workspace(*this),
      cursor(
          framing, rows,
          static_cast<std::size_t>(std::ranges::count_if(schema.statements, &Statement::unwrap))) {
  simdgray_tracker *tracker = cursor.trackers.data();
  for (const Statement &each : schema.statements) {
    if (cursor.trackers && each.unwrap) {
      tracker++->max_step = each.max_step;
    }
  }
}

void Reader::reset() {
  cursor.reset();
  gaps = 0;
}

void Reader::describe(simdgray_stream &stream) const {
  using Kind = Frame::Kind;
  const Framer &framer = cursor.framer;
  const auto flag_if = [](bool set, std::uint64_t flag) { return set ? flag : 0; };
  const auto [cut, cut_offset] = framer.cut();
  // A cut header loses nothing if the frames are fixed and the schema reads none of its bits.
  const bool is_excused =
      cut == SIMDGRAY_CUT_HEADER && framing.frame.kind == Kind::fixed && !framing.reads_header;
  stream.flags |= flag_if(framing.frame.kind == Kind::open, SIMDGRAY_OPEN_FRAMES) |
                  flag_if(framing.has_sync, SIMDGRAY_SYNC);
  stream.records = cursor.records;
  stream.gaps = gaps;
  stream.first_skipped = framer.first_skipped();
  stream.cut = static_cast<std::uint64_t>(is_excused ? SIMDGRAY_CUT_NONE : cut);
  stream.cut_offset = cut_offset;
  (framer.seeks_sync() ? stream.untested_bytes : stream.cut_bytes) = framer.offset() - cut_offset;
}

} // namespace simdgray::run
