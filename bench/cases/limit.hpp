// The memory's limit for one core: loops that only move the bytes of a job.
#pragma once

#include <array>
#include <cstdint>
#include <span>

// Loads all of the input and fills the columns in step with it. Each buffer begins at a cache line.
using MovingLoop = void (*)(std::span<const std::uint8_t> input,
                            std::span<const std::span<std::uint8_t>> columns);

// They differ in their stores and their prefetching. The fastest is the limit.
extern const std::array<MovingLoop, 3> moving_loops;
