// Recognises file formats that hold samples, but are not samples.
#pragma once

#include <algorithm>
#include <string_view>

namespace simdgray::common {

struct Container {
  std::string_view signature; // too long to occur by chance among samples; ? is any byte
  const char *name;
  const char *way_on;
};

inline constexpr std::string_view npy_signature = "\x93NUMPY????";

// For the first bytes of a file. Null if they begin no container.
inline const Container *find_container(std::string_view start) {
  using namespace std::string_view_literals;
  constexpr const char *pcap = "a pcap capture";
  constexpr const char *payloads =
      "take out its payloads first: tshark -r FILE -Y 'udp.dstport == PORT && !icmp' -T fields "
      "-E occurrence=l -e udp.payload | simdgray read --from dump --schema SCHEMA";
  constexpr const char *vcd = "a VCD waveform dump";
  constexpr const char *signals =
      "export CSV, as sigrok-cli -I vcd -i FILE -O csv does, and give --bit-columns";
  static constexpr Container containers[] = {
      {npy_signature, "a NumPy .npy file", "passes over its header"},
      {"\x1F\x8B\x08", "a gzip file", "pipe it through gzip -dc"},
      {"\x28\xB5\x2F\xFD", "a zstd file", "pipe it through zstd -dc"},
      {"\xFD\x37zXZ\0"sv, "an xz file", "pipe it through xz -dc"},
      {"BZh?1AY&SY", "a bzip2 file", "pipe it through bzip2 -dc"},
      {"PK\3\4", "a zip archive, as .sr, .sal, .npz and .xlsx files are",
       "export its samples as binary or CSV"},
      {"\xD4\xC3\xB2\xA1", pcap, payloads},
      {"\xA1\xB2\xC3\xD4", pcap, payloads},
      {"\x4D\x3C\xB2\xA1", pcap, payloads},
      {"\xA1\xB2\x3C\x4D", pcap, payloads},
      {"\n\r\r\n????\x4D\x3C\x2B\x1A", pcap, payloads},
      {"\n\r\r\n????\x1A\x2B\x3C\x4D", pcap, payloads},
      {"\x89HDF\r\n\x1A\n", "an HDF5 file", "export the data set first, as h5dump -b can"},
      {"<SALEAE>", "a Saleae binary export", "export CSV instead, and give --bit-columns"},
      {"MATLAB ?.? MAT", "a MATLAB file", "write the samples with fwrite or writematrix"},
      {"RIFF????WAVE", "a WAV file", "take out its samples first, as sox can"},
      {"$date", vcd, signals},
      {"$version", vcd, signals},
      {"$timescale", vcd, signals},
      {"$comment", vcd, signals},
      {"PAR1\x15", "a Parquet file", "export it as CSV"},
  };
  const auto fits = [](char wanted, char byte) { return wanted == '?' || byte == wanted; };
  for (const Container &container : containers) {
    if (std::ranges::mismatch(container.signature, start, fits).in1 == container.signature.end()) {
      return &container;
    }
  }
  return nullptr;
}

} // namespace simdgray::common
