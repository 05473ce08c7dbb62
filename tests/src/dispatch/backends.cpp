// Listing and choosing backends, and the texts of statuses.
#include "support.hpp"

#include <set>

#include <dlfcn.h>

namespace {

TEST(Backends, AreListedSlowestFirst) {
#if defined(__x86_64__)
  const std::vector<std::string> expected{"scalar",    "sse2",   "avx2",
                                          "avx2_gfni", "avx512", "avx512_gfni"};
#elif defined(__AARCH64EL__)
  const std::vector<std::string> expected{"scalar", "neon"};
#else
  const std::vector<std::string> expected{"scalar"};
#endif
  EXPECT_EQ(backend_names(), expected);
  EXPECT_EQ(simdgray_backend_count(), expected.size());
}

// macOS turns AVX-512 on at its first use, which compilers allow for and the library does not.
#if defined(__x86_64__) && !defined(__APPLE__)
TEST(Backends, SupportAgreesWithTheCompilersDetection) {
  const bool avx2 = __builtin_cpu_supports("avx2");
  const bool gfni = __builtin_cpu_supports("gfni");
  const bool avx512 = __builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl");
  EXPECT_EQ(simdgray_backend_supported("avx2") != 0, avx2);
  EXPECT_EQ(simdgray_backend_supported("avx2_gfni") != 0, avx2 && gfni);
  EXPECT_EQ(simdgray_backend_supported("avx512") != 0, avx512);
  EXPECT_EQ(simdgray_backend_supported("avx512_gfni") != 0,
            avx512 && gfni && __builtin_cpu_supports("avx512vbmi") &&
                __builtin_cpu_supports("avx512vbmi2"));
}
#endif

TEST(Backends, OnlySupportedOnesCanBeSet) {
  std::string last_supported;
  std::vector<std::string> names = backend_names();
  names.insert(names.end(), {"", "AVX2", "altivec"});
  for (const std::string &name : names) {
    const bool supported = simdgray_backend_supported(name.c_str()) != 0;
    last_supported = supported ? name : last_supported;
    EXPECT_EQ(simdgray_set_backend(name.c_str()), supported ? SIMDGRAY_OK : SIMDGRAY_ERROR_BACKEND);
    EXPECT_EQ(simdgray_active_backend(), last_supported);
  }
  EXPECT_EQ(simdgray_backend_supported(nullptr), 0);
  EXPECT_EQ(simdgray_set_backend("scalar"), SIMDGRAY_OK);
  EXPECT_EQ(simdgray_set_backend(nullptr), SIMDGRAY_OK);
  EXPECT_EQ(simdgray_active_backend(), last_supported);
}

// The ABI baseline cannot see unnamed enums, so their values are pinned here.
static_assert(SIMDGRAY_BIG_ENDIAN == 1 && SIMDGRAY_REVERSED_BITS == 2 && SIMDGRAY_ODD_PARITY == 4 &&
              SIMDGRAY_SIGNED == 8);
static_assert(SIMDGRAY_FAULT_STATUS == 1 && SIMDGRAY_FAULT_PARITY == 2 &&
              SIMDGRAY_FAULT_RANGE == 4 && SIMDGRAY_FAULT_JUMP == 8);

TEST(Status, EachHasItsOwnMessage) {
  std::set<std::string> messages;
  for (int status = SIMDGRAY_ERROR_MEMORY - 1; status <= SIMDGRAY_FAULTY; ++status) {
    messages.insert(simdgray_status_message(static_cast<simdgray_status>(status)));
  }
  EXPECT_EQ(messages.size(), 11U); // with that of an unknown one
}

TEST(Status, VersionIsTheHeaders) {
  EXPECT_EQ(simdgray_version(), std::to_string(SIMDGRAY_VERSION_MAJOR) + "." +
                                    std::to_string(SIMDGRAY_VERSION_MINOR) + "." +
                                    std::to_string(SIMDGRAY_VERSION_PATCH));
}

// The runs that are meant for the emulated library name their backend.
TEST(Emulation, IsLoadedWhereItIsMeantToBe) {
  const char *const backend = std::getenv("SIMDGRAY_TEST_EMULATED");
  Dl_info library{};
  ASSERT_NE(dladdr(simdgray_version(), &library), 0);
  ASSERT_EQ(std::strstr(library.dli_fname, "/emulated_gfni/") != nullptr, backend != nullptr)
      << library.dli_fname;
  if (backend != nullptr) {
    const std::string base(backend, std::strchr(backend, '_'));
    if (simdgray_backend_supported(base.c_str()) == 0) {
      GTEST_SKIP() << "without " << base << ", there is nothing to emulate on";
    }
    EXPECT_EQ(simdgray_backend_supported(backend), 1);
  }
}

} // namespace
