// Raw bytes: a stream of packets, records of one size, or values.
#pragma once

#include "io/read_ahead.hpp"
#include "pipeline/pipeline.hpp"

namespace simdgray::cli {

// What a command knows of the start of its raw input.
struct RawStart {
  std::optional<std::uint64_t> skip = {};
  bool is_assumed = true; // so text and containers are refused

  // How the messages about those go on.
  const char *for_text = "";
  const char *for_hex_lines = " | xxd -r -p"; // after the command that prints a pcap's payloads
  bool has_options = true;                    // --skip and --from
};

// These three throw BadInput.
void skip_header(const RawStart &start, ByteSource &input);
void refuse_unless_raw(const RawStart &start, std::string_view first_bytes);
std::string read_up_to(ByteSource &input, std::size_t size);

class RawSource final : public Source {
public:
  struct Items {
    std::size_t size = 1;
    std::size_t shortest_last = size; // as the last record may end with its word
    std::size_t most_in_batch = SIZE_MAX;
    // Bits of an item that must be clear, and why; empty if there are none.
    std::string forbidden = {};
    std::string why_forbidden = {};
  };

  RawSource(ByteSource &input, const RawStart &start, Items items);

  void fill(Batch &batch) override;

private:
  void take_next_chunk(Batch &batch);
  [[nodiscard]] std::size_t count_allowed(const char *items, std::size_t count) const;
  [[nodiscard]] std::uint64_t offset_of(std::uint64_t item) const;

  ByteSource &input_;
  RawStart start_;
  Items items_;
  std::optional<ChunkReader> chunks_;
  Chunk rest_; // of the latest chunk
  std::uint64_t done_ = 0;
};

} // namespace simdgray::cli
