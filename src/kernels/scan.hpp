// Prefix sums and prefix XORs over the lanes of a series of vectors, by the Hillis-Steele scan.
#pragma once

#include "vectors.hpp"

namespace simdgray::kernels {
namespace {

// Combines each lane with those before it, Span lanes in all, reaching back into the previous
// vector. As in from_gray, each step doubles the span. A window as long as a vector, combined with
// the totals of one vector before, gives running totals without a broadcast.
//
// Rule::combine(a, b) combines two vectors; Rule::earlier<Count>(previous, x) gives for each lane
// of x the one that came Count bytes before it.
template <class Isa, class T, class Rule, std::size_t Span>
struct SlidingWindow {
  SlidingWindow<Isa, T, Rule, Span / 2> narrower;
  Lanes<Isa, T> previous = repeat<Isa, T>(0);

  Lanes<Isa, T> operator()(Lanes<Isa, T> x) {
    x = narrower(x);
    const auto wider = Rule::combine(x, Rule::template earlier<Span / 2 * sizeof(T)>(previous, x));
    previous = x;
    return wider;
  }
};

template <class Isa, class T, class Rule>
struct SlidingWindow<Isa, T, Rule, 1> {
  Lanes<Isa, T> operator()(Lanes<Isa, T> x) { return x; }
};

template <class Isa>
struct SumUpwards {
  static auto combine(auto a, auto b) { return a + b; }

  template <std::size_t Count, class X>
  static X earlier(X below, X x) {
    return Isa::template join<sizeof(X) - Count>(below, x);
  }
};

template <class Isa>
struct XorDownwards {
  static auto combine(auto a, auto b) { return a ^ b; }

  template <std::size_t Count, class X>
  static X earlier(X above, X x) {
    return Isa::template join<Count>(x, above);
  }
};

} // namespace
} // namespace simdgray::kernels
