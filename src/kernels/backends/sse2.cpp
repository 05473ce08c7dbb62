// The x86-64 baseline. It has no byte shuffle, so words move a lane at a time and shifts put their
// bytes in order.
#include "kernels/vector_kernels.hpp"
#include "x86.hpp"

namespace simdgray::kernels {
namespace {

using Baseline = X86<xsimd::sse2>;

template <class T>
class StridedWords {
  using Vector = Lanes<Baseline, T>;
  static constexpr std::size_t lanes = Vector::size;

public:
  explicit StridedWords(const Plan &plan) : plan_(plan) {}

  [[nodiscard]] Vector gather(const Byte *words, std::size_t index) const {
    const Byte *const first = words + index * lanes * plan_.stride;
    const auto word = [&](std::size_t lane) {
      return read<std::make_signed_t<T>>(first + lane * plan_.stride);
    };
    if (plan_.stride != sizeof(T)) {
      // With a spread of 1, bytes get byte lanes only when they are dense.
      if constexpr (sizeof(T) == 2) {
        return _mm_setr_epi16(word(0), word(1), word(2), word(3), word(4), word(5), word(6),
                              word(7));
      } else if constexpr (sizeof(T) == 4) {
        return _mm_setr_epi32(word(0), word(1), word(2), word(3));
      } else if constexpr (sizeof(T) == 8) {
        return _mm_set_epi64x(word(1), word(0));
      }
    }
    return load_vector<Baseline, T>(first);
  }

  // In rising order, because a lane may overhang the next word.
  void scatter(Byte *words, std::size_t index, Vector x) const {
    Byte *const first = words + index * lanes * plan_.stride;
    if (plan_.stride == sizeof(T)) {
      store_vector(first, x);
      return;
    }
    Byte bytes[Baseline::size];
    store_vector(bytes, x);
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      write(first + lane * plan_.stride, read<T>(bytes + lane * sizeof(T)));
    }
  }

  // Between file order and numbers, either way.
  [[nodiscard]] Vector reorder(Vector x) const {
    if constexpr (sizeof(T) > 1) {
      if (plan_.big_endian) {
        auto pairs = as<std::uint16_t>(x);
        pairs = (pairs << 8) | (pairs >> 8);
        if constexpr (sizeof(T) > 2) {
          constexpr int order = sizeof(T) == 4 ? _MM_SHUFFLE(2, 3, 0, 1) : _MM_SHUFFLE(0, 1, 2, 3);
          pairs = _mm_shufflehi_epi16(_mm_shufflelo_epi16(pairs, order), order);
        }
        return as<T>(pairs) >> static_cast<int>(8 * (sizeof(T) - plan_.word_bytes));
      }
    }
    return x;
  }

private:
  const Plan &plan_;
};

struct Sse2 : Baseline {
  static constexpr std::size_t spread = 1;

  template <std::size_t Offset>
  static Bytes join(Bytes low, Bytes high) {
    return _mm_or_si128(_mm_srli_si128(low, Offset), _mm_slli_si128(high, size - Offset));
  }

  static void stream(Byte *aligned, Bytes x) {
    _mm_stream_si128(reinterpret_cast<__m128i *>(aligned), x);
  }

  template <class T>
  struct Gather : StridedWords<T> {
    using StridedWords<T>::StridedWords;

    Block<Sse2, T> operator()(const Plan & /*plan*/, const Byte *words) const {
      auto block = Block<Sse2, T>::of([&](std::size_t i) { return this->gather(words, i); });
      block.apply([&](auto x) { return this->reorder(x); });
      return block;
    }
  };

  template <class T>
  struct Scatter : StridedWords<T> {
    Scatter(const Plan &plan, Batch<T> field)
        : StridedWords<T>(plan), keep(~this->reorder(field)) {}

    void operator()(const Plan & /*plan*/, Byte *words, const Block<Sse2, T> &block) const {
      const auto merged = Block<Sse2, T>::of([&](std::size_t i) {
        return (this->gather(words, i) & keep) | this->reorder(block.vectors[i]);
      });
      merged.for_each([&](std::size_t i, auto x) { this->scatter(words, i, x); });
    }

    Batch<T> keep;
  };
};

} // namespace

constinit const Kernels sse2 = vector_kernels<Sse2>;

} // namespace simdgray::kernels
