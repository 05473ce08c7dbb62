/* Linked statically, this must take none of the record engine. */
#include <simdgray/simdgray.h>

#include <stdio.h>

int main(void) {
  uint32_t values[] = {4, 6, 2048};
  const simdgray_status status = simdgray_decode_u32(values, values, 3);
  printf("%u %u %u\n", (unsigned)values[0], (unsigned)values[1], (unsigned)values[2]);
  return status;
}
