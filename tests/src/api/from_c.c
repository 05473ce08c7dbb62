/* The header as pedantic C99. Prints the initial backend, and fails unless it converts. */
#include <simdgray/simdgray.h>

#include <stdio.h>

int main(void) {
  enum { count = 1000 };
  const simdgray_layout layout = {.struct_size = sizeof layout, .bits = 10};
  uint32_t values[count];
  uint16_t words[count];
  int64_t positions[count];
  simdgray_tracker tracker = {0};
  int wrong =
      simdgray_sequence_u32(0, values, count) != SIMDGRAY_OK ||
      simdgray_decode_u32(values, values, count) != SIMDGRAY_OK ||
      simdgray_encode_records(&layout, values, SIMDGRAY_U32, count, words, NULL) != SIMDGRAY_OK ||
      simdgray_track_records(&layout, &tracker, words, count, positions, NULL) != SIMDGRAY_OK;
  for (uint32_t i = 0; i < count && !wrong; ++i) {
    wrong = values[i] != i || positions[i] != i;
  }
  puts(wrong ? "wrong results" : simdgray_active_backend());
  return wrong;
}
