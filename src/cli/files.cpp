#include "files.hpp"

#include "failure.hpp"
#include "system.hpp"

#include <cerrno>
#include <cstring>
#include <random>

namespace simdgray::cli {
namespace {

namespace fs = std::filesystem;

fs::path path_of(const std::string &utf8) { return std::u8string(utf8.begin(), utf8.end()); }

// The file that a chain of symbolic links leads to, whether it exists or not. Nothing if the chain
// passes through an open descriptor, as /dev/stdout does: its owner would miss a replacement.
std::optional<fs::path> follow_links(fs::path path) {
  std::error_code ignored;
  for (int depth = 0; depth < 64 && fs::is_symlink(path, ignored); ++depth) {
    if (fs::canonical(path.parent_path(), ignored).generic_u8string().starts_with(u8"/proc/")) {
      return std::nullopt;
    }
    path = path.parent_path() / fs::read_symlink(path);
  }
  return path;
}

} // namespace

bool Descriptor::reset(int file) {
  const bool closed = file_ <= system::standard_error || system::close(file_) == 0;
  file_ = file;
  return closed;
}

Output::Output(const std::string &path) : name_(path == "-" ? "standard output" : path) {
  if (path == "-") {
    file_.reset(system::standard_output);
    return;
  }
  // Opening tells whether we may write there, and what is there.
  const int existing = system::open(path_of(path), system::Access::append);
  if (existing < 0 && (errno != ENOENT || path.empty())) {
    fail("write to");
  }
  const std::optional<fs::path> target = follow_links(path_of(path));
  if (existing >= 0 && (!target || !system::regular_file_size(existing))) {
    file_.reset(existing);
    return;
  }
  replaced_.reset(existing);
  target_ = target.value_or(path_of(path));
  create_temporary();
}

void Output::create_temporary() {
  std::random_device random;
  temporary_ =
      target_.parent_path() / (".simdgray-" + std::to_string(random()) + std::to_string(random()));
  system::remove_on_interrupt(&temporary_);
  file_.reset(system::open(temporary_, replaced_.get() >= 0 ? system::Access::create_private
                                                            : system::Access::create));
  if (file_.get() < 0) {
    system::remove_on_interrupt(nullptr);
    fail("create a file in the folder of");
  }
}

Output::~Output() {
  if (!temporary_.empty()) {
    file_.reset();
    std::error_code ignored;
    fs::remove(temporary_, ignored);
    system::remove_on_interrupt(nullptr);
  }
}

void Output::write(std::string_view bytes) {
  while (!bytes.empty()) {
    const std::ptrdiff_t written = system::write(file_.get(), bytes);
    if (written < 0 && errno == EPIPE) {
      throw ClosedPipe();
    }
    if (written <= 0) {
      fail("write to");
    }
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
}

void Output::commit() {
  if (replaced_.get() >= 0 && system::copy_permissions(replaced_.get(), file_.get()) != 0) {
    fail("keep the permissions of");
  }
  replaced_.reset();
  // Some file systems report a full disk only now.
  if ((!temporary_.empty() && system::sync(file_.get()) != 0) || !file_.reset()) {
    fail("write to");
  }
  if (!temporary_.empty()) {
    std::error_code error;
    fs::rename(temporary_, target_, error);
    if (error) {
      throw Failure("cannot replace " + name_ + ": " + error.message());
    }
  }
}

void Output::fail(const char *action) const {
  const std::string cause = std::strerror(errno);
  throw Failure(std::string("cannot ") + action + " " + name_ + ": " + cause);
}

Input::Input(const std::string &path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-" ? system::standard_input
                        : system::open(path_of(path), system::Access::read)) {
  if (file_.get() < 0) {
    throw Failure("cannot open " + name_ + ": " + std::strerror(errno));
  }
}

std::uint64_t Input::file_size() const {
  return system::regular_file_size(file_.get()).value_or(0);
}

void Input::show_progress() { progress_.emplace(!system::is_terminal(file_.get()), file_size()); }

std::size_t Input::read(std::span<char> buffer) {
  const std::ptrdiff_t count = system::read(file_.get(), buffer);
  if (count < 0) {
    throw Failure("cannot read " + name_ + ": " + std::strerror(errno));
  }
  if (progress_) {
    progress_->advance(static_cast<std::uint64_t>(count));
  }
  return static_cast<std::size_t>(count);
}

} // namespace simdgray::cli
