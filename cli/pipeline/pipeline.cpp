// Takes each batch from the source to the sink.
#include "pipeline.hpp"

#include "io/failure.hpp"

namespace simdgray::cli {

Outcome run_pipeline(Source &source, const Converters &converters, Sink &sink, FaultLog &log,
                     bool is_live) {
  Batch batch;
  try {
    while (!batch.is_last) {
      source.fill(batch);
      for (std::size_t i = 0; i < converters.size(); ++i) {
        converters[i]->convert(batch, batch.series[i]);
      }
      sink.write(batch);
      if (is_live || batch.is_last) {
        sink.flush();
      }
      log.flush();
      if (batch.error) {
        std::rethrow_exception(batch.error);
      }
    }
  } catch (const BadInput &) {
    sink.flush();
    sink.finish_after_error();
    throw;
  }
  sink.finish();
  return {log.sum_up()};
}

} // namespace simdgray::cli
