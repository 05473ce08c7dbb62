// Works out a polynomial's tables and folding constants, and chooses the CRC kernel for this CPU.
#include "polynomial.hpp"

#include "dispatch/backends.hpp"
#include "kernels/scalar.hpp"

namespace simdgray::crc {
namespace {

using kernels::byte_swapped;
using kernels::mirror_bytes;

// A virtual machine may hide a CPU's carry-less products, so no backend can count on them, and the
// kernel is chosen by the features.
Kernel &active_kernel() {
  [[maybe_unused]] const dispatch::Features features =
      dispatch::active().may_use & dispatch::cpu_features();
#ifdef SIMDGRAY_X86_64
  if ((features & dispatch::has_clmul) != 0) {
    return (features & dispatch::has_wide_clmul) != 0 ? by_vpclmul : by_pclmul;
  }
#elif defined(SIMDGRAY_AARCH64)
  if ((features & dispatch::has_clmul) != 0) {
    return by_pmull;
  }
#endif
  return by_tables;
}

} // namespace

Polynomial::Polynomial(std::uint64_t poly, bool is_reflected)
    : width_(static_cast<unsigned>(std::bit_width(poly >> 1))),
      terms_(static_cast<std::uint32_t>(poly << (32 - width_))), is_reflected_(is_reflected) {
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    constants_.tables[0][byte] = swapped(times_x(swapped(byte), 8));
  }
  for (std::size_t later = 1; later < std::size(constants_.tables); ++later) {
    for (std::size_t byte = 0; byte < 256; ++byte) {
      constants_.tables[later][byte] =
          after_byte(constants_, constants_.tables[later - 1][byte], 0);
    }
  }
  constants_.by_16 = multipliers_for(128);
  constants_.by_64 = multipliers_for(512);
  constants_.by_128 = multipliers_for(1024);
  // These constants include the 32 zeros that end a CRC, and leave their product in a block's first
  // 12 bytes.
  for (std::size_t later = 0; later < last_blocks; ++later) {
    const auto [of_low, of_high] = multipliers_for(128 * later + 32);
    constants_.to_end[last_blocks - 1 - later] = {std::rotl(of_low, 32), std::rotl(of_high, 32)};
  }
  for (Byte i = 0; i < 16; ++i) {
    constants_.order[i] = is_reflected ? i : Byte(15 - i);
  }
}

// The constants that move a block on by so many bits. In a reflected block the low half has the
// higher powers, and a carry-less product comes out one power too high.
Multipliers Polynomial::multipliers_for(std::size_t bits) const {
  const auto reflected = [&](std::size_t power) {
    return byte_swapped(mirror_bytes(times_x(1, power - 1)));
  };
  return is_reflected_ ? Multipliers{reflected(bits + 64), reflected(bits)}
                       : Multipliers{times_x(1, bits), times_x(1, bits + 64)};
}

std::uint32_t Polynomial::swapped(std::uint32_t bits) const {
  return byte_swapped(is_reflected_ ? static_cast<std::uint32_t>(mirror_bytes(bits)) : bits);
}

std::uint32_t Polynomial::times_x(std::uint32_t remainder, std::size_t power) const {
  for (; power != 0; --power) {
    remainder = remainder << 1 ^ (terms_ & (0 - (remainder >> 31)));
  }
  return remainder;
}

Register Polynomial::register_of(std::uint32_t init) const {
  return swapped(init << (32 - width_));
}

Register Polynomial::after_zeros(std::size_t bytes) const { return swapped(times_x(1, 8 * bytes)); }

// The high word of the plain product is like a register that four zero bytes follow, so the tables
// can reduce it.
Register Polynomial::product(Register a, Register b) const {
  const std::uint64_t left = swapped(a);
  const std::uint32_t right = swapped(b);
  std::uint64_t plain = 0;
  for (unsigned bit = 0; bit < 32; ++bit) {
    plain ^= left << bit & (0 - std::uint64_t{right >> bit & 1});
  }
  const std::uint64_t high = swapped(static_cast<std::uint32_t>(plain >> 32));
  return after_word(constants_, 0, high << 32) ^ swapped(static_cast<std::uint32_t>(plain));
}

void Polynomial::run(Register start, const Messages &messages, Register *results) const {
  active_kernel()(constants_, start, messages, results);
}

} // namespace simdgray::crc
