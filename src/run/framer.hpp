// The framer finds the records in a stream that arrives in pieces of any length. It is a state
// machine whose phases are the parts of a frame, and it skips a byte at a time where sync fails.
//
// A *head* is the part of a header that has numbered bits or, without frames, a record. The framer
// holds an unfinished head or record until the rest comes. It holds no more than that unless the
// schema has trailer bits; see whole_frames.hpp. With channels, it takes a scan as one record.
#pragma once

#include "crc/sliding_crc.hpp"
#include "framing.hpp"

#include <cstring>

namespace simdgray::run {

// A series of records of one frame.
struct RecordSeries {
  const Byte *first;
  std::size_t readable; // the bytes that may be read from `first` on
  unsigned first_bit;
  std::size_t count;
  const Byte *head; // their frame's, followed by head_slack readable bytes
};

// Frames that are whole and in sync: any number of fixed ones, or one that was held whole.
struct Frames {
  const Byte *first;
  std::size_t readable;
  std::size_t size; // of each
  std::size_t count;
  bool is_batch = false; // the framer will test as many again, before they are read
};

// Frames with no more payload than this go straight into the sink's buffer, if their records are
// whole bytes.
constexpr std::size_t longest_short_payload = 256;

// The framer gives what it finds to a sink, which has:
//
//   take(RecordSeries), take(Frames)
//   note_gap()                   called for each skipped byte
//   count_in_sync(RecordSeries)  tells how many of the first records are in sync
//   payloads()                   optional; lends a PayloadBuffer, which `take` gets back
class Framer {
public:
  // The size of the memory in which a framer holds its frame's head, and what is unfinished.
  static std::size_t held_bytes(const Framing &framing) {
    return framing.head_bytes + head_slack +
           2 * std::max<std::size_t>(longest_record + head_slack, framing.longest_frame) +
           framing.format.record_bytes() + head_slack;
  }
  Framer(const Framing &framing, std::span<Byte> memory)
      : framing_(&framing), head_(memory.data()),
        hold_(memory.subspan(std::min(framing.head_bytes + head_slack, memory.size()))) {
    reset();
  }

  // Gives the framer a sliding CRC for each `sync crc` of the trailer. It needs those before it is
  // fed.
  void use(std::span<crc::SlidingCrc> sliding) {
    if (std::exchange(sliding_, sliding).data() != sliding.data()) {
      std::ranges::for_each(sliding_, &crc::SlidingCrc::reset);
    }
  }

  void reset() {
    offset_ = skipped_ = in_sync_ = failed_end_ = 0;
    sliding_ = {};
    first_skipped_ = UINT64_MAX;
    end_frame();
  }

  void end_frame() {
    needed_ = held_ = held_from_ = held_first_bit_ = 0;
    phase_ = Phase::head;
    frame_offset_ = offset_;
    if (framing_->is_plain()) {
      begin_payload(Framing::endless);
    }
  }

  [[nodiscard]] std::uint64_t offset() const { return offset_; }
  [[nodiscard]] std::uint64_t skipped() const { return skipped_; }
  [[nodiscard]] std::uint64_t first_skipped() const { return first_skipped_; }

  [[nodiscard]] bool seeks_sync() const {
    return framing_->has_sync && phase_ == Phase::head &&
           (!frame().is_held_whole || held_ < framing_->head_bytes);
  }

  // The bits that are held of an unfinished record, or of a frame that is held whole.
  [[nodiscard]] std::size_t pending() const {
    const bool is_record =
        phase_ == Phase::payload || frame().kind == Frame::Kind::none || frame().is_held_whole;
    return is_record ? 8 * held_ - held_first_bit_ : 0;
  }

  // What would be cut short if the frame ended here, and where in the stream that begins.
  struct Cut {
    simdgray_cut what;
    std::uint64_t offset;
  };
  [[nodiscard]] Cut cut() const;

