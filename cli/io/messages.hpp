// All that goes to standard error.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace simdgray::cli {

// A line. Whatever in it could garble or deceive a terminal is escaped.
void report(std::string_view message);

// A line that the next one replaces. Empty: none.
void show_status(const std::string &line);

// In quotes, and shortened.
std::string excerpt(std::string_view text);

// "1 byte", "2 bytes"
inline std::string counted(std::uint64_t count, const std::string &thing) {
  return std::to_string(count) + " " + thing + (count == 1 ? "" : "s");
}

// "name, line 3: ", for the start of a message.
std::string place(const std::string &source, std::uint64_t line);

// A warning that is given once, however often its cause recurs.
class Warning {
public:
  [[nodiscard]] bool given() const { return given_; }
  void give(const std::string &where, const std::string &message) {
    if (!given_) {
      given_ = true;
      report(where + "warning: " + message);
    }
  }

private:
  bool given_ = false;
};

} // namespace simdgray::cli
