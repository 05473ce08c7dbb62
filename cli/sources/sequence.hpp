// Consecutive Gray codes.
#pragma once

#include "io/progress.hpp"
#include "pipeline/pipeline.hpp"

namespace simdgray::cli {

class SequenceSource final : public Source {
public:
  // Without a count, the end of the cycle is the end: 2^64 codes cannot be counted.
  SequenceSource(unsigned bits, std::uint64_t first, std::optional<std::uint64_t> count,
                 bool shows_progress);

  [[nodiscard]] Column column() const { return {.data = codes_.data(), .size = size_}; }

  void fill(Batch &batch) override;

private:
  std::size_t size_;
  std::uint64_t last_index_;
  std::uint64_t index_;
  std::optional<std::uint64_t> left_;
  Buffer<char> codes_;
  Progress progress_;
};

} // namespace simdgray::cli
