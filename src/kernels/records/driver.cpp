// Feeds records to a backend's block kernels: picks the lanes, stages what cannot be read where it
// lies, and hands blocks with a fault to scalar code. Compiled once, for the baseline CPU.
#include "job.hpp"

#include <bit>
#include <cstring>

namespace simdgray::kernels {
namespace {

constexpr std::size_t widest_vector = 64;
constexpr std::size_t longest_block = block_vectors * widest_vector;
constexpr std::size_t widest_shuffled_stride = 16;
// Fewer records than this do not repay the set-up of a block kernel.
constexpr std::size_t fewest_for_vectors = 16;

std::uint64_t used_bits(const Plan &plan) {
  return (plan.mask << plan.shift) | plan.status_mask | plan.parity_mask;
}

std::size_t lowest_used_byte(const Plan &plan) {
  return static_cast<std::size_t>(std::countr_zero(used_bits(plan))) / 8;
}

std::size_t choose_lane(const Kernels &backend, const Job &job) {
  const Plan &plan = *job.plan;
  const auto used_bytes = (static_cast<std::size_t>(std::bit_width(used_bits(plan))) + 7) / 8;
  std::size_t lane = std::bit_ceil(used_bytes - lowest_used_byte(plan));
  if (job.operation != Operation::track && plan.stride == plan.value_bytes && plan.stride > lane) {
    return plan.stride; // nothing to gather, nothing to resize
  }
  while (lane < 4 && plan.stride <= widest_shuffled_stride && plan.stride > backend.spread * lane) {
    lane *= 2;
  }
  return lane;
}

// Cuts the word down to a lane's worth of bytes around those in use, and returns their offset.
std::size_t narrow_word(Plan &plan, std::size_t lane) {
  const std::size_t kept = std::min(lane, plan.word_bytes);
  const std::size_t below = std::min(lowest_used_byte(plan), plan.word_bytes - kept);
  const std::size_t above = plan.word_bytes - kept - below;
  plan.word_bytes = kept;
  plan.shift -= static_cast<int>(8 * below);
  plan.status_mask >>= 8 * below;
  plan.status_ok >>= 8 * below;
  plan.parity_mask >>= 8 * below;
  return plan.big_endian ? above : below;
}

template <std::size_t Size>
void copy_items(Byte *to, std::size_t to_stride, const Byte *from, std::size_t from_stride,
                std::size_t count) {
  const auto copy = [&] {
    std::memcpy(to, from, Size);
    to += to_stride;
    from += from_stride;
  };
  for (; count > 4; count -= 4) {
    copy();
    copy();
    copy();
    copy();
  }
  for (std::size_t i = 0; i < count; ++i) {
    std::memcpy(to + i * to_stride, from + i * from_stride, Size);
  }
}

// By the size of an item, less one.
constexpr decltype(&copy_items<1>) copiers[] = {copy_items<1>, copy_items<2>, copy_items<3>,
                                                copy_items<4>, copy_items<5>, copy_items<6>,
                                                copy_items<7>, copy_items<8>};

class Driver {
public:
  Driver(const Kernels &backend, const Job &job) : job_(job), plan_(*job.plan) {
    const std::size_t lane = choose_lane(backend, job);
    const WidthKernels &kernels = backend.width[std::countr_zero(lane)];
    kernel_ = job.operation == Operation::decode   ? kernels.decode_blocks
              : job.operation == Operation::encode ? kernels.encode_blocks
                                                   : kernels.track_blocks;
    block_log2_ = std::countr_zero(block_vectors * backend.vector_bytes) - std::countr_zero(lane);
    words_ = job.words + narrow_word(plan_, lane);
    if (plan_.stride > widest_shuffled_stride) {
      plan_.stride = lane; // as they will be staged
      return;
    }
    const std::size_t overhang = plan_.stride == lane ? 0 : backend.vector_bytes;
    const std::size_t missing = plan_.stride - plan_.word_bytes + overhang;
    const unsigned too_near_the_end =
        missing == 0 ? 0 : unsigned(missing - 1) / unsigned(plan_.stride) + 1;
    direct_end_ = job.count - std::min<std::size_t>(job.count, too_near_the_end);
  }

