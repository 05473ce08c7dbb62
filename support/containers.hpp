// Recognises file formats that hold samples, but are not samples.
#pragma once

#include <algorithm>
#include <string_view>

namespace simdgray::support {

struct Container {
  std::string_view signature; // too long to occur by chance among samples; ? is any byte
  const char *name;
  // How to get at its samples, for whoever wants them as raw bytes or as text.
  const char *to_bytes;
  const char *to_text; // null if that is the same
};

inline constexpr std::string_view pcap_name = "a pcap capture";
inline constexpr std::string_view npy_signature = "\x93NUMPY????";

// For the first bytes of a file. Null if they begin no container.
inline const Container *find_container(std::string_view start) {
  using namespace std::string_view_literals;
  constexpr const char *pcap = pcap_name.data();
  constexpr const char *payloads =
      "take out its payloads first: tshark -r FILE -Y 'udp.dstport == PORT && !icmp' -T fields "
      "-E occurrence=l -e udp.payload";
  constexpr const char *vcd = "a VCD waveform dump";
  // Straight from VCD, sigrok-cli puts a line of text before the bytes.
  constexpr const char *vcd_to_bytes = "take out its samples first: sigrok-cli -I vcd -i FILE -o "
                                       "FILE.sr; sigrok-cli -i FILE.sr -O binary";
  constexpr const char *vcd_to_text = "export CSV, as sigrok-cli -I vcd -i FILE -O csv does";
  constexpr const char *as_binary = "export its samples as raw binary";
  constexpr const char *as_text = "export its samples as text";
  constexpr const char *for_decode = "export CSV instead, which decode reads";
  static constexpr Container containers[] = {
      {npy_signature, "a NumPy .npy file", "passes over its header", as_text},
      {"\x1F\x8B\x08", "a gzip file", "pipe it through gzip -dc", nullptr},
      {"\x28\xB5\x2F\xFD", "a zstd file", "pipe it through zstd -dc", nullptr},
      {"\xFD\x37zXZ\0"sv, "an xz file", "pipe it through xz -dc", nullptr},
      {"BZh?1AY&SY", "a bzip2 file", "pipe it through bzip2 -dc", nullptr},
      {"PK\3\4", "a zip archive, as .sr, .sal, .npz and .xlsx files are", as_binary, as_text},
      {"\xD4\xC3\xB2\xA1", pcap, payloads, nullptr},
      {"\xA1\xB2\xC3\xD4", pcap, payloads, nullptr},
      {"\x4D\x3C\xB2\xA1", pcap, payloads, nullptr},
      {"\xA1\xB2\x3C\x4D", pcap, payloads, nullptr},
      {"\n\r\r\n????\x4D\x3C\x2B\x1A", pcap, payloads, nullptr},
      {"\n\r\r\n????\x1A\x2B\x3C\x4D", pcap, payloads, nullptr},
      {"\x89HDF\r\n\x1A\n", "an HDF5 file",
       "export the data set first: h5dump -d NAME -b LE -o OUTPUT FILE", as_text},
      {"<SALEAE>", "a Saleae binary export", for_decode, as_text},
      {"MATLAB ?.? MAT", "a MATLAB file", "write the samples with fwrite",
       "write the samples with writetable"},
      {"RIFF????WAVE", "a WAV file", "take out its samples first: sox FILE -t raw OUTPUT", as_text},
      {"$date", vcd, vcd_to_bytes, vcd_to_text},
      {"$version", vcd, vcd_to_bytes, vcd_to_text},
      {"$timescale", vcd, vcd_to_bytes, vcd_to_text},
      {"$comment", vcd, vcd_to_bytes, vcd_to_text},
      {"PAR1\x15", "a Parquet file", as_binary, as_text},
  };
  const auto fits = [](char wanted, char byte) { return wanted == '?' || byte == wanted; };
  for (const Container &container : containers) {
    if (std::ranges::mismatch(container.signature, start, fits).in1 == container.signature.end()) {
      return &container;
    }
  }
  return nullptr;
}

} // namespace simdgray::support
