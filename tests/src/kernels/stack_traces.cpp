// A bad buffer faults inside a kernel, and the trace from there must lead back to the caller.
#include "support.hpp"

#include <csignal>

#include <unwind.h>

namespace {

SUITE_ON_EACH_BACKEND(StackTrace);

std::uintptr_t wanted_return_address = 0;

void exit_with_verdict(int /*signal*/) {
  _Unwind_Backtrace(
      [](_Unwind_Context *frame, void * /*unused*/) {
        if (_Unwind_GetIP(frame) == wanted_return_address) {
          _exit(0);
        }
        return _URC_NO_REASON;
      },
      nullptr);
  _exit(1);
}

[[gnu::noinline]] void decode_a_bad_buffer() {
  wanted_return_address = reinterpret_cast<std::uintptr_t>(__builtin_return_address(0));
  std::signal(SIGSEGV, exit_with_verdict);
  std::signal(SIGBUS, exit_with_verdict);
  std::vector<std::uint32_t> values(1024);
  void *const forbidden = mmap(nullptr, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  simdgray_decode_u32(static_cast<const std::uint32_t *>(forbidden), values.data(), values.size());
}

TEST_P(StackTrace, ReachesTheCaller) {
  EXPECT_EXIT(decode_a_bad_buffer(), testing::ExitedWithCode(0), "");
}

} // namespace
