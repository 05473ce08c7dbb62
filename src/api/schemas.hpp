// What the entry points of readers and writers share: parsing a schema, and making and describing
// the object.
#pragma once

#include "buffers.hpp"
#include "run/driver.hpp"
#include "schema/schema.hpp"

#include <cstdio>
#include <new>

namespace simdgray::api {

// Parses the text, and calls make(the schema, where to put a problem) to set `*made`.
template <class Made>
simdgray_status make_from(const char *text, unsigned flags, Made **made, char *problem,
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
  if ((flags & ~Made::known_flags) != 0) {
    std::snprintf(sentence.data(), sentence.size(), "line 1: flags holds an unknown flag");
    return SIMDGRAY_ERROR_SCHEMA;
  }
  std::size_t length = 0;
  while (length <= schema::longest_schema && text[length] != '\0') {
    ++length;
  }
  schema::Schema parsed;
  const simdgray_status status = parse({text, length}, flags, parsed, sentence);
  return status != SIMDGRAY_OK ? status : make(parsed, sentence);
}

// Fills as much of the caller's struct as this version knows. add(stream) adds what is particular
// to a reader.
simdgray_status describe(const schema::Description &written, simdgray_stream *given, auto add) {
  constexpr std::size_t of_first_release = offsetof(simdgray_stream, frame_bytes);
  if (given->struct_size != of_first_release && struct_size_problem(given) != nullptr) {
    return SIMDGRAY_ERROR_SIZE;
  }
  const auto flag_if = [](bool set, std::uint64_t flag) { return set ? flag : 0; };
  simdgray_stream stream{};
  stream.struct_size = given->struct_size;
  stream.record_bits = written.format.record_bits;
  stream.flags = flag_if(written.format.big_endian, SIMDGRAY_BIG_ENDIAN) |
                 flag_if(written.format.reversed_bits, SIMDGRAY_REVERSED_BITS) |
                 flag_if(written.has_channels, SIMDGRAY_CHANNELS) |
                 flag_if(written.allows_gaps, SIMDGRAY_ALLOWS_GAPS);
  stream.first_skipped = UINT64_MAX;
  stream.frame_bytes = written.frame.size;
  stream.frame_records = written.frame.count;
  add(stream);
  std::memcpy(given, &stream, std::min<std::size_t>(stream.struct_size, sizeof stream));
  return SIMDGRAY_OK;
}

template <class Made>
void destroy(Made *made) {
  if (made != nullptr) {
    made->~Made();
    std::free(made);
  }
}

// Allocates a reader or a writer. It fails if there is no memory, or if some backend has no kernel
// for a step of a plan, which would be a bug in the planner.
template <class Made>
simdgray_status construct(Made *&made, std::span<char> problem, auto &...parts) {
  void *const block = std::malloc(sizeof(Made));
  made = block != nullptr ? new (block) Made(parts...) : nullptr;
  simdgray_status status = made != nullptr && *made ? SIMDGRAY_OK : SIMDGRAY_ERROR_MEMORY;
  for (std::size_t i = 0; i < std::size(run::backends) && status == SIMDGRAY_OK; ++i) {
    for (const plan::Plan *const plan : made->plans()) {
      for (const kernels::Step &step : plan->steps) {
        if (run::kernel_of(run::backends[i], step) == nullptr) {
          std::snprintf(problem.data(), problem.size(),
                        "line 1: %s lacks kernel %d, which is a bug in simdgray",
                        dispatch::backends[i].name, step.kernel);
          status = SIMDGRAY_ERROR_SCHEMA;
        }
      }
    }
  }
  if (status != SIMDGRAY_OK) {
    destroy(std::exchange(made, nullptr));
  }
  return status;
}

} // namespace simdgray::api
