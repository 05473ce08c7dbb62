// Plans the steps of `from`, which gives each row a field of an earlier record.
#pragma once

#include "words.hpp"

namespace simdgray::plan {

// What the columns that have a source share.
struct Recalling {
  BitmapId others = 0;    // the records that are not the latest column's sources
  BitmapId missing = 0;   // the rows that have no source for the latest column
  std::size_t memory = 0; // the bytes that a stream needs for all such columns
};

// The field of each row's source, in the narrowest lanes that hold it, or else `stand_in`. If it is
// to be decoded, that is done for the sources, as they are fewer.
void recall(Builder &steps, Words &words, const Scope &rows, Recalling &shared,
            const schema::Statement &column, bool gray, std::uint64_t stand_in, Operand out);

} // namespace simdgray::plan
