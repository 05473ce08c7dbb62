// Text that is made anew: CSV, lists of numbers, and dumps.
#include "sinks.hpp"

namespace simdgray::cli {
namespace {

class LineSink : public Sink {
public:
  explicit LineSink(ByteSink &output) : output_(output) {}

  void flush() override {
    output_.write(text_.view());
    text_.clear();
  }

protected:
  // Each call of the system costs as much as copying some pages does, so small pieces are
  // collected.
  void add(std::string_view text) {
    if (text.size() < batch_bytes / 2) {
      text_.append(text);
    }
    if (std::max(text.size(), text_.size()) >= batch_bytes / 2) {
      flush();
      output_.write(text.size() < batch_bytes / 2 ? "" : text);
    }
  }

private:
  ByteSink &output_;
  Text text_;
};

class CsvSink final : public LineSink {
public:
  CsvSink(ByteSink &output, std::span<const std::string> headings, const Style &style)
      : LineSink(output), style_(style) {
    for (const std::string &heading : headings) {
      (header_ += heading) += &heading != &headings.back() ? ',' : '\n';
    }
  }

  void write(const Batch &batch) override {
    add(std::exchange(header_, {}));
    add(printer_.print(batch.series.front(), style_, ',').text.view());
  }

private:
  Style style_;
  std::string header_;
  RowPrinter printer_;
};

class ListSink final : public LineSink {
public:
  ListSink(ByteSink &output, const Style &style) : LineSink(output), style_(style) {}

  void write(const Batch &batch) override {
    const Rows &rows = *batch.text;
    const Series &series = batch.series.front();
    for (const Span heading : rows.headings) {
      add_line(rows.at(heading));
    }
    const Printed &printed = printer_.print(series, style_, '\n');
    if (series.rows == rows.rows.size() && series.refused == nullptr) {
      add(printed.text.view());
      return;
    }
    auto literal = series.literals.begin();
    for (std::size_t row = 0, next = 0; row < rows.rows.size(); ++row) {
      const bool has_value = next < series.rows && series.origin_of(next) == row;
      if (literal != series.literals.end() && literal->row == row) {
        add_line(literal++->text);
      } else if (has_value && (series.refused == nullptr || series.refused[next] == 0)) {
        add_line(printed.piece(next));
      } else {
        add_line(rows.at(rows.cells[0][row]));
      }
      next += has_value ? 1 : 0;
    }
  }

private:
  void add_line(std::string_view text) {
    add(text);
    add("\n");
  }

  Style style_;
  RowPrinter printer_;
};

class DumpSink final : public LineSink {
public:
  DumpSink(ByteSink &output, std::uint64_t line_bytes)
      : LineSink(output), line_bytes_(line_bytes) {}

  // Each byte has three characters, so a line break replaces the blank after a line's last byte.
  // The blank after any other waits for the next byte.
  void write(const Batch &batch) override {
    const Series &series = batch.series.front();
    if (series.rows != 0) {
      add(in_line_ != 0 ? " " : "");
      print_column(series.columns.front(), series.rows, {Radix::hex, 8}, nullptr, ' ', printed_);
      for (std::uint64_t end = line_bytes_ - in_line_; end <= series.rows; end += line_bytes_) {
        printed_.text[static_cast<std::size_t>(3 * end - 1)] = '\n';
      }
      in_line_ = (in_line_ + series.rows) % line_bytes_;
      add(printed_.text.view().substr(0, 3 * series.rows - (in_line_ != 0 ? 1 : 0)));
    }
    add((batch.is_last || batch.error) && in_line_ != 0 ? "\n" : "");
  }

private:
  std::uint64_t line_bytes_;
  std::uint64_t in_line_ = 0;
  Printed printed_;
};

} // namespace

std::unique_ptr<Sink> make_csv_sink(ByteSink &output, std::span<const std::string> headings,
                                    const Style &style) {
  return std::make_unique<CsvSink>(output, headings, style);
}

std::unique_ptr<Sink> make_list_sink(ByteSink &output, const Style &style) {
  return std::make_unique<ListSink>(output, style);
}

std::unique_ptr<Sink> make_dump_sink(ByteSink &output, std::uint64_t line_bytes) {
  return std::make_unique<DumpSink>(output, line_bytes);
}

} // namespace simdgray::cli
