// libFuzzer target for the text reader. Three bytes choose the options and the size of the reads.
//
// Beyond crashes it checks that the size of the reads changes nothing, and that a converted table
// differs from its input only in characters that numbers are written with.
#include "commands/commands.hpp"
#include "common/containers.hpp"
#include "io/failure.hpp"

#include <algorithm>
#include <cstdlib>

namespace {

using namespace simdgray::cli;

struct MemorySource : Source {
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

struct MemorySink : Sink {
  void write(std::string_view bytes) override { all += bytes; }
  std::string all;
};

Options options_from(unsigned choice) {
  const auto pick = [&]<class T>(std::initializer_list<T> values) {
    T value = values.begin()[choice % values.size()];
    choice /= static_cast<unsigned>(values.size());
    return value;
  };
  using Names = std::vector<std::string>;
  Options options;
  options.command = pick({Command::decode, Command::encode});
  options.columns =
      pick({Names(), Names{"pos"}, Names{"1"}, Names{"2"}, Names{"\xC3\xA4"}, Names{"pos", "1"}});
  options.bit_columns = pick({Names(), Names(), Names(), Names{"t", "2"}});
  options.from = pick({Format::dec, Format::hex, Format::bin});
  options.to = pick(
      {Format::dec, Format::hex, Format::bin, options.is_table() ? options.from : Format::raw});
  options.from_assumed = pick({false, true});
  options.unwrap = pick({false, options.command == Command::decode});
  options.layout = pick({simdgray::layout{}, simdgray::layout{.bits = 9, .steps = 360, .zero = 5},
                         simdgray::layout{.shift = 1, .flags = SIMDGRAY_SIGNED, .status_mask = 1}});
  options.keep_going = pick({false, options.to != Format::raw});
  options.first_line = pick({0U, 0U, 2U});
  options.separator = pick({std::optional<char>(), std::optional<char>(), std::optional(' ')});
  options.separator = options.is_table() ? options.separator : std::nullopt;
  options.scale =
      pick({false, false, options.to == Format::dec}) ? Scale::parse("360/8191") : std::nullopt;
  if (pick({false, false, false, true})) {
    options.command = Command::write;
    options.schema =
        pick({"record 13 bits; gray pos 8:0", "record 2 bytes; plain t 7:0; gray pos 15:8"});
    options.columns = options.bit_columns = {};
  }
  return options;
}

std::optional<std::string> convert(const Options &options, std::string_view text,
                                   std::size_t longest_read) {
  MemorySource source(text, longest_read);
  MemorySink sink;
  try {
    MemorySink faults;
    (options.command == Command::write ? write_records : convert_text)(options,
                                                                       {source, sink, &faults});
  } catch (const Failure &) {
    return std::nullopt;
  } catch (const BadUsage &) {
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
  const Options options = options_from(data[0] * 65536U + data[1] * 256U + data[2]);
  const std::string text(data + 3, data + size);
  const std::optional<std::string> whole = convert(options, text, SIZE_MAX);
  const std::optional<std::string> in_pieces = convert(options, text, 1 + data[0] / 32U);
  // UTF-16 without a mark is recognised from the first read, whatever its size.
  const bool unmarked = !text.starts_with("\xFF\xFE") && !text.starts_with("\xFE\xFF") &&
                        text.find('\0') != std::string::npos;
  // So is a container.
  const bool contained = simdgray::common::find_container(text) != nullptr;
  if ((!unmarked && !contained && whole != in_pieces) ||
      (whole && options.is_table() && options.bit_columns.empty() && !options.scale &&
       without_numbers(*whole) != without_numbers(text))) {
    std::abort();
  }
  return 0;
}
