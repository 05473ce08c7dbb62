// A bounded sample of a capture's records, which keeps the steps that tell most.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace simdgray::cli::inspect {

constexpr std::size_t longest_inspected = 32; // record, in bytes
constexpr std::size_t fewest_steps = 50;

// A piece of the capture.
struct Excerpt {
  std::uint64_t offset;
  std::string bytes;
};

// The shortest distance at which bytes are about as alike as at any that leaves enough records.
std::size_t likeliest_record_size(const std::vector<Excerpt> &excerpts);

struct Sample {
  // Points into the blocks.
  Sample(const std::vector<Excerpt> &excerpts, std::size_t record_size);

  std::size_t size;                  // of a record, in bytes
  std::size_t seen = 0;              // records in the blocks
  std::vector<const char *> records; // stretches of the capture, without repeated records
  std::vector<std::size_t> times;    // of each step's record: how many were seen before it
  std::vector<std::uint32_t> steps;  // the records that follow two others of their stretch
  std::size_t variety = 0; // of the steps, in their records and in the time that they took
};

} // namespace simdgray::cli::inspect
