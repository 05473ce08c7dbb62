#include "rewriter.hpp"

#include <algorithm>

namespace simdgray::cli {

Rewriter::Rewriter(const Options &options, const Streams &streams, RowReader &reader,
                   const Dialect &dialect)
    : options_(options), streams_(streams), reader_(reader), dialect_(dialect),
      is_table_(options.is_table()), log_(streams.faults, "line,column") {
  // Bad options are named before any input is waited for.
  describe_npy({options, streams.source.name(), dialect.notation, options.bit_columns.size()});
}

void Rewriter::begin(std::span<const std::size_t> indices) {
  for (const std::size_t index : indices) {
    const std::size_t bits = index == new_column ? options_.bit_columns.size() : 0;
    columns_.push_back({index, {options_, streams_.source.name(), dialect_.notation, bits}});
  }
  edits_.resize(ColumnConverter::largest_batch + columns_.size());
}

bool Rewriter::sort_row() {
  const std::span row = std::span(edits_).first(edit_count_).subspan(whole_rows_end_);
  const auto start = [](const Edit &edit) { return edit.cell.data(); };
  std::ranges::sort(row, {}, start);
  return std::ranges::adjacent_find(row, {}, start) == row.end();
}

[[gnu::noinline, gnu::hot]] void Rewriter::convert_batch() {
  in_batch_ = true;
  if (!has_values_ && whole_rows_end_ != 0) {
    has_values_ = true;
    describe_npy(columns_.front().converter);
  }
  for (Column &column : columns_) {
    const std::string_view raw = column.converter.convert();
    if (options_.to == Format::raw) {
      raw_ += raw;
    }
  }
  const Edit *const end = edits_.data() + whole_rows_end_;
  for (const Edit *next = edits_.data(); (next = apply_plain(next, end)) != end; ++next) {
    const Edit &edit = *next;
    if (is_table_) {
      copy_to(edit.cell.data());
      copied_to_ += edit.cell.size();
      for (std::uint32_t i = 0; i < edit.separators; ++i) {
        out_.append(new_separator());
      }
      out_.append(edit.separators != 0 ? std::string_view(dialect_.new_label) : "");
    }
    const unsigned faults =
        edit.column->converter.print(out_, edit.entry, edit.cell, dialect_.separator);
    if (!is_table_) {
      out_.append('\n');
    }
    if (faults != 0) [[unlikely]] {
      log(edit, faults);
    }
  }
  edit_count_ = whole_rows_end_ = 0;
  if (raw_.size() >= chunk_bytes) {
    write();
  }
  in_batch_ = false;
}

// Nearly all edits put a decimal number in the place of another. Returns the first that does not.
const Rewriter::Edit *Rewriter::apply_plain(const Edit *edit, const Edit *end) {
  constexpr std::size_t at_once = RowReader::slack / 2;
  if (edit == end) {
    return end;
  }
  const char *from = copied_to_;
  const bool is_table = is_table_;
  const auto text_size = static_cast<std::size_t>(is_table ? (end - 1)->cell.data() - from : 0);
  char *to = out_.room_for(text_size + static_cast<std::size_t>(end - edit) * 24 + longest_number);
  for (; edit != end && edit->entry.kind == ColumnConverter::Entry::Kind::item &&
         edit->separators == 0 && edit->column->converter.batch_is_plain();
       ++edit) {
    if (is_table) {
      const auto between = static_cast<std::size_t>(edit->cell.data() - from);
      between <= at_once ? std::memcpy(to, from, at_once) : std::memcpy(to, from, between);
      to += between;
      from += between + edit->cell.size();
    }
    to = edit->column->converter.print_plain(to);
    *to = '\n';
    to += is_table ? 0 : 1;
  }
  out_.ends_at(to);
  copied_to_ = from;
  return edit;
}

void Rewriter::log(const Edit &edit, unsigned faults) {
  const auto line = [&] { return std::to_string(edit.line); };
  const auto column = [&] {
    return std::to_string((edit.column->index == new_column ? dialect_.cells : edit.column->index) +
                          1);
  };
  log_.add(
      faults, [&] { return line() + "," + column(); },
      [&] { return "line " + line() + (columns_.size() > 1 ? ", column " + column() : ""); });
}

void Rewriter::describe_npy(const ColumnConverter &column) const {
  if (streams_.npy != nullptr && column.records()) {
    streams_.npy->begin(column.records()->output_npy_type(), column.records()->output_size());
  }
}

void Rewriter::write() {
  is_table_ ? reader_.write_back(out_.view(), streams_.sink)
            : streams_.sink.write(options_.to == Format::raw ? raw_ : out_.view());
  raw_.clear();
  out_.clear();
  log_.flush();
}

} // namespace simdgray::cli