  Tally run() {
    Tally tally;
    for (std::size_t at = 0; at < job_.count;) {
      const std::size_t left = job_.count - at;
      if (left >= fewest_for_vectors && has_start(at)) {
        const std::size_t blocks = (direct_end_ - std::min(at, direct_end_)) >> block_log2_;
        const std::size_t tried =
            blocks != 0 ? blocks << block_log2_ : std::min(left, longest_block);
        const std::size_t done = blocks != 0 ? run_direct(at, blocks) : run_staged(at, tried);
        if (job_.faults != nullptr) {
          std::memset(job_.faults + at, 0, done);
        }
        at += done;
        if (done == tried) {
          continue;
        }
      }
      const std::size_t length = std::min(job_.count - at, std::size_t{1} << block_log2_);
      tally.add(convert_one_by_one(job_.part(at, length)), at);
      at += length;
    }
    return tally;
  }

private:
  // Block kernels continue a stream. A fresh one starts from a look at its first record, which
  // then makes a move of zero.
  [[nodiscard]] bool has_start(std::size_t at) const {
    if (job_.tracker != nullptr && job_.tracker->started == 0) {
      Byte position[sizeof(std::int64_t)];
      Job look = job_.part(at, 1);
      look.values = position;
      convert_one_by_one(look);
      return job_.tracker->started != 0;
    }
    return true;
  }

  std::size_t run_kernel(Byte *words, Byte *values, std::size_t blocks) const {
    return kernel_(plan_, words, values, blocks, job_.tracker) << block_log2_;
  }

  [[nodiscard]] std::size_t run_direct(std::size_t at, std::size_t blocks) const {
    return run_kernel(words_ + at * plan_.stride, job_.values + at * plan_.value_bytes, blocks);
  }

  // Works on copies, filled up to whole blocks with the last record, which adds no fault or move.
  [[nodiscard]] std::size_t run_staged(std::size_t at, std::size_t count) const {
    alignas(widest_vector) Byte words[longest_block * widest_shuffled_stride + widest_vector];
    alignas(widest_vector) Byte values[longest_block * sizeof(std::uint64_t)];
    const std::size_t blocks = ((count - 1) >> block_log2_) + 1;
    const std::size_t padding = (blocks << block_log2_) - count;
    const std::size_t value_bytes = plan_.value_bytes;
    const std::size_t stride = job_.plan->stride;
    Byte *const their_words = words_ + at * stride;
    Byte *const their_values = job_.values + at * value_bytes;
    const auto pad = [&](Byte *items, std::size_t size, std::size_t step) {
      copiers[size - 1](items + count * step, step, items + (count - 1) * step, 0, padding);
    };

    copy_words(words, plan_.stride, their_words, stride, count);
    if (job_.operation == Operation::encode) {
      std::memcpy(values, their_values, count * value_bytes);
      pad(values, value_bytes, value_bytes);
      const std::size_t done = std::min(count, run_kernel(words, values, blocks));
      copy_words(their_words, stride, words, plan_.stride, done);
      return done;
    }
    if (padding == 0) {
      return run_kernel(words, their_values, blocks);
    }
    pad(words, plan_.word_bytes, plan_.stride);
    const std::size_t done = std::min(count, run_kernel(words, values, blocks));
    std::memcpy(their_values, values, done * value_bytes);
    return done;
  }

  void copy_words(Byte *to, std::size_t to_stride, const Byte *from, std::size_t from_stride,
                  std::size_t count) const {
    if (to_stride == from_stride && count != 0) {
      std::memcpy(to, from, (count - 1) * to_stride + plan_.word_bytes);
    } else {
      copiers[plan_.word_bytes - 1](to, to_stride, from, from_stride, count);
    }
  }

  const Job &job_;
  Plan plan_; // of the words as the kernel sees them
  Byte *words_;
  BlockKernel kernel_;
  int block_log2_;
  std::size_t direct_end_ = 0; // a block that ends by this record touches nothing past the buffer
};

} // namespace

Tally convert_records(const Kernels &backend, const Job &job) {
  if (backend.vector_bytes == 0 || job.count < fewest_for_vectors) {
    return convert_one_by_one(job);
  }
  return Driver(backend, job).run();
}

} // namespace simdgray::kernels
