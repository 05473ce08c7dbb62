// The formats that the program writes.
#pragma once

#include "io/files.hpp"
#include "pipeline/pipeline.hpp"
#include "printing.hpp"
#include "text/text_reader.hpp"

namespace simdgray::cli {

// The bytes of the values, row after row.
std::unique_ptr<Sink> make_raw_sink(ByteSink &output);

// The same as a NumPy array. `type` is a Python expression for the dtype of a row.
std::unique_ptr<Sink> make_npy_sink(Output &output, std::string type, std::size_t row_bytes);

// Bytes in hexadecimal, so many to a line.
std::unique_ptr<Sink> make_dump_sink(ByteSink &output, std::uint64_t line_bytes);

// A line for each row, under the headings if there are any. With one column, that is a list.
std::unique_ptr<Sink> make_csv_sink(ByteSink &output, std::span<const std::string> headings,
                                    const Style &style);

// A list that is converted from a list. What is not converted stays as it was written.
std::unique_ptr<Sink> make_list_sink(ByteSink &output, const Style &style);

// The input's own text with the results put in. Each series replaces the cells that it came from,
// and has a style. If there are new headings, the last one is added at the end of each row instead.
std::unique_ptr<Sink> make_table_sink(ByteSink &output, TextReader &input,
                                      std::vector<Style> styles,
                                      std::vector<std::string> new_headings);

} // namespace simdgray::cli
