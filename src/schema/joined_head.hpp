// The steps of a plan know only headers. So if they need a trailer's bits, the bytes that they read
// of both are copied together for each frame. The schema's bits are renumbered for that *joined
// head*.
#pragma once

#include "schema.hpp"

namespace simdgray::schema {

// Bytes that go into a joined head, after those of the copy before.
struct HeadCopy {
  bool of_trailer;
  std::uint16_t offset;
  std::uint16_t bytes;
};

// Changes nothing, and gives no copies, unless some statement other than `sync` has trailer bits.
// Returns as `parse` does.
simdgray_status join_head(Schema &schema, Array<HeadCopy> &copies, std::span<char> problem);

} // namespace simdgray::schema
