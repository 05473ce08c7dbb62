// Reads a schema's file, and turns the options of a table into what the search for its shape takes.
#include "shared_options.hpp"

#include "io/messages.hpp"
#include "text/encoding.hpp"

namespace simdgray::cli {
namespace {

void refuse_schema_as_output(const std::string &schema, const FileOptions &files) {
  std::error_code ignored;
  for (const std::string &path : {files.output.value_or("-"), files.faults.value_or("-")}) {
    const std::filesystem::path file = path_of(path == "-" ? "/dev/stdout" : path);
    refuse_if(std::filesystem::is_regular_file(file, ignored) &&
                  std::filesystem::equivalent(file, path_of(schema == "-" ? "/dev/stdin" : schema),
                                              ignored),
              "{} is the schema, which would be lost; give another file for the output",
              path == "-" ? "standard output" : path);
  }
}

// Reads no more than shows that a schema is too long.
std::string read_schema(const std::string &path) {
  constexpr std::size_t enough = std::size_t{80} << 10;
  Input file(path);
  Transcoder transcoder;
  Text text;
  try {
    while (text.size() < enough && transcoder.read(file, text)) {
    }
  } catch (const BadInput &error) {
    throw BadUsage("{} is not the text of a schema: {}", file.name(), error.what());
  }
  refuse_if(text.view().find('\0') != npos, "{} is not the text of a schema", file.name());
  return std::string(text.view());
}

char separator_from(const std::string &text) {
  if (text == "space" || text == "tab" || text == "\\t") {
    return text == "space" ? blanks : '\t';
  }
  refuse_if(text.size() != 1 || text == "\"" ||
                !(is_blank(text.front()) || std::ispunct(text.front() & 0x7F) != 0),
            "--separator needs one punctuation mark, tab or space, not {}", excerpt(text));
  return text.front();
}

} // namespace

void SchemaOptions::declare(OptionList &list) {
  list.text("--schema", "FILE", file, "The schema");
  list.text("-e", "TEXT", text, "Or the schema itself");
}

std::string SchemaOptions::load(const char *needed_by, const FileOptions &files) const {
  refuse_if(!file && !text, "{} needs --schema FILE or -e TEXT", needed_by);
  refuse_if(file && text, "--schema excludes -e");
  refuse_if(file == "-" && files.input == "-",
            "the schema and the input cannot both be standard input");
  if (text) {
    return *text;
  }
  refuse_schema_as_output(*file, files);
  return read_schema(*file);
}

void SchemaOptions::refuse(std::string_view problem, const char *advice) const {
  if (problem == simdgray_status_message(SIMDGRAY_ERROR_MEMORY)) {
    throw std::bad_alloc();
  }
  throw BadUsage("{}, {}{}", file.value_or("the schema"), problem, advice);
}

void refuse_mirrored_numbers(const simdgray_stream &format) {
  refuse_if((format.flags & SIMDGRAY_REVERSED_BITS) != 0 && format.record_bits % 8 != 0,
            "reversed-bits mirrors whole bytes, which a number of {} bits does not have",
            format.record_bits);
}

void ShapeOptions::declare(OptionList &list, const char *keep_going_help) {
  list.text("--separator", "CHAR|tab|space", "By default found from the text",
            [this](const std::string &given) { separator = separator_from(given); });
  list.integer("--first-line", first_line, "The data begins on this line, from 1", 1);
  list.flag("--keep-going", keep_going, keep_going_help);
}

TableOptions ShapeOptions::for_columns(std::span<const std::string> columns,
                                       std::optional<FileFormat> from) const {
  refuse_if(separator && columns.empty(), "--separator is for tables; give --column");
  TableOptions table{
      .separator = separator,
      .first_line = first_line.value_or(0),
      .notation = {.radix = radix_of(from.value_or(FileFormat::dec)), .assumed = !from},
      .keep_going = keep_going};
  for (const std::string &name : columns) {
    table.columns.push_back({std::string(trim(name))});
    if (name.find_first_not_of("0123456789") == npos) {
      table.columns.back().index =
          integer_from("--column, if it is no name,", name, 1, UINT32_MAX) - 1;
    }
  }
  return table;
}

} // namespace simdgray::cli
