/* Follows a shaft from the words of an SSI encoder: 24 position bits, then a power-fail bit,
 * right-aligned in 32 big-endian bits. */
#include <simdgray/simdgray.h>

#include <inttypes.h>
#include <stdio.h>

int main(void) {
  enum { count = 5 };
  const uint8_t words[count][4] = {
      {0x01, 0x00, 0x00, 0x02}, /* 16777214 */
      {0x01, 0x00, 0x00, 0x00}, /* 16777215 */
      {0x00, 0x12, 0x34, 0x57}, /* the power fails */
      {0x00, 0x00, 0x00, 0x02}, /* 1, past the wrap */
      {0x00, 0x00, 0x00, 0x06}, /* 2 */
  };
  const simdgray_layout layout = {
      .struct_size = sizeof layout,
      .bits = 24,
      .shift = 1,
      .word_bytes = 4,
      .flags = SIMDGRAY_BIG_ENDIAN,
      .status_mask = 1,
  };
  simdgray_tracker tracker = {0};
  int64_t positions[count];
  uint8_t flagged[count];
  simdgray_faults faults = {.each = flagged};

  const simdgray_status status =
      simdgray_track_records(&layout, &tracker, words, count, positions, &faults);
  if (status < 0) {
    fprintf(stderr, "%s\n", simdgray_status_message(status));
    return 1;
  }
  for (int i = 0; i < count; ++i) {
    printf("%" PRId64 "%s\n", positions[i], flagged[i] ? " (held)" : "");
  }
  return 0;
}
