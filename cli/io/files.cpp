// Opens, reads and writes files, and replaces an output whole or not at all.
#include "files.hpp"

#include "failure.hpp"
#include "system.hpp"

#include <cerrno>
#include <charconv>
#include <cstring>
#include <random>

namespace simdgray::cli {
namespace {

namespace fs = std::filesystem;

// Where a chain of symbolic links leads.
struct Destination {
  std::optional<fs::path> path; // need not exist; none if it is some process's open descriptor
  int descriptor = -1;          // if that process is this one
};

Destination follow_links(fs::path path) {
  std::error_code ignored;
  for (int depth = 0; depth < 64; ++depth) {
    const fs::path folder = fs::canonical(fs::absolute(path, ignored).parent_path(), ignored);
    if (!folder.empty() && (folder == fs::canonical("/dev/fd", ignored) ||
                            folder == fs::canonical("/proc/self/fd", ignored))) {
      const std::string name = path.filename().string();
      int number = -1;
      const bool whole = std::from_chars(name.data(), name.data() + name.size(), number).ptr ==
                         name.data() + name.size();
      return {std::nullopt, whole ? number : -1};
    }
    if (!fs::is_symlink(path, ignored)) {
      break;
    }
    if (folder.generic_u8string().starts_with(u8"/proc/")) {
      return {};
    }
    path = path.parent_path() / fs::read_symlink(path);
  }
  return {path};
}

// Opening /dev/stdout anew would give it an offset of its own, and fails for a socket.
int open_or_inherit(const std::string &path, const Destination &destination,
                    system::OpenMode access) {
  return destination.descriptor >= 0 ? system::duplicate(destination.descriptor)
                                     : system::open(path_of(path), access);
}

fs::path unused_name() {
  std::random_device random;
  return fmt::format(".simdgray-{}{}", random(), random());
}

// False, with errno set, on failure.
bool write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const std::ptrdiff_t written = system::write(file, bytes);
    if (written <= 0) {
      return false;
    }
    bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

[[noreturn]] void fail_scratch(const std::string &cause = std::strerror(errno)) {
  throw Failure("cannot keep the output in the temporary folder: {}; TMPDIR (TMP on Windows) names "
                "another, and -o FILE needs none",
                cause);
}

} // namespace

fs::path path_of(const std::string &utf8) { return std::u8string(utf8.begin(), utf8.end()); }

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
  const Destination destination = follow_links(path_of(path));
  const int existing = open_or_inherit(path, destination, system::OpenMode::append);
  if (existing < 0 && (errno != ENOENT || path.empty() || !destination.path)) {
    fail("write to");
  }
  // The owner of an open descriptor would miss a replacement.
  if (existing >= 0 && (!destination.path || !system::regular_file_size(existing))) {
    file_.reset(existing);
    return;
  }
  replaced_.reset(existing);
  target_ = *destination.path;
  create_temporary();
}

void Output::create_temporary() {
  temporary_ = target_.parent_path() / unused_name();
  system::remove_on_interrupt(temporary_, true);
  file_.reset(system::open(temporary_, replaced_.get() >= 0 ? system::OpenMode::create_private
                                                            : system::OpenMode::create));
  if (file_.get() < 0) {
    system::remove_on_interrupt(temporary_, false);
    fail("create a file in the folder of");
  }
}

Output::~Output() {
  if (!temporary_.empty()) {
    file_.reset();
    std::error_code ignored;
    fs::remove(temporary_, ignored);
    system::remove_on_interrupt(temporary_, false);
  }
}

void Output::write(std::string_view bytes) {
  if (write_all(file_.get(), bytes)) {
    return;
  }
  if (errno == EPIPE) {
    throw ClosedPipe();
  }
  fail("write to");
}

std::optional<std::int64_t> Output::offset() const {
  const std::int64_t here = system::write_offset(file_.get());
  return here >= 0 ? std::optional(here) : std::nullopt;
}

// Whoever shares the descriptor goes on writing at the end.
void Output::overwrite(std::int64_t at, std::string_view bytes) {
  const std::int64_t end = system::write_offset(file_.get());
  if (system::seek(file_.get(), at) != 0 || !write_all(file_.get(), bytes) ||
      system::seek(file_.get(), end) != 0) {
    fail("write to");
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
      throw Failure("cannot replace {}: {}", name_, error.message());
    }
  }
}

bool Output::is_same_as(int descriptor) const {
  return descriptor == file_.get() || system::same_regular_file(descriptor, file_.get()) ||
         (replaced_.get() >= 0 && system::same_regular_file(descriptor, replaced_.get()));
}

bool Output::is_same_as(const Output &other) const {
  std::error_code ignored;
  const auto resolved = [&](const fs::path &path) {
    return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
  };
  return is_same_as(other.file_.get()) || other.is_same_as(file_.get()) ||
         (!target_.empty() && !other.target_.empty() &&
          resolved(target_) == resolved(other.target_));
}

void Output::fail(const char *action) const {
  throw Failure("cannot {} {}: {}", action, name_, std::strerror(errno));
}

ScratchFile::ScratchFile() {
  std::error_code error;
  const fs::path folder = fs::temp_directory_path(error);
  if (error) {
    fail_scratch(error.message());
  }
  file_.reset(system::open(folder / unused_name(), system::OpenMode::scratch));
  if (file_.get() < 0) {
    fail_scratch();
  }
}

void ScratchFile::write(std::string_view bytes) {
  if (!write_all(file_.get(), bytes)) {
    fail_scratch();
  }
}

void ScratchFile::copy_to(ByteSink &sink) {
  if (system::seek(file_.get(), 0) != 0) {
    fail_scratch();
  }
  std::vector<char> buffer(chunk_bytes);
  while (const std::ptrdiff_t count = system::read(file_.get(), buffer)) {
    if (count < 0) {
      fail_scratch();
    }
    sink.write({buffer.data(), static_cast<std::size_t>(count)});
  }
}

Input::Input(const std::string &path)
    : name_(path == "-" ? "standard input" : path),
      file_(path == "-"
                ? system::standard_input
                : open_or_inherit(path, follow_links(path_of(path)), system::OpenMode::read)) {
  if (file_.get() < 0) {
    throw Failure("cannot open {}: {}", name_, std::strerror(errno));
  }
}

bool Input::is_fifo(const std::string &path) {
  std::error_code ignored;
  return path != "-" && fs::is_fifo(path_of(path), ignored);
}

std::uint64_t Input::file_size() const {
  return system::regular_file_size(file_.get()).value_or(0);
}

void Input::show_progress() { progress_.emplace(!system::is_terminal(file_.get()), file_size()); }

std::size_t Input::read(std::span<char> buffer) {
  const std::ptrdiff_t count = system::read(file_.get(), buffer);
  if (count < 0) {
    throw Failure("cannot read {}: {}", name_, std::strerror(errno));
  }
  if (progress_) {
    progress_->advance(static_cast<std::uint64_t>(count));
  }
  return static_cast<std::size_t>(count);
}

} // namespace simdgray::cli
