// Running sums and XORs over the lanes of a series of vectors.
#pragma once

#include "lanes.hpp"

namespace simdgray::kernels {
namespace {

// Combines each lane with those before it, Span bytes in all, reaching back into the previous
// vector. As in from_gray, each step doubles the span.
//
// Rule::combine(a, b) combines two vectors; Rule::earlier<Count>(previous, x) gives for each lane
// of x the one that came Count bytes before it.
template <class Isa, class T, class Rule, std::size_t Span>
struct SlidingWindow {
  SlidingWindow<Isa, T, Rule, Span / 2> narrower;
  Lanes<Isa, T> previous = repeat<Isa, T>(0);

  Lanes<Isa, T> operator()(Lanes<Isa, T> x) {
    x = narrower(x);
    const auto wider = Rule::combine(x, Rule::template earlier<Span / 2>(previous, x));
    previous = x;
    return wider;
  }
};

template <class Isa, class T, class Rule>
struct SlidingWindow<Isa, T, Rule, sizeof(T)> {
  Lanes<Isa, T> operator()(Lanes<Isa, T> x) { return x; }
};

// A window of a whole vector, added to the totals of one vector before, needs no broadcast.
template <class Isa, class T, class Rule>
class Scan {
public:
  explicit Scan(std::uint64_t start) : totals_(repeat<Isa, T>(start)) {}
  Lanes<Isa, T> operator()(Lanes<Isa, T> x) { return totals_ = Rule::combine(totals_, window_(x)); }

private:
  Lanes<Isa, T> totals_;
  SlidingWindow<Isa, T, Rule, Isa::size> window_;
};

template <class Isa>
struct SumUpwards {
  static auto combine(auto a, auto b) { return a + b; }

  template <std::size_t Count, class T>
  static Lanes<Isa, T> earlier(Lanes<Isa, T> below, Lanes<Isa, T> x) {
    return as<T>(Isa::template join<Isa::size - Count>(as<Byte>(below), as<Byte>(x)));
  }
};

template <class Isa>
struct XorDownwards {
  static auto combine(auto a, auto b) { return a ^ b; }

  template <std::size_t Count, class T>
  static Lanes<Isa, T> earlier(Lanes<Isa, T> above, Lanes<Isa, T> x) {
    return as<T>(Isa::template join<Count>(as<Byte>(x), as<Byte>(above)));
  }
};

} // namespace
} // namespace simdgray::kernels
