// Feeds a reader, names the rows that it flags, and judges how its stream ends.
#include "reading.hpp"

#include "io/little_endian.hpp"
#include "io/messages.hpp"

namespace simdgray::cli {
namespace {

using Input = Reading::Input;

// "the record at offset 8, after 2 of its bytes"
std::string describe_cut(const reader &packets, std::uint64_t skip) {
  const simdgray_stream stream = packets.describe();
  const std::uint64_t offset = skip + stream.cut_offset;
  if (stream.cut != SIMDGRAY_CUT_RECORD) {
    return fmt::format("the {} at offset {}",
                       stream.cut == SIMDGRAY_CUT_HEADER   ? "header"
                       : stream.cut == SIMDGRAY_CUT_LENGTH ? "stated length of the frame"
                                                           : "frame",
                       offset);
  }
  const std::size_t bits = packets.pending();
  return fmt::format("the {} at offset {}, after {} of its {}",
                     (stream.flags & SIMDGRAY_CHANNELS) != 0 ? "scan" : "record", offset,
                     bits % 8 == 0 ? bits / 8 : bits, bits % 8 == 0 ? "bytes" : "bits");
}

} // namespace

// Where a schema may drop records, the library tells which gave each row. That of `decode` drops
// none.
Reading::Reading(const std::string &schema, const Options &options, FaultLog &log)
    : options_(options), log_(log),
      is_indexed_(options.record_size == 0 && (options.input == Input::numbers ||
                                               (options.input == Input::raw && log.has_list()))),
      reader_(schema, (options.input == Input::numbers ? unsigned{SIMDGRAY_AS_NUMBERS} : 0U) |
                          (is_indexed_ ? unsigned{SIMDGRAY_INDEXED} : 0U)),
      format_(reader_.describe()), channels_(reader_.channels()), storage_(reader_.columns()),
      outputs_(reader_.columns()) {
  if (!reader_) {
    throw std::bad_alloc();
  }
  // As text, a value of one byte may take several, and has its place in a list beside that.
  std::size_t row_bytes = 0;
  for (std::size_t i = 0; i < reader_.columns(); ++i) {
    row_bytes += std::max<std::size_t>(size_of(reader_.type(i)), 2);
  }
  most_records_ = std::max<std::size_t>(batch_bytes / row_bytes, 8);
}

std::size_t Reading::most_bytes() const { return most_records_ * format_.record_bits / 8; }

Column Reading::column(std::size_t number) const {
  const simdgray_type type = reader_.type(number);
  return {storage_[number].data(), size_of(type), reader_.values(number, channels_),
          type >= SIMDGRAY_I8};
}

// A frame that is ended early has fewer bytes between its records, so all bytes may be records.
void Reading::make_room(std::size_t bytes) {
  capacity_ = std::max(reader_.capacity(bytes), 8 * bytes / format_.record_bits + channels_);
  for (std::size_t i = 0; i < storage_.size(); ++i) {
    storage_[i].reset(reader_.values(i, capacity_) * size_of(reader_.type(i)));
  }
  faults_.reset(capacity_);
  records_ = 0;
}

// The number in the stream of the scan that gave this row of the batch.
std::uint64_t Reading::scan_of(std::size_t row) const {
  std::uint64_t scan = rows_before_ + row;
  if (is_indexed_) {
    std::memcpy(&scan, storage_.back().data() + row * sizeof scan, sizeof scan);
  }
  return scan;
}

// Adds to the batch's rows. line_of(record) may give Place::unknown.
std::size_t Reading::read(std::string_view bytes, auto line_of) {
  for (std::size_t i = 0; i < storage_.size(); ++i) {
    outputs_[i] = storage_[i].data() + reader_.values(i, records_) * size_of(reader_.type(i));
  }
  std::size_t added = 0;
  faults found{.count = 0, .first = 0, .each = faults_.data()};
  if (const status result = reader_.read(bytes, outputs_, capacity_ - records_, added, &found);
      result < 0) {
    throw Failure("{}", simdgray_status_message(result));
  }
  for (std::size_t i = found.first; i < added; ++i) {
    if (faults_[i] != 0) {
      const std::size_t row = (records_ + i) / channels_;
      const std::uint64_t record = scan_of(row) * channels_ + i % channels_;
      const bool has_offset = options_.input == Input::raw && options_.record_size != 0;
      log_.add(
          faults_[i],
          {.row = rows_before_ + row,
           .channel = (format_.flags & SIMDGRAY_CHANNELS) != 0 ? i % channels_ : Location::unknown,
           .record = record,
           .offset = has_offset ? options_.skip + record * options_.record_size : Location::unknown,
           .line = line_of(record),
           .column = column_number_});
    }
  }
  records_ += added;
  return added;
}

// A dump is read a line at a time where each is a frame, or where the list of faults names them.
void Reading::read_lines(Batch &batch, const Series &series, std::string_view bytes) {
  std::uint32_t begin = 0;
  for (const Series::LineEnd end : series.line_ends) {
    const std::uint64_t line = batch.text->first_line + end.line;
    read(bytes.substr(begin, end.offset - begin),
         [line](std::uint64_t /*record*/) { return line; });
    begin = end.offset;
    if ((format_.flags & SIMDGRAY_OPEN_FRAMES) != 0 && reader_.end_frame()) {
      log_.go_past(fault_cut, {.line = line},
                   log_.keeps_going() ? "a datagram ends inside a header or a record"
                                      : "the datagram ends inside a header or a record; "
                                        "--keep-going keeps its other rows, and goes on");
    }
  }
}

void Reading::read_numbers(const Batch &batch, Series &series, std::string_view bytes) {
  const std::size_t per_row = series.columns.front().per_row;
  const std::uint64_t first_new = first_record_ + waiting_lines_.size();
  const auto origin_of = [&](std::uint64_t record) {
    return series.origin_of(static_cast<std::size_t>(record - first_new) / per_row);
  };
  const auto line_of = [&](std::uint64_t record) {
    return record < first_new ? waiting_lines_[static_cast<std::size_t>(record - first_record_)]
                              : batch.text->line_of(origin_of(record));
  };
  if (options_.column != SIZE_MAX) {
    const Shape *const shape = batch.text->shape;
    column_number_ = shape != nullptr ? shape->column_number(options_.column) : 1;
  }
  const std::size_t rows = read(bytes, line_of) / channels_;

  const std::uint64_t end = first_new + series.rows * per_row;
  const std::uint64_t whole = end - end % channels_;
  if (whole != first_record_) {
    waiting_lines_.clear();
  }
  for (std::uint64_t record = std::max(whole, first_new); record < end; ++record) {
    waiting_lines_.push_back(line_of(record));
  }
  first_record_ = whole;
  if (per_row == channels_ && rows != series.rows) { // `keep` has dropped some
    std::uint32_t *const origins = origins_.reset(rows);
    for (std::size_t row = 0; row < rows; ++row) {
      origins[row] = static_cast<std::uint32_t>(origin_of(scan_of(row) * channels_));
    }
    series.origins = origins;
  }
}

// Bytes that wait in the reader may be skipped in a later batch, so their lines are kept until
// then.
void Reading::note_first_skip(const Batch &batch, const Series &series) {
  if (first_skip_line_ == BadInput::no_line && !series.line_ends.empty()) {
    const simdgray_stream stream = reader_.describe();
    const std::uint64_t offset = std::min(stream.first_skipped, stream.cut_offset);
    std::erase_if(unsettled_lines_, [&](const DumpLine &each) { return each.end <= offset; });
    const auto later =
        std::ranges::upper_bound(series.line_ends, std::max(offset, bytes_before_) - bytes_before_,
                                 {}, &Series::LineEnd::offset);
    for (const Series::LineEnd end : std::span(later, series.line_ends.end())) {
      unsettled_lines_.push_back({bytes_before_ + end.offset, batch.text->first_line + end.line});
    }
    first_skip_line_ = reader_.skipped() != 0 ? unsettled_lines_.front().line : BadInput::no_line;
  }
  bytes_before_ += series.rows;
}

void Reading::judge_end() {
  const simdgray_stream stream = reader_.describe();
  if (const std::uint64_t skipped = reader_.skipped() + stream.untested_bytes) {
    const std::string what =
        fmt::format("skipped {} at which no frame or record begins, the first at offset {}",
                    counted(skipped, "byte"),
                    options_.skip + std::min(stream.first_skipped, stream.cut_offset));
    if (stream.records == 0) {
      throw BadInput(BadInput::no_line,
                     "found no record, and {}; is the schema that of this stream?", what);
    }
    if (stream.gaps != 0) {
      log_.explain(SIMDGRAY_FAULT_GAP, what);
    } else if ((stream.flags & SIMDGRAY_ALLOWS_GAPS) == 0) {
      log_.warn(first_skip_line_, what);
    }
  }
  if (stream.cut_bytes != 0) {
    const std::string what =
        waiting_lines_.empty()
            ? describe_cut(reader_, options_.skip)
            : fmt::format("the scan, after {} of its {} records", waiting_lines_.size(), channels_);
    log_.go_past(fault_cut,
                 {.row = rows_before_ + records_ / channels_,
                  .line = waiting_lines_.empty() ? Location::unknown : waiting_lines_.front()},
                 fmt::format("ends inside {}{}", what,
                             log_.keeps_going() ? "" : "; --keep-going keeps the rows before it"));
  }
}

void Reading::convert(Batch &batch, Series &series) {
  const Column &input = series.columns.front();
  const std::string_view bytes(input.data, series.rows * input.per_row * input.size);
  make_room(bytes.size());
  try {
    if (options_.input == Input::numbers) {
      read_numbers(batch, series, bytes);
    } else if (options_.input == Input::dump &&
               ((format_.flags & SIMDGRAY_OPEN_FRAMES) != 0 || log_.has_list())) {
      read_lines(batch, series, bytes);
    } else {
      read(bytes, [](std::uint64_t /*record*/) { return Location::unknown; });
    }
    note_first_skip(batch, series);
    if (batch.is_last && !batch.error) {
      judge_end();
    }
  } catch (const BadInput &) {
    batch.error = std::current_exception();
  }
  series.rows = records_ / channels_;
  rows_before_ += series.rows;
  series.columns.resize(reader_.columns() - (is_indexed_ ? 1 : 0));
  for (std::size_t i = 0; i < series.columns.size(); ++i) {
    series.columns[i] = column(i);
    swap_on_big_endian(storage_[i].data(), reader_.values(i, records_), series.columns[i].size);
  }
}

} // namespace simdgray::cli
