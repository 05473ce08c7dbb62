// The signatures of containers. Each is long enough not to occur by chance among samples.
#include "containers.hpp"

#include <algorithm>

namespace simdgray::cli {
namespace {

using namespace std::string_view_literals;

struct Container {
  std::string_view signature; // ? is any byte
  const char *description;
};

constexpr const char *pcap = "a pcap capture; take out its payloads first, as tshark can";

constexpr Container containers[] = {
    {"\x1F\x8B\x08", "a gzip file; pipe it through gzip -dc"},
    {"\x28\xB5\x2F\xFD", "a zstd file; pipe it through zstd -dc"},
    {"\xFD\x37zXZ\0"sv, "an xz file; pipe it through xz -dc"},
    {"BZh?1AY&SY", "a bzip2 file; pipe it through bzip2 -dc"},
    {"PK\3\4",
     "a zip archive, as .sr, .sal, .npz and .xlsx files are; export its samples as binary or CSV"},
    {"\xD4\xC3\xB2\xA1", pcap},
    {"\xA1\xB2\xC3\xD4", pcap},
    {"\x4D\x3C\xB2\xA1", pcap},
    {"\xA1\xB2\x3C\x4D", pcap},
    {"\n\r\r\n????\x4D\x3C\x2B\x1A", pcap},
    {"\n\r\r\n????\x1A\x2B\x3C\x4D", pcap},
    {"\x89HDF\r\n\x1A\n", "an HDF5 file; export the data set first, as h5dump -b can"},
    {"<SALEAE>", "a Saleae binary export; export CSV instead, and give --bit-columns"},
    {"MATLAB ?.? MAT", "a MATLAB file; write the samples with fwrite or writematrix"},
    {"RIFF????WAVE", "a WAV file; take out its samples first, as sox can"},
    {"PAR1\x15", "a Parquet file; export it as CSV"},
};

bool matches(std::string_view start, std::string_view signature) {
  return std::ranges::equal(start.substr(0, signature.size()), signature,
                            [](char byte, char wanted) { return wanted == '?' || byte == wanted; });
}

} // namespace

std::optional<std::string> describe_container(std::string_view start) {
  if (matches(start, "\x93NUMPY????")) {
    const auto byte = [&](std::size_t at) {
      return unsigned{static_cast<unsigned char>(start[at])};
    };
    const unsigned header = (byte(6) == 1 ? 10 : 12) + byte(8) + 256 * byte(9);
    return "this is a NumPy .npy file; --skip " + std::to_string(header) +
           " passes over its header";
  }
  for (const Container &container : containers) {
    if (matches(start, container.signature)) {
      return std::string("this is ") + container.description;
    }
  }
  return std::nullopt;
}

} // namespace simdgray::cli
