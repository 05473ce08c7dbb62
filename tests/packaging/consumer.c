/* Decodes a buffer large enough for two threads, and prints its last three values. */
#include <simdgray/simdgray.h>

#include <stdio.h>

enum { count = 3 << 20 };
static uint16_t data[count];

int main(void) {
  uint16_t *const last = &data[count - 3];
  last[0] = 4;
  last[1] = 6;
  last[2] = 2048;
  simdgray_set_threads(2);
  if (simdgray_decode_u16(data, data, count) != SIMDGRAY_OK) {
    return 1;
  }
  printf("%d %d %d\n", last[0], last[1], last[2]);
  return 0;
}
