#include "wide.hpp"

#include "number.hpp"

namespace simdgray::cli {

void append_wide(std::string &text, std::string_view digits, const Options &options) {
  std::vector<std::uint64_t> limbs;
  std::size_t width = 0;
  for (std::size_t at = digits.size(); at-- != 0;) {
    if (digits[at] != '_') {
      limbs.resize(width / 64 + 1);
      limbs.back() |= std::uint64_t{digits[at] == '1' ? 1U : 0U} << (width++ % 64);
    }
  }
  const auto convert =
      options.command == Command::encode ? simdgray_encode_wide : simdgray_decode_wide;
  convert(limbs.data(), limbs.data(), limbs.size());
  for (std::size_t i = limbs.size(); i-- != 0;) {
    append_number(text, {.magnitude = limbs[i]}, options.to, width - 64 * i);
  }
}

} // namespace simdgray::cli
