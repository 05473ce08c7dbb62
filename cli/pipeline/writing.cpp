// Gives a writer whole frames, and names the rows that it flags.
#include "writing.hpp"

#include "io/little_endian.hpp"
#include "io/messages.hpp"

#include <numeric>

namespace simdgray::cli {

Writing::Writing(const std::string &schema, std::span<const simdgray_type> types,
                 const Options &options, FaultLog &log)
    : options_(options), log_(log),
      writer_(schema, types, options.as_numbers ? unsigned{SIMDGRAY_AS_NUMBERS} : 0U),
      format_(writer_.describe()), channels_(writer_.channels()),
      unit_(options.as_numbers ? 1
            : format_.frame_records != 0
                ? static_cast<std::size_t>(format_.frame_records) / channels_
                : 8 / std::gcd<std::size_t>(8, format_.record_bits * channels_)),
      waiting_(writer_.columns()), inputs_(writer_.columns()) {
  if (!writer_) {
    throw std::bad_alloc();
  }
}

std::size_t Writing::bytes_in_row(std::size_t column) const {
  return writer_.values(column, channels_) * size_of(writer_.type(column));
}

std::size_t Writing::most_rows() const {
  std::size_t row_bytes = 0;
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    row_bytes += bytes_in_row(i);
  }
  return std::max<std::size_t>(
      batch_bytes / std::max(row_bytes, writer_.size(unit_ * channels_) / unit_), 1);
}

// Rows count from the first that was waiting.
std::uint64_t Writing::line_of(const Batch &batch, const Series &series, std::size_t row) const {
  return row < waiting_lines_.size() ? waiting_lines_[row]
         : batch.text != nullptr
             ? batch.text->line_of(series.origin_of(row - waiting_lines_.size()))
             : Location::unknown;
}

void Writing::log_faults(const Batch &batch, const Series &series, std::size_t first,
                         std::size_t records) {
  for (std::size_t i = first; i < records; ++i) {
    if (faults_[i] == 0) {
      continue;
    }
    const std::uint64_t row = rows_before_ + i / channels_;
    Location place{.row = row, .record = row, .line = line_of(batch, series, i / channels_)};
    place.channel = (format_.flags & SIMDGRAY_CHANNELS) != 0 ? i % channels_ : Location::unknown;
    if (batch.text == nullptr) {
      place.offset = options_.skip + row * bytes_in_row(0);
    } else if (const Shape *const shape = batch.text->shape; options_.column != SIZE_MAX) {
      place.column = shape != nullptr ? shape->column_number(options_.column) : 1;
    }
    log_.add(faults_[i], place);
  }
}

void Writing::convert(Batch &batch, Series &series) {
  const std::size_t given = waiting_lines_.size() + series.rows;
  const bool ends_stream = batch.is_last && format_.frame_records == 0;
  const std::size_t rows = ends_stream ? given : given / unit_ * unit_;
  const bool is_copied =
      given != rows || given != series.rows || std::endian::native != std::endian::little;
  for (std::size_t i = 0; i < inputs_.size(); ++i) {
    inputs_[i] = series.columns[i].data;
    if (is_copied) {
      const std::size_t bytes = series.rows * bytes_in_row(i);
      const std::size_t limb = std::min<std::size_t>(series.columns[i].size, 8);
      waiting_[i].append({series.columns[i].data, bytes});
      swap_on_big_endian(waiting_[i].end() - bytes, bytes / limb, limb);
      inputs_[i] = waiting_[i].data();
    }
  }

  const std::size_t records = rows * channels_;
  records_.reset(writer_.size(records));
  faults found{.count = 0, .first = 0, .each = faults_.reset(records)};
  if (const status result = writer_.write(inputs_, records, records_, &found); result < 0) {
    throw Failure("{}", simdgray_status_message(result));
  }
  log_faults(batch, series, found.first, records);
  rows_before_ += rows;

  if (is_copied) {
    std::vector<std::uint64_t> lines;
    for (std::size_t row = std::max(rows, waiting_lines_.size()); row < given; ++row) {
      lines.push_back(line_of(batch, series, row));
    }
    if (rows != 0) {
      waiting_lines_.clear();
      for (std::size_t i = 0; i < inputs_.size(); ++i) {
        waiting_[i].drop_first(rows * bytes_in_row(i));
      }
    }
    waiting_lines_.append(lines);
  }
  if (batch.is_last && !batch.error && !waiting_lines_.empty()) {
    batch.error = std::make_exception_ptr(
        BadInput(waiting_lines_[0], "the last frame has only {}, and a frame takes {}",
                 counted(waiting_lines_.size(), "row"), unit_));
  }
  const std::size_t size = options_.as_numbers ? writer_.size(1) : 1;
  series.columns = {{.data = records_.data(), .size = size}};
  series.rows = records_.size() / size;
  series.refused = found.count != 0 && options_.as_numbers ? faults_.data() : nullptr;
}

} // namespace simdgray::cli
