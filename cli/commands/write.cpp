// The help and the options of `write`, and its source and sink.
#include "write.hpp"

#include "commands.hpp"
#include "pipeline/writing.hpp"
#include "sinks/sinks.hpp"
#include "sources/parsers.hpp"

namespace simdgray::cli {
namespace {

void refuse_clashes(const WriteOptions &options, const SchemaOptions &given,
                    const std::string &schema) {
  const writer records(schema);
  if (!records) {
    given.refuse(records.problem());
  }
  refuse_if(records.columns() == 0, "the schema has no gray or plain column to write");
  options.files.refuse_foreign_output(false);
  if (!options.to) {
    options.files.refuse_raw_output_named_as_text();
  } else if (is_of_numbers(*options.to)) {
    const simdgray_stream format = records.describe();
    refuse_if(format.frame_bytes != 0,
              "a record as a number has no frame; give --to raw or dump, or leave the frame out");
    refuse_if(options.to == FileFormat::dec && format.record_bits > 64,
              "a record of more than 64 bits cannot be a decimal number; give --to hex");
    refuse_mirrored_numbers(format);
  }
}

// A line of a dump is a frame, a record, or eight records if they are packed.
std::unique_ptr<Sink> record_sink(FileFormat to, ByteSink &output, const simdgray_stream &format) {
  const std::uint64_t line_bytes = format.frame_bytes != 0       ? format.frame_bytes
                                   : format.record_bits % 8 != 0 ? format.record_bits
                                                                 : format.record_bits / 8;
  return to == FileFormat::raw    ? make_raw_sink(output)
         : to == FileFormat::dump ? make_dump_sink(output, line_bytes)
                                  : make_csv_sink(output, {}, {radix_of(to), format.record_bits});
}

Action declare_write(OptionList &list) {
  using enum FileFormat;
  const auto options = std::make_shared<WriteOptions>();
  const auto schema = std::make_shared<SchemaOptions>();
  options->files.declare_output(list);
  options->files.declare_input(list);
  options->files.declare_faults(list);
  schema->declare(list);
  list.format("--from", {dec, hex, bin}, options->from,
              "How numbers without a prefix are written; by default dec");
  list.format("--to", {raw, dec, hex, bin, dump}, options->to,
              "By default raw. With dec, hex or bin, each line is a record as a number. A dump is "
              "the bytes in hexadecimal");
  options->shape.declare(list, "Flag a doubtful line, and go on");
  return [options, schema] {
    options->files.input = options->files.input.value_or("-");
    const std::string text = schema->load("write", options->files);
    refuse_clashes(*options, *schema, text);
    return convert_files(
        options->files, options->to.value_or(raw) == raw ? "dec, hex, bin or dump" : nullptr,
        [&](const Streams &streams) { return write_records(*options, text, streams); });
  };
}

} // namespace

Outcome write_records(const WriteOptions &options, const std::string &schema,
                      const Streams &streams) {
  if (streams.in_place) {
    throw BadInput(
        BadInput::no_line,
        "is left as it was, because the table would be lost; give another file for the output");
  }
  const writer records(schema);
  const simdgray_stream format = records.describe();
  const FileFormat to = options.to.value_or(FileFormat::raw);
  FaultLog log(streams.input.name(), streams.faults,
               (format.flags & SIMDGRAY_CHANNELS) != 0
                   ? std::vector{FaultLog::row, FaultLog::channel, FaultLog::line}
                   : std::vector{FaultLog::row, FaultLog::line},
               options.shape.keep_going);
  log.explain(SIMDGRAY_FAULT_RANGE, "such a field was written as zeros");

  // Each column is parsed into a type that is wider than its own, so the library sees any misfit.
  std::vector<simdgray_type> types;
  std::vector<std::string> headings;
  RowUse use{.cells_in_column = {}, .needs_every_row = true};
  for (std::size_t column = 0; column < records.columns(); ++column) {
    types.push_back(size_of(records.type(column)) < sizeof(std::int64_t) ? SIMDGRAY_I64
                                                                         : SIMDGRAY_I128);
    use.cells_in_column.push_back(records.values(column, records.channels()));
    std::ranges::move(headings_of(records, column), std::back_inserter(headings));
  }
  TableOptions table = options.shape.for_columns(headings, options.from);
  table.takes_truth = true;
  table.heading_advice = "make each heading one word, unlike the others";
  TextSource::Parsers parsers(1);
  for (std::size_t column = 0, first = 0; column < types.size();
       first += use.cells_in_column[column++]) {
    parsers[0].push_back(make_value_parser(
        table.notation, types[column],
        std::span(table.columns).subspan(first, use.cells_in_column[column]), log));
  }

  auto writing = std::make_unique<Writing>(schema, types, Writing::Options{is_of_numbers(to)}, log);
  use.most_rows = writing->most_rows();
  const std::unique_ptr<RowSource> rows =
      make_table_rows(streams.input, table, std::move(use), log);
  TextSource source(*rows, std::move(parsers));
  Converters converters;
  converters.push_back(std::move(writing));
  return run_pipeline(source, converters, *record_sink(to, streams.output, format), log,
                      streams.is_live());
}

const Command write_command{
    "write", "Make records from the rows of a table, by a schema",
    R"(The input is a table with a header, such as the CSV that read prints. The schema's
columns are found by their names, and each row becomes one record. Type bits and
parity are filled in. A value out of range is flagged, and written as zeros.

Examples:
  simdgray write -e 'record 2 bytes; gray angle 12:0' plan.csv -o codes.bin
  simdgray write -e 'record 13 bits; parity even 12:0; gray p 11:0' --to hex plan.csv -o vectors.mem
  simdgray read --schema encoder.schema capture.bin | simdgray write --schema encoder.schema -o copy.bin)",
    declare_write};

} // namespace simdgray::cli
