// `backends`, and the choice of one for the other commands.
#include "commands.hpp"
#include "io/files.hpp"

#include <fmt/ranges.h>
#include <simdgray/simdgray.h>

#include <cstdlib>

namespace simdgray::cli {
namespace {

int list_backends() {
  std::string text;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    const char *const name = simdgray_backend_name(i);
    text += fmt::format("{:13}{}\n", name,
                        std::string_view(name) == simdgray_active_backend() ? "active"
                        : simdgray_backend_supported(name) != 0             ? "supported"
                                                                            : "unsupported");
  }
  Output("-").write(text);
  return exit_done;
}

} // namespace

std::vector<const char *> supported_backends() {
  std::vector<const char *> names;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    if (simdgray_backend_supported(simdgray_backend_name(i)) != 0) {
      names.push_back(simdgray_backend_name(i));
    }
  }
  return names;
}

// The library would pass over a name that it cannot use; a user should hear of it.
void choose_backend(const std::optional<std::string> &given) {
  const char *const from_environment = std::getenv("SIMDGRAY_BACKEND");
  const std::string name = given.value_or(from_environment != nullptr ? from_environment : "");
  if ((given || !name.empty()) && simdgray_set_backend(name.c_str()) != SIMDGRAY_OK) {
    throw BadUsage("{} names '{}', but this CPU can run only {}",
                   given ? "--backend" : "SIMDGRAY_BACKEND", name,
                   fmt::join(supported_backends(), ", "));
  }
}

const Command backends_command{"backends", "List the kernels that this CPU can run", R"(Examples:
  simdgray backends
  simdgray backends --backend sse2)",
                               [](OptionList & /*list*/) { return Action(list_backends); }};

} // namespace simdgray::cli
