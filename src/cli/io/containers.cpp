#include "containers.hpp"

#include "common/containers.hpp"
#include "npy.hpp"

namespace simdgray::cli {

std::optional<std::string> describe_container(std::string_view start) {
  const common::Container *const container = common::find_container(start);
  if (container == nullptr) {
    return std::nullopt;
  }
  const std::string skip = container->signature == common::npy_signature
                               ? "--skip " + std::to_string(npy_header_size(start)) + " "
                               : "";
  return std::string("this is ") + container->name + "; " + skip + container->way_on;
}

} // namespace simdgray::cli