  // Whether the records' places do not depend on the bytes. Then `capacity` is exact.
  [[nodiscard]] bool is_regular() const {
    return !framing_->has_sync && frame().kind <= Frame::Kind::fixed && !frame().is_held_whole;
  }

  // The most rows that so many bytes complete, or SIZE_MAX if they are more.
  [[nodiscard]] std::size_t capacity(std::size_t size) const {
    if (frame().kind != Frame::Kind::fixed && !frame().is_held_whole && size < std::size_t{1} << 28)
        [[likely]] {
      return capacity_without_frames(size);
    }
    return long_capacity(size);
  }

  // The same if all bytes were records, as they may be where frames are ended early.
  [[nodiscard]] std::size_t capacity_without_frames(std::size_t size) const {
    return static_cast<std::size_t>(framing_->records_in(pending() + 8 * std::uint64_t{size})) *
           framing_->channels;
  }

  // If these bytes are exactly `count` rows of a stream without frames, calls `convert`, and takes
  // them if that succeeds.
  bool takes_whole(std::size_t size, std::size_t count, auto convert) {
    const bool taken = framing_->is_plain() && held_ == 0 &&
                       count * record_bits() == 8 * size * framing_->channels && convert();
    offset_ += taken ? size : 0;
    return taken;
  }

  template <class Sink>
  void feed(const Byte *bytes, std::size_t size, Sink &sink) {
    while (size != 0) {
      const std::size_t used = phase_ == Phase::head      ? seek(bytes, size, sink)
                               : phase_ == Phase::payload ? take_payload(bytes, size, sink)
                                                          : pass(size);
      bytes += used;
      size -= used;
      offset_ += used;
      leave_finished_phases();
    }
  }

  // As `feed`, but also where frames are held whole.
  void feed_any(const Byte *bytes, std::size_t size, auto &sink) {
    frame().is_held_whole ? feed_whole_frames(bytes, size, sink) : feed(bytes, size, sink);
  }

  // The quick way for datagrams, without the phases. It takes the first ones as long as each is a
  // whole frame in sync, or whole records where there are no frames. It moves `bytes` on, and
  // returns their number.
  std::size_t take_whole_datagrams(const Byte *&bytes, const Byte *end,
                                   std::span<const std::size_t> lengths, auto &sink) {
    if (held_ != 0 ||
        (framing_->is_plain() ? record_bits() % 8 != 0
                              : frame().kind == Frame::Kind::none || phase_ != Phase::head)) {
      return 0;
    }
    const Framing &framing = *framing_;
    const bool is_fixed = frame().kind == Frame::Kind::fixed;
    const bool is_stated = frame().kind == Frame::Kind::stated;
    const std::uint64_t around = frame().header_bytes + frame().trailer_bytes;
    const Byte *const first = bytes;
    const Byte *head = first;
    std::size_t count = 0;
    for (; count < lengths.size(); head += lengths[count++]) {
      const std::uint64_t payload = lengths[count] - around;
      const auto readable = static_cast<std::size_t>(end - head);
      if (lengths[count] < around || readable < framing.head_bytes + head_slack ||
          (is_fixed && lengths[count] != frame().size) ||
          (is_stated ? framing.payload_bytes(head) != payload : !framing.is_in_sync(head))) {
        break;
      }
      const std::uint64_t records = framing_->records_of(payload);
      if (!is_fixed && !is_stated && 8 * payload - records * record_bits() >= 8) {
        break;
      }
      if (!is_fixed && !framing.is_plain()) {
        sink.take(RecordSeries{head + frame().header_bytes,
                               static_cast<std::size_t>(readable - frame().header_bytes), 0,
                               static_cast<std::size_t>(records), head});
      }
    }
    const auto size = static_cast<std::size_t>(head - first);
    if (is_fixed && count != 0) {
      sink.take(Frames{first, static_cast<std::size_t>(end - first), size / count, count});
    } else if (framing.is_plain()) {
      sink.take(RecordSeries{first, static_cast<std::size_t>(end - first), 0,
                             static_cast<std::size_t>(framing.records_of(size)), nullptr});
    }
    bytes = head;
    frame_offset_ = offset_ += size;
    return count;
  }

