// `sequence`: consecutive Gray codes.
#include "commands.hpp"
#include "io/failure.hpp"
#include "io/progress.hpp"
#include "text/number_printing.hpp"

#include <algorithm>

namespace simdgray::cli {

void write_sequence(const Options &options, Sink &sink, bool show_progress) {
  const std::uint32_t bits = options.layout.bits;
  const std::uint64_t last_index = UINT64_MAX >> (64 - bits);
  if (options.first > last_index) {
    throw BadUsage("--first must be below 2^" + std::to_string(bits));
  }
  Progress progress(show_progress, 0);
  std::vector<std::uint64_t> codes(4096);
  TextBuffer bytes;
  std::uint64_t index = options.first;
  // Without --count, the end of the cycle is the end: 2^64 codes cannot be counted.
  for (std::optional<std::uint64_t> left = options.count; left != 0;) {
    const std::uint64_t more =
        std::min<std::uint64_t>({codes.size() - 1, last_index - index, left.value_or(0) - 1});
    const auto count = static_cast<std::size_t>(more + 1);
    simdgray_sequence_u64(index, codes.data(), count);
    for (const std::uint64_t code : std::span(codes).first(count)) {
      if (options.to == Format::raw) {
        for (std::size_t i = 0; i < options.layout.word_size(); ++i) {
          bytes.append(static_cast<char>(code >> (8 * i)));
        }
      } else {
        bytes.ends_at(
            print_number(bytes.room_for(longest_number), {.magnitude = code}, options.to, bits));
        bytes.append('\n');
      }
    }
    sink.write(bytes.view());
    progress.advance(bytes.view().size());
    bytes.clear();
    index = (index + count) & last_index;
    if (left) {
      *left -= count;
    } else if (index == 0) {
      break;
    }
  }
}

} // namespace simdgray::cli
