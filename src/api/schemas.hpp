// What making a reader and making a writer share.
#pragma once

#include "run/driver.hpp"
#include "schema/schema.hpp"

#include <cstdio>

namespace simdgray::api {

// Parses the text, and calls make(the schema, where to put a problem) to set `*made`.
template <class Made>
simdgray_status make_from(const char *text, schema::Input input, Made **made, char *problem,
                          std::size_t problem_size, auto make) {
  const std::span<char> sentence(problem, problem != nullptr ? problem_size : 0);
  if (!sentence.empty()) {
    sentence[0] = '\0';
  }
  if (made != nullptr) {
    *made = nullptr;
  }
  if (text == nullptr || made == nullptr) {
    return SIMDGRAY_ERROR_NULL;
  }
  std::size_t length = 0;
  while (length <= schema::longest_schema && text[length] != '\0') {
    ++length;
  }
  schema::Schema parsed;
  const simdgray_status status = parse({text, length}, input, parsed, sentence);
  return status != SIMDGRAY_OK ? status : make(parsed, sentence);
}

// Destroys what was made if some backend has no kernel for a step of its plans. That would be a
// fault of the planner's.
template <class Made>
simdgray_status vouch_for(Made *&made, std::initializer_list<const kernels::Plan *> plans,
                          std::span<char> problem) {
  for (const kernels::Plan *const plan : plans) {
    for (const kernels::Step &step : std::span(plan->steps, plan->step_count)) {
      for (std::size_t i = 0; i < std::size(run::backends); ++i) {
        if (run::kernel_of(run::backends[i], step) == nullptr) {
          std::snprintf(problem.data(), problem.size(),
                        "line 1: %s lacks kernel %d, which is a bug in simdgray",
                        dispatch::backends[i].name, step.kernel);
          Made::destroy(std::exchange(made, nullptr));
          return SIMDGRAY_ERROR_SCHEMA;
        }
      }
    }
  }
  return SIMDGRAY_OK;
}

} // namespace simdgray::api
