#include "number_lines.hpp"

#include "each_line.hpp"
#include "io/messages.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

class RecordParser {
public:
  RecordParser(const std::string &source, Format format, const simdgray_stream &stream)
      : source_(source), format_(format), bits_(stream.record_bits), bytes_((bits_ + 7) / 8),
        big_endian_((stream.flags & SIMDGRAY_BIG_ENDIAN) != 0) {}

  void append(std::string_view text, std::uint64_t line, std::string &records) {
    const auto fail = [&](const std::string &why) {
      throw Failure(place(source_, line) + excerpt(text) + " " + why);
    };
    std::string digits(text);
    if (format_ != Format::dec && std::erase(digits, ' ') != 0 && format_ == Format::hex) {
      check_spaced_bytes(text, line);
    }
    const Notation notation{.format = format_};
    const Parsed parsed = parse_number(digits, notation);
    const bool any_length = parsed.radix == 2 || parsed.radix == 16;
    if (format_ != Format::dec && (parsed.problem == Problem::not_a_number || !any_length)) {
      fail(format_ == Format::bin ? "is not a binary number"
                                  : "is not a hexadecimal number; for bytes, give --from dump");
    }
    if (!any_length && parsed.problem != Problem::none) {
      fail(explain(parsed.problem, text, notation));
    }
    if (digits.size() != text.size() && parsed.width < bits_) {
      fail("may be several numbers; groups of digits are one only if they fill the record's " +
           std::to_string(bits_) + " bits");
    }
    if (parsed.number.negative) {
      fail("is negative, which a record cannot be");
    }
    std::vector<std::uint64_t> limbs =
        any_length ? limbs_of(parsed) : std::vector{parsed.number.magnitude};
    const std::size_t top = bits_ / 64;
    limbs.resize(std::max(limbs.size(), top + 1));
    for (std::size_t i = top; i < limbs.size(); ++i) {
      if (limbs[i] >> (i == top ? bits_ % 64 : 0) != 0) {
        fail("is too large for a record of " + std::to_string(bits_) + " bits");
      }
    }
    for (std::size_t byte = 0; byte < bytes_; ++byte) {
      records += static_cast<char>(limbs[byte / 8] >> (8 * (byte % 8)));
    }
  }

private:
  // Bytes that are set apart are a number only if they are all there, and the highest is first.
  void check_spaced_bytes(std::string_view text, std::uint64_t line) {
    const Cells groups = RowScanner(blanks).split(text);
    if (std::ranges::any_of(groups, [](std::string_view group) { return group.size() > 2; })) {
      return;
    }
    const auto is_short = [](std::string_view group) { return group.size() != 2; };
    if (groups.size() < bytes_ || std::any_of(groups.begin() + 1, groups.end(), is_short)) {
      throw Failure(place(source_, line) + excerpt(text) + " does not fill a record of " +
                    std::to_string(bytes_) +
                    " bytes with two digits each; for the bytes of a stream, give --from dump");
    }
    if (!big_endian_ && bytes_ > 1 && !byte_order_.given()) {
      byte_order_.give(place(source_, line),
                       excerpt(text) + " is read as one number, with its highest byte first; for "
                                       "bytes in the order of the stream, give --from dump");
    }
  }

  const std::string &source_;
  Format format_;
  std::size_t bits_;
  std::size_t bytes_;
  bool big_endian_;
  Warning byte_order_;
};

} // namespace

void read_numbers(
    Source &source, Format format, const simdgray_stream &stream, PassedOver &passed_over,
    const std::function<void(std::string_view, std::span<const std::uint64_t>)> &take) {
  if ((stream.flags & SIMDGRAY_REVERSED_BITS) != 0 && stream.record_bits % 8 != 0) {
    throw BadUsage("reversed-bits mirrors whole bytes, which a number of " +
                   std::to_string(stream.record_bits) + " bits does not have");
  }
  RecordParser parser(source.name(), format, stream);
  std::string records;
  std::vector<std::uint64_t> lines;
  const auto hand_over = [&] { take(std::exchange(records, {}), std::exchange(lines, {})); };
  const auto add = [&](std::string_view text, std::uint64_t line) {
    parser.append(number_in(list_cell(text)), line, records);
    lines.push_back(line);
    if (records.size() >= chunk_bytes) {
      hand_over();
    }
  };
  for_each_line(source, RowScanner(""), passed_over, add, hand_over);
}

} // namespace simdgray::cli
