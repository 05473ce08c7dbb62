// A table that is written anew. The results become a list of edits, and one loop copies the text
// between those, so all other bytes come out as they came in.
#include "sinks.hpp"

#include <fmt/ranges.h>

#include <deque>

namespace simdgray::cli {
namespace {

class TableSink final : public Sink {
public:
  TableSink(ByteSink &output, TextReader &input, std::vector<Style> styles,
            std::vector<std::string> new_headings)
      : output_(output), input_(input), styles_(std::move(styles)),
        new_headings_(std::move(new_headings)), printers_(styles_.size()) {}

  void write(const Batch &batch) override {
    const Rows &rows = *batch.text;
    edits_.clear();
    made_.clear();
    added_bytes_ = 0;
    for (std::size_t i = 0; rows.shape != nullptr && i < batch.series.size(); ++i) {
      const std::size_t before = edits_.size();
      const Series &series = batch.series[i];
      const Printed &printed =
          printers_[i].print(series, style_for(i, *rows.shape), separator_of(*rows.shape));
      added_bytes_ += printed.text.size();
      if (!new_headings_.empty() && i + 1 == batch.series.size()) {
        add_columns(rows, series, printed);
      } else {
        replace_cells(rows, rows.cells[i], series, printed);
      }
      merge_edits(before);
    }
    apply_edits(rows.text);
    if (text_.size() >= batch_bytes / 2) {
      flush();
    }
  }

  void flush() override {
    input_.write_back(text_.view(), output_);
    text_.clear();
  }

private:
  // The text has its slack.
  struct Edit : Span {
    const char *text;
    std::uint32_t size;
    std::uint32_t before; // a separator that goes first, or 0
  };

  static char separator_of(const Shape &shape) {
    return shape.separator != 0 ? shape.separator : ',';
  }

  [[nodiscard]] Style style_for(std::size_t series, const Shape &shape) const {
    Style style = styles_[series];
    for (const char mark : {shape.notation.implied_mark, shape.notation.seen_mark}) {
      style.decimal_mark = mark != 0 ? mark : style.decimal_mark;
    }
    return style;
  }

  // For the rare text that is not a printed piece.
  Edit edit_with(Span span, std::string text) {
    const auto size = static_cast<std::uint32_t>(text.size());
    added_bytes_ += size;
    return {span, made_.emplace_back(std::move(text.append(slack, '\0'))).data(), size, 0};
  }

  // A decimal comma in a table of commas needs quotes, unless the cell has them.
  [[nodiscard]] bool needs_quotes(const Shape &shape) const {
    return styles_[0].scale != nullptr && style_for(0, shape).decimal_mark == separator_of(shape);
  }

  void replace_cells(const Rows &rows, const Buffer<Span> &cells, const Series &series,
                     const Printed &printed) {
    Edit *const first = edits_.room_for(series.rows + series.literals.size());
    Edit *to = first;
    const char *const text = printed.text.data();
    const std::uint32_t *const starts = printed.starts.data();
    const Span *const spans = cells.data();
    const auto [origins, refused] = std::pair(series.origins, series.refused);
    for (std::size_t i = 0, count = series.rows; i < count; ++i) {
      if (refused == nullptr || refused[i] == 0) {
        *to++ = {spans[origins != nullptr ? origins[i] : i], text + starts[i],
                 starts[i + 1] - starts[i] - 1, 0};
      }
    }
    for (Edit *edit = needs_quotes(*rows.shape) ? first : to; edit != to; ++edit) {
      if (!trim(rows.text.substr(0, edit->begin)).ends_with('"')) {
        *edit = edit_with(*edit, fmt::format("\"{}\"", std::string_view(edit->text, edit->size)));
      }
    }
    for (const Series::Literal &literal : series.literals) {
      *to++ = edit_with(cells[literal.row], literal.text);
    }
    if (!series.literals.empty()) {
      std::ranges::sort(first, to, {}, &Edit::begin);
    }
    edits_.ends_at(to);
  }

  // The header names the new columns. Any other row without values gets empty cells.
  void add_columns(const Rows &rows, const Series &series, const Printed &printed) {
    const Shape &shape = *rows.shape;
    const char separator = separator_of(shape);
    if (shape.is_log() && new_headings_.size() > 1) {
      throw BadInput(shape.data_line, "this is a log with labels, to which only one value can be "
                                      "added; make a table of it first");
    }
    const std::string empty_cells(new_headings_.size(), separator);
    for (const Rows::Heading &heading : rows.headings) {
      edits_.push_back(edit_with(
          {heading.end, heading.end},
          heading.is_header
              ? fmt::format("{}{}", separator, fmt::join(new_headings_, std::string{separator}))
              : empty_cells));
    }
    const Edit of_no_values = edit_with({}, empty_cells);
    const std::string label = shape.is_log() ? new_headings_.front() + shape.label_mark : "";
    const char *const quote = needs_quotes(shape) ? "\"" : "";
    const bool is_plain = label.empty() && *quote == '\0';
    Edit *to = edits_.room_for(rows.rows.size());
    for (std::size_t row = 0, next = 0; row < rows.rows.size(); ++row) {
      const Span end{rows.rows[row].end, rows.rows[row].end};
      const std::size_t lacking =
          shape.is_log() ? 0
                         : shape.cells - std::min<std::size_t>(shape.cells, rows.rows[row].cells);
      const bool has_values = next < series.rows && series.origin_of(next) == row;
      const std::string_view values =
          has_values ? printed.piece(next++)
                     : std::string_view(of_no_values.text + 1, of_no_values.size - 1);
      if (is_plain && lacking == 0) [[likely]] {
        *to++ = {end, values.data(), static_cast<std::uint32_t>(values.size()),
                 std::uint8_t(separator)};
        added_bytes_ += has_values ? 0 : of_no_values.size;
      } else {
        *to++ = edit_with(end, fmt::format("{}{}{}{}{}", std::string(lacking + 1, separator), label,
                                           quote, values, quote));
      }
    }
    edits_.ends_at(to);
  }

  // For edits that are in order before that one, and from it on.
  void merge_edits(std::size_t middle) {
    if (const std::span<const Edit> all = edits_; middle != 0) {
      std::ranges::merge(all.first(middle), all.subspan(middle), merged_.reset(all.size()), {},
                         &Edit::begin, &Edit::begin);
      std::swap(edits_, merged_);
    }
  }

  void apply_edits(std::string_view old) {
    char *to = text_.room_for(old.size() + added_bytes_);
    const char *const from = old.data();
    std::uint32_t copied = 0;
    for (const Edit &edit : std::span<const Edit>(edits_)) {
      to = copy_text(to, from + copied, edit.begin - copied);
      *to = static_cast<char>(edit.before);
      to = copy_text(to + (edit.before != 0 ? 1 : 0), edit.text, edit.size);
      copied = edit.end;
    }
    text_.ends_at(std::ranges::copy(old.substr(copied), to).out);
  }

  ByteSink &output_;
  TextReader &input_;
  std::vector<Style> styles_;
  std::vector<std::string> new_headings_;
  std::vector<RowPrinter> printers_;
  Buffer<Edit> edits_;
  Buffer<Edit> merged_;
  std::deque<std::string> made_;
  std::size_t added_bytes_ = 0; // at most
  Text text_;
};

} // namespace

std::unique_ptr<Sink> make_table_sink(ByteSink &output, TextReader &input,
                                      std::vector<Style> styles,
                                      std::vector<std::string> new_headings) {
  return std::make_unique<TableSink>(output, input, std::move(styles), std::move(new_headings));
}

} // namespace simdgray::cli
