/* A control loop that reads six axes with one call a cycle. Each sends 24 position bits and then a
 * fault bit, in a big-endian 32-bit word. */
#include <simdgray/simdgray.h>

#include <inttypes.h>
#include <stdio.h>

enum { axes = 6, cycles = 4 };

/* Stands in for the bus. Axis i moves back by i a cycle, and axis 2 fails in the third. */
static void receive(int cycle, uint8_t words[axes][4]) {
  for (int axis = 0; axis < axes; ++axis) {
    const uint64_t code = simdgray_to_gray((uint64_t)(5 - axis * cycle) & 0xFFFFFF);
    const uint64_t word = code << 1 | (axis == 2 && cycle == 2);
    for (int byte = 0; byte < 4; ++byte) {
      words[axis][byte] = (uint8_t)(word >> (24 - 8 * byte));
    }
  }
}

int main(void) {
  const char *schema = "record 4 bytes big-endian; channels 6; gray p 24:1 unwrap; check 0 = 0";
  char problem[256];
  simdgray_reader *reader = NULL;
  if (simdgray_reader_new(schema, &reader, problem, sizeof problem) != SIMDGRAY_OK) {
    fprintf(stderr, "%s\n", problem);
    return 1;
  }
  simdgray_active_backend(); /* detects the CPU, so that the first cycle need not */

  uint8_t words[axes][4];
  int64_t positions[axes];
  uint8_t flagged[axes];
  void *columns[] = {positions};
  simdgray_faults faults = {.each = flagged};
  size_t rows = 0;
  for (int cycle = 0; cycle < cycles; ++cycle) {
    receive(cycle, words);
    simdgray_read(reader, words, sizeof words, columns, axes, &rows, &faults);
    for (size_t axis = 0; axis < rows; ++axis) {
      printf("%4" PRId64 "%s", positions[axis], flagged[axis] ? "!" : " ");
    }
    printf("\n");
  }
  simdgray_reader_free(reader);
  return 0;
}
