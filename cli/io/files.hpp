// Files, pipes and devices as a ByteSource and a ByteSink. The path "-" is the standard stream.
#pragma once

#include "progress.hpp"
#include "streams.hpp"

#include <filesystem>
#include <optional>

namespace simdgray::cli {

std::filesystem::path path_of(const std::string &utf8);

// Closes what it opened, and leaves the standard streams alone.
class Descriptor {
public:
  explicit Descriptor(int file = -1) : file_(file) {}
  ~Descriptor() { reset(); }
  Descriptor(const Descriptor &) = delete;
  Descriptor &operator=(const Descriptor &) = delete;

  [[nodiscard]] int get() const { return file_; }
  // False if closing failed.
  bool reset(int file = -1);

private:
  int file_;
};

// A regular file is written beside its place, and moved there by `commit`. Without that, it is
// left as it was.
class Output final : public ByteSink {
public:
  explicit Output(const std::string &path);
  ~Output() override;
  Output(const Output &) = delete;
  Output &operator=(const Output &) = delete;

  void write(std::string_view bytes) override;
  // Where the next byte goes, if it can be overwritten later.
  [[nodiscard]] std::optional<std::int64_t> offset() const;
  void overwrite(std::int64_t at, std::string_view bytes);
  void commit();
  [[nodiscard]] int descriptor() const { return file_.get(); }
  // Whether writing this would overwrite or replace the other.
  [[nodiscard]] bool is_same_as(int descriptor) const;
  [[nodiscard]] bool is_same_as(const Output &other) const;

private:
  void create_temporary();
  [[noreturn]] void fail(const char *action) const;

  std::string name_;
  Descriptor file_;
  Descriptor replaced_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;
};

// Bytes that wait in the user's temporary folder, in a file that cannot outlive the program.
class ScratchFile final : public ByteSink {
public:
  ScratchFile();

  void write(std::string_view bytes) override;
  void copy_to(ByteSink &sink);

private:
  Descriptor file_;
};

class Input final : public ByteSource {
public:
  explicit Input(const std::string &path);

  std::size_t read(std::span<char> buffer) override;
  [[nodiscard]] const std::string &name() const override { return name_; }
  [[nodiscard]] std::uint64_t file_size() const override;
  [[nodiscard]] int descriptor() const { return file_.get(); }
  void show_progress();
  // Whether opening it waits for a writer.
  static bool is_fifo(const std::string &path);

private:
  std::string name_;
  Descriptor file_;
  std::optional<Progress> progress_;
};

} // namespace simdgray::cli
