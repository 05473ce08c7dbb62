// What `bench` times, and the memory that it does so in.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

namespace simdgray::cli::bench {

struct Buffers {
  std::span<const char> in;
  std::span<char> out;
};

struct TimedJob {
  std::string name;
  double growth; // bytes of output for each of input, at most
  std::function<std::span<const std::string_view>(const Buffers &)> run; // returns its outputs
};

std::vector<TimedJob> own_jobs();
TimedJob schema_job(const std::string &name, const std::string &schema);
// A sentence about the rows that the schema finds.
std::string count_kept(const std::string &schema, std::span<const char> bytes, bool is_capture);

class Memory {
public:
  // The input is copies of the capture or, if that is empty, random.
  Memory(std::size_t size, std::string capture);

  // With as much input as lets neither side be larger than `size`.
  Buffers buffers(const TimedJob &job, std::size_t size);
  // The capture, or some of the random bytes.
  [[nodiscard]] std::span<const char> sample() const { return in_.first(sample_size_); }

private:
  std::vector<char> storage_[2];
  std::span<char> in_;
  std::span<char> out_;
  std::size_t sample_size_;
};

} // namespace simdgray::cli::bench
