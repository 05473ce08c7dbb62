// Takes the records that a framer finds through a plan. Short series are first copied together, or
// starting the steps would take longer than they do.
#pragma once

#include "dispatch/large.hpp"
#include "reader.hpp"

#include <utility>

namespace simdgray::reading {

constexpr std::size_t gathered_bytes = 8192;
constexpr std::size_t gathered_header_words = 8192;
constexpr std::size_t gathering_slack = 1024; // so that the steps need no copy of the last group

class Gatherer {
public:
  // The job is that of the whole call, but for where its rows and records begin and its rows end.
  Gatherer(const kernels::RecordKernels &backend, const simdgray_reader &reader,
           const kernels::Plan &plan, const Workspace &space, const kernels::Job &job)
      : backend_(backend), reader_(reader), plan_(plan), space_(space), job_(job),
        gathers_(reader.framing.has_sync ||
                 reader.framing.frame.kind != schema::Frame::Kind::none) {}

  void take(const schema::Records &series) {
    constexpr std::size_t shortest_direct = 2048; // bytes
    const std::size_t bits = series.count * plan_.record_bits;
    if (!gathers_ || bits >= 8 * shortest_direct || series.count > space_.most_gathered ||
        series.first_bit != 0 || bits % 8 != 0) [[unlikely]] {
      flush();
      run(series, nullptr);
      return;
    }
    if (gathered_ + series.count > space_.most_gathered) [[unlikely]] {
      flush();
    }
    room().put(gathered_, series.first, bits / 8, series.head, series.count, series.readable);
    gathered_ += series.count;
  }

  void take(const schema::ShortFrames &frames) {
    const Room to = room();
    const schema::Framing &framing = reader_.framing;
    const schema::Divisor by_record = framing.by_record;
    const auto header_bytes = static_cast<std::size_t>(framing.frame.header_bytes);
    const auto around = header_bytes + static_cast<std::size_t>(framing.frame.trailer_bytes);
    const std::size_t most = space_.most_gathered;
    const Byte *head = frames.first;
    std::size_t gathered = gathered_;
    for (const std::size_t bytes : frames.payload_bytes) {
      const auto count = static_cast<std::size_t>(by_record.divide_small(8 * bytes));
      if (gathered + count > most) [[unlikely]] {
        gathered_ = std::exchange(gathered, 0);
        flush();
      }
      to.put(gathered, head + header_bytes, bytes, head, count, schema::head_slack);
      gathered += count;
      head += around + bytes;
    }
    gathered_ = gathered;
  }

  std::size_t count_in_sync(const schema::Records &series) {
    kernels::Job job{const_cast<Byte *>(series.first),
                     series.readable,
                     series.count,
                     nullptr,
                     SIZE_MAX,
                     nullptr};
    job.pace = dispatch::pace_for(plan_, job_, 0);
    const kernels::Tally faults =
        run_plan(backend_, reader_.sync.plan, job, space_.strips.data()).faults;
    return std::min(faults.first, series.count);
  }

  struct Total : kernels::Outcome {
    std::uint64_t records = 0;
  };
  Total finish() {
    flush();
    return total_;
  }

private:
  struct Room {
    Byte *records;
    std::size_t record_bits;
    std::uint32_t *header_words;
    std::size_t header_pitch;
    std::span<const std::uint16_t> header_offsets;

    // Most frames that are this short have a record or two, so copies of a fixed size spare a
    // branch that could not be foreseen.
    void put(std::size_t first, const Byte *payload, std::size_t bytes, const Byte *head,
             std::size_t count, std::size_t readable) const {
      constexpr std::size_t bytes_at_once = schema::head_slack;
      constexpr std::size_t words_at_once = 4;
      if (bytes <= bytes_at_once && bytes_at_once <= readable) [[likely]] {
        std::memcpy(records + first * record_bits / 8, payload, bytes_at_once);
      } else {
        std::memcpy(records + first * record_bits / 8, payload, bytes);
      }
      std::uint32_t *words = header_words + first;
      for (const unsigned offset : header_offsets) {
        const auto word = kernels::read<std::uint32_t>(head + offset);
        std::fill_n(words, words_at_once, word);
        if (count > words_at_once) {
          std::fill_n(words, count, word);
        }
        words += header_pitch;
      }
    }
  };

  [[nodiscard]] Room room() const {
    return {space_.records.data(), static_cast<std::size_t>(plan_.record_bits),
            space_.header_words.data(), space_.header_pitch, reader_.rows.header_words};
  }

  void flush() {
    run({space_.records.data(), space_.records.size(), 0, std::exchange(gathered_, 0), nullptr},
        space_.header_words.data());
  }

  [[gnu::noinline]] void run(const schema::Records &series, const std::uint32_t *header_words) {
    if (series.count == 0) {
      return;
    }
    kernels::Job job = job_;
    job.records = const_cast<Byte *>(series.first);
    job.bytes = series.readable;
    job.count = series.count;
    job.first_bit = series.first_bit;
    job.first_row += total_.rows;
    job.first_record += total_.records;
    job.headers = {series.head, header_words, space_.header_pitch};
    job.pace = dispatch::pace_for(plan_, job_, series.count);
    add(total_, run_plan(backend_, plan_, job, space_.strips.data()));
    total_.records += series.count;
  }

  const kernels::RecordKernels &backend_;
  const simdgray_reader &reader_;
  const kernels::Plan &plan_;
  const Workspace &space_;
  const kernels::Job &job_;
  bool gathers_;
  std::size_t gathered_ = 0;
  Total total_;
};

} // namespace simdgray::reading
