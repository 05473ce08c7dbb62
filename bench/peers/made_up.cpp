// Several ways to read and to write each made-up format, with every shift and mask a constant.
// Compiled once for each compiler and set of flags.
#include "made_up.hpp"

#include "frame_loops.hpp"

#include <bit>

namespace {

template <size_t Number>
constexpr MadeUp made_up(RACE_SEED, Number);

// ---- Reading ----

// So many bytes of a record, from the one that has bit `Low` on, as a number. It may read past
// them.
template <size_t Number, unsigned Low, unsigned Bytes>
auto load_bytes(const uint8_t *record) {
  constexpr const MadeUp &format = made_up<Number>;
  using T = Holding<8 * Bytes>;
  const T word = swapped_if<format.big_endian>(
      load<T>(record, format.byte_of(format.big_endian ? Low + 8 * (Bytes - 1) : Low)));
  return T(format.big_endian ? word >> 8 * (sizeof(T) - Bytes) : word);
}

// A word is the whole record or, if not `Whole`, its address, from which each field is loaded
// alone.
template <size_t Number, bool Whole>
struct EveryRecord {
  static constexpr const MadeUp &format = made_up<Number>;
  using Word = std::conditional_t<Whole, Holding<8 * format.bytes>, const uint8_t *>;
  static constexpr size_t batch = 1024;
  static constexpr size_t period = 1;

  static Word word(const void *in, size_t first, size_t i, size_t /*in_period*/) {
    const uint8_t *const record = static_cast<const uint8_t *>(in) + format.bytes * (first + i);
    if constexpr (Whole) {
      return load_bytes<Number, 0, format.bytes>(record);
    } else {
      return record;
    }
  }

  template <unsigned Low, unsigned Width>
  static auto field(Word w) {
    if constexpr (Whole) {
      return bits<Holding<Width>, Low + Width - 1, Low>(w);
    } else {
      return bits<Holding<Width>, Low % 8 + Width - 1, Low % 8>(
          load_bytes<Number, Low, (Low % 8 + Width + 7) / 8>(w));
    }
  }

  template <size_t K>
  static auto value(Word w) {
    auto x = field<format.fields[K].low, format.fields[K].width>(w);
    for (unsigned shift = 1; K < format.gray_count && shift < format.fields[K].width; shift *= 2) {
      x ^= x >> shift;
    }
    return x;
  }

  static auto row(Word w) {
    return [w]<size_t... K>(std::index_sequence<K...>) {
      return std::tuple(value<K>(w)...);
    }(std::make_index_sequence<format.field_count>());
  }
};

template <size_t Number, bool Whole>
struct SomeRecords : EveryRecord<Number, Whole> {
  static bool kept(typename SomeRecords::Word w) {
    constexpr const MadeUp &format = made_up<Number>;
    return (SomeRecords::template field<format.type.low, format.type.width>(w) ==
            format.type_operand) == format.keeps_equal;
  }
};

template <size_t Number, bool Whole>
using Format = std::conditional_t<made_up<Number>.type.width != 0, SomeRecords<Number, Whole>,
                                  EveryRecord<Number, Whole>>;

template <size_t Number>
constexpr SchemaWays reading_ways() {
  SchemaWays all = ways<Format<Number, false>>();
  if constexpr (made_up<Number>.bytes <= 8) {
    std::copy_n(ways<Format<Number, true>>().begin(), all.size() / 2, all.begin() + all.size() / 2);
  }
  return all;
}

// ---- Writing. Each loop also notices whether any value is out of range. ----

template <size_t Number>
struct Packer {
  static constexpr const MadeUp &format = made_up<Number>;
  using Word = Holding<8 * format.bytes>;
  static constexpr unsigned word_bits = 8 * sizeof(Word);
  static constexpr size_t words = (format.bytes + sizeof(Word) - 1) / sizeof(Word);
  // A big-endian record is made at the top of its words, so that it begins with their first byte.
  static constexpr unsigned raised = format.big_endian ? words * word_bits - 8 * format.bytes : 0;

