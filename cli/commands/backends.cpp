// `backends`, and the choice of one for the other commands.
#include "commands.hpp"
#include "io/failure.hpp"

#include <cstdlib>

namespace simdgray::cli {

// The library would pass over a name that it cannot use; a user should hear of it.
void choose_backend(const Options &options) {
  const char *const from_environment = std::getenv("SIMDGRAY_BACKEND");
  if (!options.backend && (from_environment == nullptr || *from_environment == '\0')) {
    return;
  }
  const std::string name = options.backend ? *options.backend : from_environment;
  if (simdgray_set_backend(name.c_str()) != SIMDGRAY_OK) {
    std::string usable;
    for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
      if (simdgray_backend_supported(simdgray_backend_name(i)) != 0) {
        usable += (usable.empty() ? "" : ", ") + std::string(simdgray_backend_name(i));
      }
    }
    throw BadUsage(std::string(options.backend ? "--backend" : "SIMDGRAY_BACKEND") + " names '" +
                   name + "', but this CPU can run only " + usable);
  }
}

std::string list_backends() {
  std::string text;
  for (std::size_t i = 0; i < simdgray_backend_count(); ++i) {
    const std::string name = simdgray_backend_name(i);
    text += name + std::string(13 - name.size(), ' ') +
            (name == simdgray_active_backend()               ? "active\n"
             : simdgray_backend_supported(name.c_str()) != 0 ? "supported\n"
                                                             : "unsupported\n");
  }
  return text;
}

} // namespace simdgray::cli