  // ---- For scouting.hpp ----

  // Copies the other framer's state.
  void follow(const Framer &other);
  // Moves on to a place between `from` and `until` in the next bytes, and returns that place. With
  // `sync`, it only guesses that a frame begins there.
  std::size_t jump_to(const Byte *bytes, std::size_t from, std::size_t until);
  void start_counting() {
    skipped_ = 0;
    first_skipped_ = UINT64_MAX;
  }
  // Whether a framer at the same place will find the same from there on.
  [[nodiscard]] bool agrees_with(const Framer &other) const;
  // Copies the other framer's state, and adds what that has counted.
  void leap(const Framer &other);

private:
  enum class Phase : Byte { head, rest_of_header, payload, trailer };

  [[nodiscard]] const Frame &frame() const { return framing_->frame; }
  [[nodiscard]] std::size_t record_bits() const { return framing_->format.record_bits; }
  [[nodiscard]] std::size_t long_capacity(std::size_t size) const;

  // ---- Phases ----

  void begin_frame(const Byte *head, std::uint64_t offset, std::uint64_t payload_bytes) {
    if (framing_->reads_header) {
      std::memcpy(head_, head, framing_->head_bytes);
    }
    held_ = held_from_ = 0;
    frame_offset_ = offset;
    payload_bytes_ = payload_bytes;
    phase_ = Phase::rest_of_header;
    bytes_left_ = frame().header_bytes - framing_->head_bytes;
  }

  void begin_payload(std::uint64_t bytes) {
    phase_ = Phase::payload;
    bytes_left_ = bytes;
    records_left_ = bytes == Framing::endless ? UINT64_MAX : framing_->records_of(bytes);
  }

  void leave_finished_phases() {
    if (phase_ == Phase::rest_of_header && bytes_left_ == 0) {
      begin_payload(payload_bytes_);
    }
    if (phase_ == Phase::payload && bytes_left_ == 0) {
      phase_ = Phase::trailer;
      bytes_left_ = frame().trailer_bytes;
    }
    if (phase_ == Phase::trailer && bytes_left_ == 0) {
      end_frame();
    }
  }

  std::size_t pass(std::size_t size) {
    size = static_cast<std::size_t>(std::min<std::uint64_t>(size, bytes_left_));
    bytes_left_ -= size;
    return size;
  }

  // ---- Heads. These return the bytes that they have used. ----

  void skip(std::uint64_t offset, auto &sink) {
    sink.note_gap();
    first_skipped_ = std::min(first_skipped_, offset);
    ++skipped_;
    in_sync_ = 0;
  }

  std::size_t seek(const Byte *bytes, std::size_t size, auto &sink) {
    if (frame().kind == Frame::Kind::fixed && held_ == 0 && size >= frame().size) {
      return seek_fixed_frames(bytes, size, sink);
    }
    if (held_ != 0 || size < framing_->head_bytes + head_slack) {
      return seek_in_held(bytes, size, sink);
    }
    return frame().kind == Frame::Kind::none ? seek_records(bytes, size, sink)
                                             : seek_frames(bytes, size, sink);
  }

  // Frames of a fixed size lie at known places, unless sync fails.
  std::size_t seek_fixed_frames(const Byte *bytes, std::size_t size, auto &sink) {
    constexpr std::size_t cached_bytes = 128 << 10;
    const auto frame_bytes = static_cast<std::size_t>(frame().size);
    std::size_t at = 0;
    while (size - at >= frame_bytes) {
      const std::size_t count = framing_->has_sync
                                    ? frames_in_sync(bytes + at, size - at, cached_bytes)
                                    : (size - at) / frame_bytes;
      if (count == 0) {
        skip(offset_ + at++, sink);
      } else {
        sink.take(Frames{bytes + at, size - at, frame_bytes, count, framing_->has_sync});
        at += count * frame_bytes;
      }
    }
    frame_offset_ = offset_ + at;
    return at;
  }
  std::size_t frames_in_sync(const Byte *bytes, std::size_t size, std::size_t cached_bytes);

