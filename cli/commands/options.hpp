// How a command declares its options. Only options.cpp sees CLI11, which is slow to compile.
#pragma once

#include "io/failure.hpp"
#include "text/notation.hpp"

#include <functional>
#include <limits>
#include <span>

namespace CLI {
class App;
}

namespace simdgray::cli {

// What --from and --to take. Those of numbers are their radix.
enum class FileFormat : std::uint8_t { bin = 2, dec = 10, hex = 16, raw, dump, npy, csv, table };

constexpr bool is_of_numbers(FileFormat format) { return format <= FileFormat::hex; }
constexpr Radix radix_of(FileFormat format) { return static_cast<Radix>(format); }

template <class... Arguments>
void refuse_if(bool is_wrong, fmt::format_string<Arguments...> message, Arguments &&...arguments) {
  if (is_wrong) {
    throw BadUsage(message, std::forward<Arguments>(arguments)...);
  }
}

// From `lowest` to `highest`, as its bits. Throws BadUsage.
std::uint64_t integer_from(std::string_view option, const std::string &text, std::int64_t lowest,
                           std::uint64_t highest);

class OptionList {
public:
  using Take = std::function<void(const std::string &)>;

  OptionList(CLI::App &command, const std::optional<std::string> &given_backend)
      : backend(given_backend), command_(command) {}

  // The heading in --help of the options that follow.
  void group(const char *heading);

  void text(const char *name, const std::string &placeholder, const char *help, const Take &take);
  void text(const char *name, const char *placeholder, std::optional<std::string> &target,
            const char *help) {
    text(name, placeholder, help, [&target](const std::string &given) { target = given; });
  }
  void repeated(const char *name, const char *placeholder, std::vector<std::string> &target,
                const char *help);
  void flag(const char *name, const char *help, const std::function<void()> &take);
  void flag(const char *name, bool &target, const char *help) {
    flag(name, help, [&target] { target = true; });
  }
  // take(the index of the name that was given)
  void choice(const char *name, std::vector<std::string> names, const char *help,
              const std::function<void(std::size_t)> &take);
  void format(const char *name, std::vector<FileFormat> formats, std::optional<FileFormat> &target,
              const char *help);

  template <class T>
  void integer(const char *name, std::optional<T> &target, const char *help,
               std::type_identity_t<T> lowest = std::numeric_limits<T>::min(),
               std::type_identity_t<T> highest = std::numeric_limits<T>::max()) {
    text(name, "N", help, [=, &target](const std::string &given) {
      target = static_cast<T>(integer_from(name, given, static_cast<std::int64_t>(lowest),
                                           static_cast<std::uint64_t>(highest)));
    });
  }

  const std::optional<std::string> &backend; // once the options are read

private:
  CLI::App &command_;
};

// Runs a command once its options are read, and returns the exit status.
using Action = std::function<int()>;

struct Command {
  const char *name;
  const char *summary;
  const char *examples;
  Action (*declare)(OptionList &list);
};

// Takes the arguments after the program's name. Throws BadUsage.
int run_command_line(std::span<const Command *const> commands, const char *examples,
                     std::vector<std::string> arguments);

// The end of a message, if the input is no file but a number to convert.
std::optional<std::string> echo_advice(std::string_view command, const std::string &input);

} // namespace simdgray::cli
