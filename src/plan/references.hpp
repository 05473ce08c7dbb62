// The steps of `from`, `zero NAME` and `near`.
#pragma once

#include "words.hpp"

namespace simdgray::plan {

// The values of a column that others name.
struct Values {
  Target strip;
  bool is_signed;
};

struct Recalling {
  bool gray;              // the sources' fields are decoded, as they are fewer than the rows
  std::uint64_t stand_in; // for the rows that have no source
  MarkRow kept;
  MarkRow others;  // to work in
  MarkRow missing; // gets those rows
  std::size_t memory;
};

// The bytes of a stream's memory that a column with a source needs.
std::size_t memory_for(const schema::Statement &column);

// The field of each row's source, in a strip of the narrowest lanes that hold it.
void recall(Builder &steps, Words &words, const schema::Statement &column, const Recalling &how,
            Place out);

// (value - zero) & mask.
void subtract(Builder &steps, Place values, const Values &zeros, std::uint64_t mask,
              const Target &target);

// For values of so many bits, in the narrowest lanes that hold them.
void bring_near(Builder &steps, Place values, unsigned bits, const Values &references, bool forward,
                Place out);

} // namespace simdgray::plan