  // Takes whole frames as they come, and begins the first that is not whole.
  std::size_t seek_frames(const Byte *bytes, std::size_t size, auto &sink) {
    const Framing &framing = *framing_;
    const std::uint64_t header_bytes = frame().header_bytes;
    const std::uint64_t around = header_bytes + frame().trailer_bytes;
    std::size_t at = 0;
    while (at + framing.head_bytes + head_slack <= size) {
      const Byte *const head = bytes + at;
      const std::uint64_t payload = framing.payload_bytes(head);
      if (payload == no_frame) {
        skip(offset_ + at++, sink);
      } else if (around + payload > size - at) {
        begin_frame(head, offset_ + at, payload);
        return at + framing.head_bytes;
      } else {
        sink.take(RecordSeries{head + header_bytes,
                               static_cast<std::size_t>(size - at - header_bytes), 0,
                               static_cast<std::size_t>(framing_->records_of(payload)), head});
        at += static_cast<std::size_t>(around + payload);
        if constexpr (requires { sink.payloads(); }) {
          if (payload <= longest_short_payload && record_bits() % 8 == 0) {
            at += framing.usual
                      ? take_short_frames(*framing.usual, bytes + at, size - at, sink)
                      : take_short_frames<const Framing &>(framing, bytes + at, size - at, sink);
          }
        }
      }
    }
    frame_offset_ = offset_ + at;
    return at;
  }

  // A tight loop for short frames, which tend to come in runs. Each header's address depends on the
  // length before it, and the copies take place while the CPU waits for that.
  template <class Header>
  [[gnu::noinline]] std::size_t take_short_frames(Header header, const Byte *bytes,
                                                  std::size_t size, auto &sink) {
    const std::uint64_t around = frame().header_bytes + frame().trailer_bytes;
    const std::uint64_t longest = around + longest_short_payload + head_slack;
    if (longest > size) {
      return 0;
    }
    const Byte *const last = bytes + (size - longest);
    auto payloads = sink.payloads();
    const Byte *head = bytes;
    while (head <= last && !payloads.is_full()) {
#ifdef __GNUC__
      __builtin_prefetch(head + 1024);
#endif
      const std::uint64_t payload = header.payload_bytes(head);
      if (payload > longest_short_payload) {
        break;
      }
      payloads.put_frame(head, static_cast<std::size_t>(payload));
      head += around + payload;
    }
    sink.take(payloads);
    return static_cast<std::size_t>(head - bytes);
  }

  // Without frames, records are tested one by one until many are in sync, and then by vectors. The
  // vectors test no more than four times as many as have passed, so damage cannot make the time
  // quadratic.
  std::size_t seek_records(const Byte *bytes, std::size_t size, auto &sink) {
    constexpr std::size_t enough_for_vectors = 32;
    constexpr std::size_t cached_bytes = 16384;
    const std::size_t stride = framing_->head_bytes;
    std::size_t at = 0;
    while (at + stride + head_slack <= size) {
      RecordSeries series{bytes + at, size - at, 0, 1, nullptr};
      if (in_sync_ >= enough_for_vectors) {
        const auto wanted = static_cast<std::size_t>(std::min<std::uint64_t>(
            4 * in_sync_, framing_->records_in(8 * std::min(size - at, cached_bytes))));
        series.count = wanted;
        series.count = sink.count_in_sync(series);
        in_sync_ = series.count == wanted ? in_sync_ + wanted : 0;
      } else if (framing_->is_in_sync(series.first)) {
        ++in_sync_;
      } else {
        skip(offset_ + at++, sink);
        continue;
      }
      sink.take(series);
      at += series.count * stride;
    }
    return at;
  }

