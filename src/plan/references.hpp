// The steps of `from`, `zero NAME` and `near`.
#pragma once

#include "keeping.hpp"

namespace simdgray::plan {

// The values of a column that others name.
struct Values {
  Target strip;
  bool is_signed;
};

// What the columns that have a source share.
struct Recalling {
  Kept kept;
  MarkRow others = 0;     // to work in
  MarkRow missing = 0;    // the latest column's rows that have no source
  std::size_t memory = 0; // the bytes that a stream needs for them
};

// The field of each row's source, in the narrowest lanes that hold it, or else `stand_in`. If it is
// to be decoded, that is done for the sources, as they are fewer.
void recall(Builder &steps, Words &words, Recalling &shared, const schema::Statement &column,
            bool gray, std::uint64_t stand_in, Place out);

// (value - zero) & mask.
void subtract(Builder &steps, Place values, const Values &zeros, std::uint64_t mask,
              const Target &target);

// For a column's values, in the narrowest lanes that hold its field.
void bring_near(Builder &steps, const schema::Statement &column, Place values,
                const Values &references, Place out);

// The same where the column that it names has a source, no key and no options, and was not made.
void bring_near_latest(Builder &steps, Words &words, Recalling &shared,
                       const schema::Statement &column, Place values, Place out);

} // namespace simdgray::plan
