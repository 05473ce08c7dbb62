// Sets up the buffers and the call of each job that `bench` times.
#include "jobs.hpp"

#include "io/messages.hpp"
#include "io/streams.hpp"

#include <simdgray/simdgray.hpp>

#include <algorithm>
#include <memory>
#include <random>

namespace simdgray::cli::bench {
namespace {

// Each column begins at a line of the cache, and at another place in its page.
constexpr std::size_t column_gap = 320;
constexpr std::size_t most_gaps = std::size_t{256} * 2 * column_gap;

// `convert` takes the input, the output and their number of items.
template <class In, class Out>
TimedJob job_of(const char *name, auto convert) {
  return {name, double{sizeof(Out)} / sizeof(In),
          [convert, output = std::string_view()](const Buffers &buffers) mutable {
            const std::size_t count = buffers.in.size() / sizeof(In);
            convert(reinterpret_cast<const In *>(buffers.in.data()),
                    reinterpret_cast<Out *>(buffers.out.data()), count);
            output = {buffers.out.data(), count * sizeof(Out)};
            return std::span(&output, 1);
          }};
}

} // namespace

std::vector<TimedJob> own_jobs() {
  static constexpr simdgray_layout ssi =
      layout{.bits = 24, .shift = 1, .flags = SIMDGRAY_BIG_ENDIAN};
  static constexpr simdgray_layout encoder = layout{.bits = 13};
  using std::uint32_t;
  return {
      job_of<std::uint8_t, std::uint8_t>("decode u8", simdgray_decode_u8),
      job_of<uint32_t, uint32_t>("decode u32", simdgray_decode_u32),
      job_of<uint32_t, uint32_t>("24-bit layout",
                                 [](auto in, auto out, auto count) {
                                   simdgray_decode_records(&ssi, in, count, out, SIMDGRAY_U32,
                                                           nullptr);
                                 }),
      job_of<std::uint16_t, std::int64_t>("13-bit tracking",
                                          [](auto in, auto out, auto count) {
                                            tracker state{};
                                            simdgray_track_records(&encoder, &state, in, count, out,
                                                                   nullptr);
                                          }),
      schema_job("schema with 3 columns",
                 "record 8 bytes; keep 63 = 1; gray time 45:30; plain x 59:53; plain tot 29:20")};
}

TimedJob schema_job(const std::string &name, const std::string &schema) {
  const auto packets = std::make_shared<reader>(schema);
  std::size_t scan_bytes = 0;
  for (std::size_t i = 0; i < packets->columns(); ++i) {
    scan_bytes += packets->values(i, packets->channels()) * size_of(packets->type(i));
  }
  const std::size_t scan_bits = packets->channels() * packets->describe().record_bits;
  return {name, 8.0 * static_cast<double>(scan_bytes) / static_cast<double>(scan_bits),
          [packets, columns = std::vector<void *>(packets->columns()),
           outputs =
               std::vector<std::string_view>(packets->columns())](const Buffers &buffers) mutable {
            packets->reset();
            const std::size_t capacity = packets->capacity(buffers.in.size());
            for (std::size_t i = 0, at = 0; i < columns.size(); ++i) {
              columns[i] = &buffers.out[at];
              at += packets->values(i, capacity) * size_of(packets->type(i)) / 64 * 64 + column_gap;
            }
            std::size_t rows = 0;
            std::ignore = packets->read(buffers.in, columns, capacity, rows);
            for (std::size_t i = 0; i < columns.size(); ++i) {
              outputs[i] = {static_cast<char *>(columns[i]),
                            packets->values(i, rows) * size_of(packets->type(i))};
            }
            return std::span(outputs);
          }};
}

std::string count_kept(const std::string &schema, std::span<const char> bytes, bool is_capture) {
  reader packets(schema);
  const std::size_t room = 1024 + packets.channels();
  std::vector<std::vector<std::uint64_t>> storage(packets.columns(),
                                                  std::vector<std::uint64_t>(room));
  std::vector<void *> columns(storage.size());
  std::ranges::transform(storage, columns.begin(), [](auto &column) { return column.data(); });
  std::uint64_t kept = 0;
  for (std::size_t size = 0, rows = 0; !bytes.empty(); bytes = bytes.subspan(size), kept += rows) {
    size = std::min<std::size_t>(bytes.size(), 100 * std::size_t{packets.describe().record_bits});
    std::ignore = packets.read(bytes.first(size), columns, room, rows);
  }
  return "The schema kept " + std::to_string(kept) + " of " +
         counted(packets.describe().records, is_capture ? "record" : "random record") +
         (is_capture || kept != 0 ? "." : "; give a capture for a fair figure.");
}

Memory::Memory(std::size_t size, std::string capture) {
  std::mt19937_64 random(size);
  if (capture.empty()) { // too long for a CPU to learn its branches
    std::generate_n(std::back_inserter(capture), std::min<std::size_t>(size, 3 << 20),
                    [&] { return static_cast<char>(random()); });
  }
  sample_size_ = capture.size();
  in_ = room_in_page(storage_[0], size);
  for (std::size_t at = 0; at < size;) {
    at += capture.copy(&in_[at], size - at);
  }
  std::string().swap(capture);
  out_ = room_in_page(storage_[1], size + most_gaps, 2048);
}

Buffers Memory::buffers(const TimedJob &job, std::size_t size) {
  const auto input =
      static_cast<std::size_t>(static_cast<double>(size) / std::max(job.growth, 1.0));
  return {in_.first(input), out_.first(size + most_gaps)};
}

} // namespace simdgray::cli::bench
