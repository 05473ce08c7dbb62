// The help and the options of `read`, and its source and sink.
#include "read.hpp"

#include "commands.hpp"
#include "io/messages.hpp"
#include "io/npy.hpp"
#include "pipeline/reading.hpp"
#include "sinks/sinks.hpp"
#include "sources/dump.hpp"
#include "sources/parsers.hpp"
#include "sources/raw.hpp"

namespace simdgray::cli {
namespace {

reader reader_for(FileFormat from, const std::string &schema) {
  return reader(schema, is_of_numbers(from) ? unsigned{SIMDGRAY_AS_NUMBERS} : 0U);
}

std::vector<std::string> all_headings(const reader &packets) {
  std::vector<std::string> all;
  for (std::size_t column = 0; column < packets.columns(); ++column) {
    std::ranges::move(headings_of(packets, column), std::back_inserter(all));
  }
  return all;
}

// A structured array, with a field for each column.
std::unique_ptr<Sink> array_sink(Output &file, const reader &packets) {
  std::string fields;
  std::size_t row_bytes = 0;
  for (std::size_t i = 0; i < packets.columns(); ++i) {
    const std::size_t size = size_of(packets.type(i));
    const bool has_shape =
        (packets.describe().flags & SIMDGRAY_CHANNELS) != 0 && !packets.per_scan(i);
    fields += fmt::format("('{}', {}{}), ", packets.name(i),
                          npy_type(size, packets.type(i) >= SIMDGRAY_I8, false),
                          has_shape ? fmt::format(", ({},)", packets.channels()) : "");
    row_bytes += size * packets.values(i, packets.channels());
  }
  return make_npy_sink(file, fmt::format("[{}]", fields), row_bytes);
}

void refuse_clashes(const ReadOptions &options, const SchemaOptions &given,
                    const std::string &schema) {
  const FileFormat from = options.input_format();
  const bool is_table = !options.columns.empty();
  refuse_if(is_table && !is_of_numbers(from),
            "--column takes a number from each cell, so --from must be dec, hex or bin");
  refuse_if(is_table && options.output_format() == FileFormat::npy,
            "--column writes a table, not a .npy file");
  refuse_if(options.shape.separator && !is_table, "--separator is for tables; give --column");
  refuse_if(options.shape.first_line && !is_of_numbers(from),
            "--first-line is for tables and lists of numbers");
  refuse_if(from != FileFormat::raw && options.skip.value_or(0) != 0,
            "--skip is for raw input; of text, tail -n +N drops the lines above line N");
  options.files.refuse_foreign_output(!is_table);
  const reader packets = reader_for(from, schema);
  if (!packets) {
    given.refuse(packets.problem(), !is_table && reader(schema)
                                        ? "; for the bytes of a stream, give --from dump"
                                        : "");
  }
  refuse_if(is_table && options.columns.size() != packets.channels(),
            "give one --column for each of the schema's channels, of which it has {}",
            packets.channels());
  if (is_of_numbers(from)) {
    refuse_mirrored_numbers(packets.describe());
  }
}

Action declare_read(OptionList &list) {
  using enum FileFormat;
  const auto options = std::make_shared<ReadOptions>();
  const auto schema = std::make_shared<SchemaOptions>();
  options->files.declare_output(list);
  options->files.declare_input(list);
  list.integer("--skip", options->skip, "Bytes of file header before raw input");
  options->files.declare_faults(list);
  schema->declare(list);
  list.format(
      "--from", {raw, dec, hex, bin, dump}, options->from,
      "By default raw, or dec for a table. With dec, hex or bin, each line or cell is a record as "
      "a "
      "number. A dump is the stream's bytes in hexadecimal, and for open frames a line is a frame");
  list.format("--to", {csv, npy}, options->to, "By default csv, unless the output is named .npy");
  list.repeated(
      "--column", "NAME|N", options->columns,
      "Read this column of a table, and add the schema's columns to it; once for each channel");
  options->shape.declare(list,
                         "Flag a cut, a doubtful line or a cell that is no number, and go on");
  return [options, schema] {
    options->files.input = options->files.input.value_or("-");
    const std::string text = schema->load("read", options->files);
    refuse_clashes(*options, *schema, text);
    return convert_files(
        options->files, options->output_format() == npy ? "csv" : nullptr,
        [&](const Streams &streams) { return read_records(*options, text, streams); });
  };
}

} // namespace

Outcome read_records(const ReadOptions &options, const std::string &schema,
                     const Streams &streams) {
  const FileFormat from = options.input_format();
  const bool is_table = !options.columns.empty();
  if (streams.in_place && !is_table) {
    throw BadInput(
        BadInput::no_line,
        "is left as it was, because the capture would be lost; give another file for the output");
  }
  const reader packets = reader_for(from, schema);
  const simdgray_stream format = packets.describe();
  std::vector places{FaultLog::row, FaultLog::channel,
                     from == FileFormat::raw ? FaultLog::record : FaultLog::line};
  if ((format.flags & SIMDGRAY_CHANNELS) == 0) {
    places.erase(places.begin() + 1);
  }
  FaultLog log(streams.input.name(), streams.faults, std::move(places), options.shape.keep_going);

  const auto input = from == FileFormat::raw    ? Reading::Input::raw
                     : from == FileFormat::dump ? Reading::Input::dump
                                                : Reading::Input::numbers;
  auto reading =
      std::make_unique<Reading>(schema, Reading::Options{input, options.skip.value_or(0)}, log);
  std::unique_ptr<RowSource> rows;
  std::unique_ptr<Source> source;
  if (from == FileFormat::raw) {
    const RawStart start{options.skip, !options.from,
                         "give --from dump, dec, hex or bin, or for a table --column",
                         " | simdgray read --from dump --schema SCHEMA"};
    source = std::make_unique<RawSource>(streams.input, start,
                                         RawSource::Items{.most_in_batch = reading->most_bytes()});
  } else if (from == FileFormat::dump) {
    source = std::make_unique<DumpSource>(streams.input, reading->most_bytes());
  } else {
    const TableOptions table = options.shape.for_columns(options.columns, options.from);
    const std::size_t in_row = is_table ? packets.channels() : 1;
    const std::size_t most_records =
        std::min(reading->most_records(), 8 * batch_bytes / format.record_bits);
    RowUse use{.cells_in_column = {in_row},
               .most_rows = std::max<std::size_t>(most_records / in_row, 1),
               .needs_every_row = !is_table && packets.channels() > 1,
               .keeps_other_text = is_table,
               .new_headings = is_table ? all_headings(packets) : std::vector<std::string>()};
    TextSource::Parsers parsers(1);
    parsers[0].push_back(
        make_record_parser(table.notation, format, in_row, use.needs_every_row, log));
    rows = is_table ? make_table_rows(streams.input, table, std::move(use), log)
                    : make_list_rows(streams.input, table, std::move(use), false, log);
    source = std::make_unique<TextSource>(*rows, std::move(parsers));
  }
  const auto sink =
      is_table ? make_table_sink(streams.output, rows->text(), {Style()}, all_headings(packets))
      : options.output_format() == FileFormat::npy
          ? array_sink(*streams.file, packets)
          : make_csv_sink(streams.output, all_headings(packets), {});
  Converters converters;
  converters.push_back(std::move(reading));
  return run_pipeline(*source, converters, *sink, log, streams.is_live());
}

const Command read_command{"read", "Take columns from a stream of packets, by a schema",
                           R"(Examples:
  simdgray read -e 'record 10 bits big-endian; gray v 9:0' samples.bin
  simdgray read --schema vmm3.schema capture.bin -o hits.npy
  simdgray read --schema biss.schema --column word plc.csv -o positions.csv
  echo 8607F8BD | simdgray read --from hex -e 'record 4 bytes; keep 31 = 1; gray a 15:6'
  tshark -r run.pcapng -Y 'udp.dstport == 6006 && !icmp' -T fields -E occurrence=l -e udp.payload | simdgray read --from dump --schema vmm3-datagrams.schema)",
                           declare_read};

} // namespace simdgray::cli
