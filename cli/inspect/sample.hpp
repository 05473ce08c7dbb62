// A bounded sample of a capture's records. A *step* is the change from one record to the next that
// differs, and the sample keeps the steps that tell most.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace simdgray::cli::inspect {

constexpr std::size_t longest_inspected = 32; // the most bytes of a record
constexpr std::size_t fewest_steps = 50;

// A piece of the capture.
struct Excerpt {
  std::uint64_t offset;
  std::string bytes;
};

// The shortest distance at which bytes are about as alike as at the best one. Only distances that
// leave enough records are tried.
std::size_t likeliest_record_size(const std::vector<Excerpt> &excerpts);

struct Sample {
  // The sample points into the excerpts.
  Sample(const std::vector<Excerpt> &excerpts, std::size_t record_size);

  std::size_t size;                  // of a record, in bytes
  std::size_t seen = 0;              // all the records in the excerpts
  std::vector<const char *> records; // stretches of the capture, without repeated records
  std::vector<std::size_t> times;    // for each record, how many were seen before it
  std::vector<std::uint32_t> steps;  // each is a record that follows two others of its stretch
  std::size_t variety = 0; // how many steps differ, in their records or in the time that they took
};

} // namespace simdgray::cli::inspect
