// The one loop of every conversion: a source gives batches, the library converts them, and a sink
// takes them. A command only chooses the three.
#pragma once

#include "batch.hpp"
#include "fault_log.hpp"

#include <memory>

namespace simdgray::cli {

// A batch lasts until the next, and is small enough to stay in the cache on its way.
constexpr std::size_t batch_bytes = chunk_bytes;

// All three parts throw BadInput and Failure.
class Source {
public:
  virtual ~Source() = default;

  // Waits only until something has arrived.
  virtual void fill(Batch &batch) = 0;
};

class Converter {
public:
  virtual ~Converter() = default;

  // With the last batch, it judges how the stream ended.
  virtual void convert(Batch &batch, Series &series) = 0;
};

class Sink {
public:
  virtual ~Sink() = default;

  // A sink may collect small batches until `flush`.
  virtual void write(const Batch &batch) = 0;
  virtual void flush() = 0;
  virtual void finish() {}
  virtual void finish_after_error() noexcept {}
};

// There is a converter for each series of a batch, or none at all.
using Converters = std::vector<std::unique_ptr<Converter>>;

struct Outcome {
  unsigned faults = 0; // the bits of every kind that was logged
};

// If the input `is_live`, each batch goes out before the next is waited for.
Outcome run_pipeline(Source &source, const Converters &converters, Sink &sink, FaultLog &log,
                     bool is_live);

} // namespace simdgray::cli
