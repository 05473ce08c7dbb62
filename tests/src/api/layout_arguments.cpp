// What the record functions refuse.
#include "support.hpp"

#include <pthread.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
#define SIMDGRAY_SANITIZED
#elif defined(__has_feature)
#if __has_feature(address_sanitizer) || __has_feature(thread_sanitizer)
#define SIMDGRAY_SANITIZED
#endif
#endif

namespace {

using simdgray::layout;

void expect_refused(const simdgray_layout &format, const std::string &member) {
  const char *const problem = simdgray_layout_problem(&format);
  ASSERT_NE(problem, nullptr) << member;
  EXPECT_NE(std::string(problem).find(member), std::string::npos) << problem;
  std::int64_t records = 5;
  std::int64_t value = 6;
  simdgray_tracker tracker{};
  simdgray_faults faults{7, 7, nullptr};
  EXPECT_EQ(simdgray_decode_records(&format, &records, 1, &value, SIMDGRAY_I64, &faults),
            SIMDGRAY_ERROR_LAYOUT);
  EXPECT_EQ(simdgray_encode_records(&format, &value, SIMDGRAY_I64, 1, &records, &faults),
            SIMDGRAY_ERROR_LAYOUT);
  EXPECT_EQ(simdgray_track_records(&format, &tracker, &records, 1, &value, &faults),
            SIMDGRAY_ERROR_LAYOUT);
  EXPECT_TRUE(records == 5 && value == 6 && faults.count == 7 && tracker.started == 0);
}

TEST(Layouts, ImpossibleOnesNameTheMember) {
  expect_refused(layout{.bits = 0}, "bits");
  expect_refused(layout{.bits = 65}, "bits");
  expect_refused(layout{.bits = 60, .shift = 5}, "shift");
  expect_refused(layout{.bits = 8, .shift = UINT32_MAX}, "shift");
  expect_refused(layout{.bits = 12, .shift = 5, .word_bytes = 2}, "word_bytes");
  expect_refused(layout{.bits = 8, .word_bytes = 9}, "word_bytes");
  expect_refused(layout{.bits = 8, .word_offset = UINT32_MAX}, "word_offset");
  expect_refused(layout{.bits = 16, .word_offset = 1, .stride = 2}, "stride");
  expect_refused(layout{.bits = 8, .flags = 64}, "flags");
  expect_refused(layout{.bits = 9, .steps = 359}, "steps");
  expect_refused(layout{.bits = 9, .steps = 720}, "steps");
  expect_refused(layout{.bits = 9, .flags = SIMDGRAY_SIGNED, .steps = 360}, "steps");
  expect_refused(layout{.bits = 8, .status_mask = 0x100}, "status_mask");
  expect_refused(layout{.bits = 4, .status_mask = 0x10, .status_ok = 0x20}, "status_ok");
  expect_refused(layout{.bits = 8, .parity_mask = 0x1FF}, "parity_mask");
  expect_refused(simdgray_layout{}, "struct_size");
  EXPECT_NE(simdgray_layout_problem(nullptr), nullptr);
}

TEST(Layouts, OfALaterHeaderPassWhileItsMembersAreZero) {
  struct {
    simdgray_layout known = layout{.bits = 8};
    std::uint64_t added = 0;
  } later;
  later.known.struct_size = sizeof later;
  const std::uint8_t code = 4;
  std::uint8_t value = 0;
  EXPECT_EQ(simdgray_decode_records(&later.known, &code, 1, &value, SIMDGRAY_U8, nullptr),
            SIMDGRAY_OK);
  EXPECT_EQ(value, 7);
  later.added = 1;
  expect_refused(later.known, "struct_size");
}

TEST(Arguments, BadRecordBuffersAreRefusedUntouched) {
  const simdgray_layout format = layout{.bits = 16};
  Bytes buffer(64, 9);
  std::uint8_t *const at = buffer.data();
  const auto decode = [&](const void *records, std::size_t n, void *values, int type = SIMDGRAY_U16,
                          std::uint8_t *each = nullptr) {
    simdgray_faults faults{0, 0, each};
    return simdgray_decode_records(&format, records, n, values, simdgray_type(type), &faults);
  };
  EXPECT_EQ(decode(nullptr, 0, nullptr), SIMDGRAY_OK);
  EXPECT_EQ(decode(nullptr, 1, at), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(decode(at, 1, nullptr), SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(decode(at, 1, at + 8, 8), SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(decode(at, 1, at + 8, -1), SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(decode(at, 1, at + 8, SIMDGRAY_I16), SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(decode(at, SIZE_MAX / 2, at), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(decode(at, 4, at + 7), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(decode(at, 4, at, SIMDGRAY_U32), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(decode(at, 4, at + 8, SIMDGRAY_U16, at + 15), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(decode(at, 4, at + 16, SIMDGRAY_U16, at + 7), SIMDGRAY_ERROR_OVERLAP);
  EXPECT_EQ(simdgray_encode_records(&format, at, SIMDGRAY_U8, 1, at + 8, nullptr),
            SIMDGRAY_ERROR_TYPE);
  EXPECT_EQ(simdgray_decode_records(nullptr, at, 1, at, SIMDGRAY_U16, nullptr),
            SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(simdgray_track_records(&format, nullptr, nullptr, 0, nullptr, nullptr),
            SIMDGRAY_ERROR_NULL);
  EXPECT_EQ(buffer, Bytes(64, 9));
  EXPECT_EQ(decode(at, 4, at + 8, SIMDGRAY_U16, at + 16), SIMDGRAY_OK);
}

TEST(Arguments, SpansOfRecordsEndWithARecordOrItsWord) {
  const layout format{.bits = 16, .word_offset = 1, .stride = 5};
  std::uint16_t values[2]{};
  for (std::size_t size = 0; size <= 15; ++size) {
    const bool whole = size == 0 || size == 3 || size == 5 || size == 8 || size == 10;
    EXPECT_EQ(simdgray::decode_records(format, Bytes(size), values),
              whole ? SIMDGRAY_OK : SIMDGRAY_ERROR_SIZE)
        << size;
  }
  Bytes records(5);
  EXPECT_EQ(simdgray::encode_records(format, values, records), SIMDGRAY_ERROR_SIZE);
  EXPECT_EQ(simdgray::decode_records({}, records, values), SIMDGRAY_ERROR_LAYOUT);
}

// The stack is painted, and what the calls leave of the paint is measured.
TEST(Layouts, ACallNeedsLessStackThanTheHeaderSays) {
#ifdef SIMDGRAY_SANITIZED
  GTEST_SKIP() << "sanitizers enlarge every frame";
#endif
  constexpr std::size_t size = 256 << 10;
  static const std::uint8_t *top = nullptr;
  const auto calls = [](void *) -> void * {
    top = static_cast<const std::uint8_t *>(__builtin_frame_address(0));
    const layout format{.bits = 9, .stride = 7, .flags = SIMDGRAY_REVERSED_BITS, .steps = 360};
    Bytes records(7 * 700'000);
    std::vector<std::int64_t> values(700'000);
    simdgray::tracker tracker{};
    simdgray_set_threads(2);
    EXPECT_EQ(simdgray::encode_records(format, values, records), SIMDGRAY_OK);
    EXPECT_EQ(simdgray::decode_records(format, records, values), SIMDGRAY_OK);
    EXPECT_EQ(simdgray::track_records(format, tracker, records, values), SIMDGRAY_OK);
    simdgray_set_threads(1);
    return nullptr;
  };
  calls(nullptr); // the dynamic linker needs stack of its own at a first call
  Guarded memory(size);
  std::uint8_t *const stack = memory.place(Bytes(size, 0xCD), Guarded::Edge::low);
  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  ASSERT_EQ(pthread_attr_setstack(&attributes, stack, size), 0);
  pthread_t thread;
  ASSERT_EQ(pthread_create(&thread, &attributes, calls, nullptr), 0);
  pthread_join(thread, nullptr);
  const auto *const deepest = std::find_if(stack, stack + size, [](auto x) { return x != 0xCD; });
  EXPECT_LT(top - deepest, 24 << 10);
}

TEST(Layouts, NarrowestTypeIsUnsignedIfItCan) {
  EXPECT_EQ((layout{.bits = 7}.narrowest_type()), SIMDGRAY_U8);
  EXPECT_EQ((layout{.bits = 9, .steps = 200}.narrowest_type()), SIMDGRAY_U8);
  EXPECT_EQ((layout{.bits = 8, .zero = 128}.narrowest_type()), SIMDGRAY_I8);
  EXPECT_EQ((layout{.bits = 8, .zero = 1}.narrowest_type()), SIMDGRAY_I16);
  EXPECT_EQ((layout{.bits = 64, .zero = 1}.narrowest_type()), std::nullopt);
}

} // namespace
