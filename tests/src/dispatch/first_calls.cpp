// A program of its own, so that these are the first calls into the library.
#include "support.hpp"

#include <latch>
#include <thread>

namespace {

TEST(FirstCalls, RaceEachOtherAndBackendSwitches) {
  constexpr int workers = 8;
  const std::vector<std::string> names = backend_names();
  std::latch start(workers);
  std::vector<std::thread> threads;
  threads.reserve(workers);
  for (int worker = 0; worker < workers; ++worker) {
    threads.emplace_back([&, worker] {
      const Bytes codes(1000, 4);
      Bytes values(codes.size());
      start.arrive_and_wait();
      for (std::size_t round = 0; round < 300; ++round) {
        if (worker % 4 == 3) {
          simdgray_set_backend(names[round % names.size()].c_str());
          simdgray_set_threads(round % 3 != 0 ? 2 : 0);
        }
        EXPECT_EQ(worker % 2 == 0 ? simdgray::decode(codes, values)
                                  : simdgray::decode_records({.bits = 3}, codes, values),
                  SIMDGRAY_OK);
        EXPECT_EQ(values, Bytes(codes.size(), 7));
        EXPECT_EQ(simdgray_backend_supported(simdgray_active_backend()), 1);
      }
    });
  }
  for (std::thread &thread : threads) {
    thread.join();
  }
}

} // namespace