  // Takes a head that is cut, or that lies too near the end of its buffer, by way of a copy.
  std::size_t seek_in_held(const Byte *bytes, std::size_t size, auto &sink) {
    const std::size_t used = std::min(size, framing_->head_bytes - held_);
    hold(bytes, used);
    if (held_ != framing_->head_bytes) {
      return used;
    }
    const Byte *const head = hold_.data() + held_from_;
    const std::uint64_t offset = offset_ + used - held_;
    const std::uint64_t payload = framing_->payload_bytes(head);
    if (payload == no_frame) {
      skip(offset, sink);
      drop_first_held();
      return used;
    }
    if (frame().kind == Frame::Kind::none) {
      sink.take(RecordSeries{head, hold_.size() - held_from_, 0, 1, nullptr});
      held_ = held_from_ = 0;
    } else {
      begin_frame(head, offset, payload);
    }
    return used;
  }

  // ---- Frames that are held whole ----

  void feed_whole_frames(const Byte *bytes, std::size_t size, auto &sink);
  std::size_t take_whole_frames(const Byte *bytes, std::size_t size, std::size_t readable,
                                std::uint64_t offset, auto &sink);
  // These two tell how many of the first frames are in sync.
  std::size_t count_by_headers(const Byte *bytes, std::size_t size);
  std::size_t count_by_trailers(FrameItems frames, std::uint64_t offset);

  // ---- Records ----

  std::size_t take_payload(const Byte *bytes, std::size_t readable, auto &sink) {
    constexpr std::size_t most_at_once = SIZE_MAX / 16; // so that its bits can be counted
    const std::size_t size = pass(std::min(readable, most_at_once));
    std::size_t used_bits = 0;
    if (held_ != 0) {
      used_bits = record_bits() - pending();
      hold(bytes, std::min(size, (used_bits + 7) / 8));
      if (used_bits > 8 * size) {
        return size;
      }
      sink.take(RecordSeries{hold_.data(), hold_.size(), held_first_bit_, 1, head_});
      --records_left_;
    }
    const auto count = static_cast<std::size_t>(
        std::min(records_left_, framing_->records_in(8 * size - used_bits)));
    sink.take(RecordSeries{bytes + used_bits / 8, readable - used_bits / 8,
                           static_cast<unsigned>(used_bits % 8), count, head_});
    records_left_ -= count;
    used_bits += count * record_bits();
    held_ = held_first_bit_ = 0;
    if (records_left_ != 0 && used_bits != 8 * size) {
      hold(bytes + used_bits / 8, size - used_bits / 8);
      held_first_bit_ = used_bits % 8;
    }
    return size;
  }

  void hold(const Byte *bytes, std::size_t size) {
    std::memcpy(hold_.data() + held_from_ + held_, bytes, size);
    held_ += size;
  }

  // The held bytes are moved down only now and then, so that skipping a byte takes constant time.
  void drop_first_held() {
    --held_;
    if (++held_from_ == longest_record) {
      std::memmove(hold_.data(), hold_.data() + held_from_, held_);
      held_from_ = 0;
    }
  }

  const Framing *framing_;
  Byte *head_;
  std::span<Byte> hold_;
  std::span<crc::SlidingCrc> sliding_;
  std::uint64_t offset_;       // where in the stream the bytes that are being fed begin
  std::uint64_t frame_offset_; // where in the stream the frame begins
  std::uint64_t skipped_;
  std::uint64_t first_skipped_;
  std::uint64_t in_sync_;    // how many bare records, or whole frames, have just passed in a row
  std::uint64_t failed_end_; // the farthest end of a frame that has failed a `sync crc`
  std::size_t needed_;       // the bytes that must be held before a whole frame can be judged
  Phase phase_;
  std::uint64_t bytes_left_ = 0; // in this phase
  std::uint64_t payload_bytes_ = 0;
  std::uint64_t records_left_ = 0;
  std::size_t held_;
  std::size_t held_from_;
  unsigned held_first_bit_;
};

} // namespace simdgray::run
