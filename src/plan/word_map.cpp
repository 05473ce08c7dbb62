// Groups the bytes that a schema names into words, greedily from the lowest byte up.
#include "word_map.hpp"

#include "plan.hpp"

namespace simdgray::plan {
namespace {

// For each byte, finds the end of the longest run of bits that begins in it, or 0 if none does.
void find_run_ends(const schema::Schema &schema, std::span<std::uint16_t> ends) {
  for (const schema::Statement &each : schema.statements) {
    const bool is_for_framer = each.kind == schema::Statement::Kind::sync &&
                               schema.frame.kind != schema::Frame::Kind::none;
    for (const schema::BitList *list :
         {&each.condition.list, &each.field, &each.source_key, &each.row_key}) {
      for (Bits bits = list->view(); !bits.empty() && !is_for_framer;) {
        const unsigned width = schema::run_width(bits, 64);
        std::uint16_t &end = ends[bits[width - 1] / 8];
        end = std::max(end, static_cast<std::uint16_t>(bits.front() / 8 + 1));
        bits = bits.subspan(width);
      }
    }
  }
}

} // namespace

WordMap::WordMap(const schema::Schema &schema) {
  const Array<std::uint16_t> run_ends(std::size_t{2} * first_header_byte);
  storage_ = Array<Word>(schema.record_bytes() + schema.head_bytes());
  if (!storage_ || !run_ends) {
    storage_ = {};
    return;
  }
  find_run_ends(schema, run_ends);
  const unsigned longest = schema.is_packed() ? longest_unpacked : 64;
  if (schema.record_bits <= longest) {
    storage_[count_++] = {.first_byte = 0, .end_byte = schema.record_bytes()};
  } else {
    form_words(run_ends, 0, schema.record_bytes(), longest / 8);
  }
  record_words_ = count_;
  form_words(run_ends, first_header_byte, first_header_byte + schema.head_bytes(),
             header_word_bytes);
  for (const schema::Statement &each : schema.statements) {
    const bool is_of_rows =
        each.kind != schema::Statement::Kind::keep && each.kind != schema::Statement::Kind::sync;
    note_use(each.has_source() ? each.row_key.view() : each.field.view(), true);
    note_use(each.condition.list.view(), is_of_rows && !each.has_source());
  }
}

void WordMap::note_use(Bits bits, bool is_of_rows) {
  if (Word *const word = !bits.empty() ? word_with(bits) : nullptr) {
    word->has_wide_field = word->has_wide_field || bits.size() > slice_bits;
    ++word->fields;
  }
  narrow_fields +=
      is_of_rows && !bits.empty() && bits.size() <= slice_bits && !schema::is_of_header(bits[0])
          ? 1
          : 0;
}

// A run joins the word before it if it fits, unless it lies beyond a gap and would make that word's
// lanes wider. Otherwise it begins a new word. So words may overlap, and a run is cut only if it is
// too long for any word.
void WordMap::form_words(std::span<std::uint16_t> run_ends, unsigned first, unsigned end,
                         unsigned longest) {
  Word *word = nullptr;
  for (unsigned byte = first; byte < end; ++byte) {
    const unsigned run_end = std::min<unsigned>(run_ends[byte], byte + longest);
    if (run_end < run_ends[byte]) {
      run_ends[run_end] = std::max(run_ends[run_end], run_ends[byte]);
    }
    if (run_end == 0) {
      continue;
    }
    const unsigned joined = word != nullptr ? run_end - word->first_byte : 0;
    if (word != nullptr && joined <= longest &&
        (byte <= word->end_byte || first != 0 ||
         lane_of(joined) == lane_of(word->end_byte - word->first_byte))) {
      word->end_byte = std::max(word->end_byte, run_end);
    } else {
      word = &(storage_[count_++] = {.first_byte = byte, .end_byte = run_end});
    }
  }
}

Word *WordMap::word_with(Bits run) const {
  const std::span words(storage_.data(), count_);
  const auto found = std::ranges::upper_bound(words, run.front() / 8U, {}, &Word::end_byte);
  const bool is_one_run = schema::run_width(run, 64) == run.size();
  return is_one_run && found != words.end() && found->first_byte <= run.back() / 8U ? &*found
                                                                                    : nullptr;
}

} // namespace simdgray::plan
