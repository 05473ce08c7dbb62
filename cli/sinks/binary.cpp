// Raw bytes and .npy files.
#include "copy_strided.hpp"
#include "io/npy.hpp"
#include "sinks.hpp"

namespace simdgray::cli {
namespace {

using support::copy_strided;

class RawSink : public Sink {
public:
  explicit RawSink(ByteSink &output) : output_(output) {}

  void write(const Batch &batch) override {
    const Series &series = batch.series.front();
    std::size_t row_bytes = 0;
    for (const Column &column : series.columns) {
      row_bytes += column.size * column.per_row;
    }
    if (series.columns.size() == 1 && series.rows * row_bytes >= batch_bytes / 2) {
      flush();
      output_.write({series.columns.front().data, series.rows * row_bytes});
      return;
    }
    char *const first = rows_.room_for(series.rows * row_bytes);
    for (char *to = first; const Column &column : series.columns) {
      const std::size_t size = column.size * column.per_row;
      if (size == row_bytes) {
        std::memcpy(to, column.data, series.rows * size);
      } else {
        const auto copy = size == 1   ? copy_strided<1>
                          : size == 2 ? copy_strided<2>
                          : size == 4 ? copy_strided<4>
                          : size == 8 ? copy_strided<8>
                                      : copy_strided<0>;
        copy(to, std::ptrdiff_t(row_bytes), column.data, std::ptrdiff_t(size),
             std::ptrdiff_t(series.rows));
      }
      to += size;
    }
    rows_.ends_at(first + series.rows * row_bytes);
    if (rows_.size() >= batch_bytes / 2) {
      flush();
    }
  }

  void flush() override {
    output_.write(rows_.view());
    rows_.clear();
  }

private:
  ByteSink &output_;
  Text rows_;
};

class NpySink final : public Sink {
public:
  NpySink(Output &output, std::string type, std::size_t row_bytes) : file_(output), rows_(file_) {
    file_.begin(std::move(type), row_bytes);
  }

  void write(const Batch &batch) override { rows_.write(batch); }
  void flush() override { rows_.flush(); }
  void finish() override { file_.finish(); }
  void finish_after_error() noexcept override { file_.finish_after_error(); }

private:
  NpyFile file_;
  RawSink rows_;
};

} // namespace

std::unique_ptr<Sink> make_raw_sink(ByteSink &output) { return std::make_unique<RawSink>(output); }

std::unique_ptr<Sink> make_npy_sink(Output &output, std::string type, std::size_t row_bytes) {
  return std::make_unique<NpySink>(output, std::move(type), row_bytes);
}

} // namespace simdgray::cli
