// libFuzzer target for the text reader. Three bytes choose the options and the size of the reads.
//
// Beyond crashes it checks that the size of the reads changes nothing, and that a converted table
// differs from its input only in characters that numbers are written with.
#include "commands/convert.hpp"
#include "commands/read.hpp"
#include "commands/write.hpp"
#include "containers.hpp"
#include "io/failure.hpp"

#include <algorithm>
#include <cstdlib>
#include <functional>

namespace {

using namespace simdgray::cli;

struct MemorySource : ByteSource {
  MemorySource(std::string_view all, std::size_t most) : rest(all), longest_read(most) {}

  std::size_t read(std::span<char> buffer) override {
    const std::size_t count = rest.copy(buffer.data(), std::min(buffer.size(), longest_read));
    rest.remove_prefix(count);
    return count;
  }
  [[nodiscard]] const std::string &name() const override { return label; }

  std::string_view rest;
  std::size_t longest_read;
  std::string label = "fuzz";
};

struct MemorySink : ByteSink {
  void write(std::string_view bytes) override { all += bytes; }
  std::string all;
};

struct Job {
  std::function<Outcome(const Streams &)> run;
  bool keeps_other_text = false;
};

Job job_from(unsigned choice) {
  const auto pick = [&]<class T>(std::initializer_list<T> values) {
    T value = values.begin()[choice % values.size()];
    choice /= static_cast<unsigned>(values.size());
    return value;
  };
  using Names = std::vector<std::string>;
  using enum FileFormat;
  const Names columns =
      pick({Names(), Names{"pos"}, Names{"1"}, Names{"2"}, Names{"\xC3\xA4"}, Names{"pos", "1"}});
  const FileFormat from = pick({dec, hex, bin});
  ShapeOptions shape;
  shape.keep_going = pick({false, true});
  shape.first_line = pick({std::optional<std::uint64_t>(), {}, {2}});
  shape.separator =
      pick({std::optional<char>(), {}, columns.empty() ? std::optional<char>() : ' '});
  const std::string schema =
      pick({"record 13 bits; gray pos 8:0", "record 2 bytes; plain t 7:0; gray pos 15:8"});
  const int command = pick({0, 0, 1, 2, 3});
  if (command == 2) {
    return {std::bind_front(write_records, WriteOptions{{}, from, {}, shape}, schema)};
  }
  if (command == 3) {
    const ReadOptions options{{},   columns.empty() ? pick({from, dump}) : from, {}, {}, columns,
                              shape};
    return {std::bind_front(read_records, options,
                            columns.size() == 2
                                ? "record 1 byte; channels 2; gray v 7:0"
                                : "record 2 bytes; keep 15 = 0; gray v 7:0; index i")};
  }
  ConvertOptions options;
  options.encodes = command == 1;
  options.columns = columns;
  options.shape = shape;
  options.bit_columns =
      pick({Names(), Names(), Names(), options.encodes ? Names() : Names{"t", "2"}});
  options.from = from;
  options.to = pick({dec, hex, bin, options.is_table() || shape.keep_going ? from : raw});
  const int layout = pick({0, 1, 2});
  if (layout == 1) {
    options.layout.bits = 9;
    options.layout.steps = 360;
    options.layout.zero = 5;
    options.layout.unwrap = pick({false, !options.encodes});
  } else if (layout == 2) {
    options.layout.shift = 1;
    options.layout.status_mask = 1;
    options.layout.flags = SIMDGRAY_SIGNED;
  }
  options.scale = pick({false, false, options.to == dec && !options.encodes})
                      ? Scale::parse("360/8191")
                      : std::nullopt;
  return {std::bind_front(convert_field, options),
          !columns.empty() && options.bit_columns.empty() && !options.scale};
}

std::optional<std::string> convert(const Job &job, std::string_view text,
                                   std::size_t longest_read) {
  MemorySource source(text, longest_read);
  MemorySink sink;
  MemorySink faults;
  try {
    job.run({source, sink, &faults});
  } catch (const Error &) {
    return std::nullopt;
  }
  return sink.all;
}

std::string without_numbers(std::string text) {
  std::erase_if(text, [](char c) {
    return c == '\0' || (c >= '0' && c <= '9') || (c >= 'A' && c <= 'Z') ||
           std::string_view("abcdefhosx#_.,+-' ").find(c) != std::string_view::npos;
  });
  return text;
}

} // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t *data, std::size_t size) {
  if (size < 3) {
    return 0;
  }
  const Job job = job_from(data[0] * 65536U + data[1] * 256U + data[2]);
  const std::string text(data + 3, data + size);
  const std::optional<std::string> whole = convert(job, text, SIZE_MAX);
  const std::optional<std::string> in_pieces = convert(job, text, 1 + data[0] / 32U);
  // Binary data is recognised from the first read, whatever its size.
  const bool is_marked = text.starts_with("\xFF\xFE") || text.starts_with("\xFE\xFF");
  const bool is_binary = (!is_marked && text.find('\0') != std::string::npos) ||
                         simdgray::support::find_container(text) != nullptr;
  if ((!is_binary && whole != in_pieces) ||
      (whole && job.keeps_other_text && without_numbers(*whole) != without_numbers(text))) {
    std::abort();
  }
  return 0;
}
