// Finds the bytes of the header and the trailer that the steps read, and renumbers the schema's
// bits for their copy.
#include "joined_head.hpp"

#include "tokens.hpp"

namespace simdgray::schema {
namespace {

// Calls visit(statement, list, bit) for each bit of a header or a trailer that the steps read.
void for_each_frame_bit(Schema &schema, auto visit) {
  for (Statement &each : schema.statements) {
    for (BitList *const list :
         {&each.condition.list, &each.field, &each.source_key, &each.row_key}) {
      for (std::uint16_t &bit : std::span(list->bits, list->count)) {
        if (each.kind != Statement::Kind::sync && is_of_header(bit)) {
          visit(each, *list, bit);
        }
      }
    }
  }
}

} // namespace

simdgray_status join_head(Schema &schema, Array<HeadCopy> &copies, std::span<char> problem) {
  // Bytes are numbered in the order of the stream: first the head's, and then the trailer's.
  const unsigned head_bytes = schema.frame.head_bytes();
  const auto byte_of = [&](const BitList &list, unsigned bit) {
    const unsigned number = (bit - first_header_bit) / 8;
    const unsigned size = schema.written.bytes_of(list.of_trailer ? Part::trailer : Part::header);
    return (list.of_trailer ? head_bytes : 0) + (schema.big_endian ? size - 1 - number : number);
  };
  // Each byte's place in the joined head, from 1; 0 if it is unused.
  const Array<std::uint16_t> places(schema.frame.is_held_whole ? 2 * longest_record : 0);
  copies = Array<HeadCopy>(0);
  if (!places || !copies) {
    return SIMDGRAY_ERROR_MEMORY;
  }
  Tokens refusal("", problem);
  refusal.line = 0;
  for_each_frame_bit(schema, [&](const Statement &each, const BitList &list, unsigned bit) {
    refusal.line = list.of_trailer ? each.line : refusal.line;
    if (schema.frame.is_held_whole) {
      places[byte_of(list, bit)] = 1;
    }
  });
  if (refusal.line == 0) {
    return SIMDGRAY_OK;
  }

  std::uint16_t size = 0;
  for (unsigned byte = 0; byte < places.size(); ++byte) {
    if (places[byte] == 0) {
      continue;
    }
    if (byte == 0 || byte == head_bytes || places[byte - 1] == 0) {
      if (!copies.resize(copies.size() + 1)) {
        return SIMDGRAY_ERROR_MEMORY;
      }
      copies.end()[-1] = {byte >= head_bytes,
                          std::uint16_t(byte < head_bytes ? byte : byte - head_bytes), 0};
    }
    ++copies.end()[-1].bytes;
    places[byte] = ++size;
  }
  if (size > longest_record) {
    refusal.fail(
        "the lists take bits from more than the limit of 4096 bytes of the header and the trailer");
    return SIMDGRAY_ERROR_SCHEMA;
  }
  for_each_frame_bit(
      schema, [&](const Statement & /*each*/, const BitList &list, std::uint16_t &bit) {
        const unsigned place = places[byte_of(list, bit)];
        bit = std::uint16_t(first_header_bit + 8 * (schema.big_endian ? size - place : place - 1) +
                            bit % 8);
      });
  schema.joined_head_bytes = size;
  return SIMDGRAY_OK;
}

} // namespace simdgray::schema
