// Converts the numbers found in text, a batch at a time, and puts the output together.
#pragma once

#include "converter.hpp"
#include "streams.hpp"

namespace simdgray::cli {

// The texts that it is given lie in one buffer, in order, and stay there until `flush`.
class CellConverter {
public:
  CellConverter(const Options &options, const std::string &source, Sink &sink);

  void set_decimal_mark(char mark) { notation_.decimal_mark = mark; }

  // In a table, what lies between the cells is copied, starting here.
  void begin(const char *text) { copied_to_ = text; }
  // Throws Failure.
  void add(std::string_view cell, std::uint64_t line);
  // Writes the output as far as `end`.
  void flush(const char *end);

  [[nodiscard]] bool report_faults() const {
    return converter_ && converter_->report_faults(source_);
  }

private:
  struct Pending {
    std::string_view cell;
    std::uint64_t line;
    std::size_t width; // of the output
  };

  void start(std::uint32_t text_bits);
  void check_width(const Parsed &parsed, std::string_view cell, std::uint64_t line);
  void convert_batch();
  void replace(std::string_view cell, auto append);
  [[noreturn]] void refuse(std::string_view cell, std::uint64_t line, const std::string &why) const;

  const Options &options_;
  const std::string &source_;
  Sink &sink_;
  Notation notation_;
  bool width_from_digits_; // binary text, and the layout gives no width
  bool any_width_;         // nor anything else that depends on it
  std::size_t first_width_ = 0;
  std::optional<Converter> converter_;
  std::size_t batch_size_ = 0;
  bool warned_ = false;

  std::vector<Pending> pending_;
  std::string items_;
  const char *copied_to_ = nullptr;
  std::string output_;
};

} // namespace simdgray::cli