  template <unsigned Low, unsigned Width>
  static void place(std::array<Word, words> &record, Word code) {
    constexpr unsigned at = Low + raised;
    record[at / word_bits] |= Word(code << at % word_bits);
    if constexpr (at % word_bits + Width > word_bits) {
      record[at / word_bits + 1] |= Word(code >> (word_bits - at % word_bits));
    }
  }

  // The words of row i, as they lie in memory.
  static std::array<Word, words> pack(const void *in, size_t pitch, size_t i, uint32_t &excess) {
    std::array<Word, words> record{};
    const auto add = [&]<size_t K>(std::integral_constant<size_t, K> /*column*/) {
      constexpr BitRange field = format.fields[K];
      using T = Holding<field.width>;
      const T value = load<T>(in, K * pitch + i * sizeof(T));
      excess |= T(value & ~((uint64_t{1} << field.width) - 1));
      place<field.low, field.width>(record, K < format.gray_count ? to_gray(value) : value);
    };
    [&]<size_t... K>(std::index_sequence<K...>) {
      (add(std::integral_constant<size_t, K>()), ...);
    }(std::make_index_sequence<format.field_count>());
    if constexpr (format.type.width != 0) {
      place<format.type.low, format.type.width>(record, format.kept_type());
    }
    std::array<Word, words> stored;
    for (size_t k = 0; k < words; ++k) {
      stored[k] = swapped_if<format.big_endian>(record[format.big_endian ? words - 1 - k : k]);
    }
    return stored;
  }
};

// A store of more bytes than a record has is faster, and the next record overwrites the rest.
template <size_t Number, size_t Stored>
[[gnu::flatten]] size_t write_in_one_pass(const void *__restrict in, void *__restrict out,
                                          size_t pitch, size_t n) {
  uint32_t excess = 0;
  for (size_t i = 0; i < n; ++i) {
    const auto record = Packer<Number>::pack(in, pitch, i, excess);
    std::memcpy(static_cast<uint8_t *>(out) + i * made_up<Number>.bytes, record.data(), Stored);
  }
  return excess != 0 ? 1 : 0;
}

// Packs a batch in a loop that vectorises, and then closes the gaps.
template <size_t Number>
[[gnu::flatten]] size_t write_in_two_passes(const void *__restrict in, void *__restrict out,
                                            size_t pitch, size_t n) {
  using Words = Packer<Number>;
  constexpr size_t batch = 512;
  uint32_t excess = 0;
  for (size_t first = 0; first < n; first += batch) {
    alignas(64) typename Words::Word words[Words::words][batch];
    const size_t count = std::min(batch, n - first);
    for (size_t i = 0; i < count; ++i) {
      const auto record = Words::pack(in, pitch, first + i, excess);
      for (size_t k = 0; k < Words::words; ++k) {
        words[k][i] = record[k];
      }
    }
    for (size_t i = 0; i < count; ++i) {
      for (size_t k = 0; k < Words::words; ++k) {
        std::memcpy(static_cast<uint8_t *>(out) + (first + i) * Words::format.bytes +
                        k * sizeof words[k][i],
                    &words[k][i], sizeof words[k][i]);
      }
    }
  }
  return excess != 0 ? 1 : 0;
}

template <size_t Number>
constexpr SchemaWays writing_ways() {
  constexpr size_t exact = made_up<Number>.bytes;
  constexpr size_t whole = Packer<Number>::words * sizeof(typename Packer<Number>::Word);
  if constexpr (exact == whole && Packer<Number>::words == 1) {
    return {write_in_one_pass<Number, exact>};
  } else {
    return {write_in_one_pass<Number, exact>, write_in_one_pass<Number, whole>,
            write_in_two_passes<Number>};
  }
}

constexpr auto all_loops = []<size_t... Number>(std::index_sequence<Number...>) {
  return std::array{
      MadeUpLoops{reading_ways<Number>(), writing_ways<Number>(), frame_ways<Number>}...};
}(std::make_index_sequence<made_up_count>());

} // namespace

extern const Peer PEER = {.name = PEER_NAME, .u8 = {}, .u16 = {}, .made_up = all_loops};
