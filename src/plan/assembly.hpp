// The steps from words and slices to fields, for the items that the builder's steps are for.
#pragma once

#include "words.hpp"

namespace simdgray::plan {

// Whether `locate` needs no step.
bool is_one_field(const Builder &steps, const Words &words, Bits bits);

Field locate(Builder &steps, const Words &words, Bits bits);

// For bits that are not one field: into the narrowest lanes that hold them.
void assemble(Builder &steps, const Words &words, Bits bits, bool gray, Place out);

} // namespace simdgray::plan
