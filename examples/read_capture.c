/* Prints the last position of a 13-bit encoder's capture. Usage: read_capture FILE */
#include <simdgray/simdgray.h>

#include <inttypes.h>
#include <stdio.h>

int main(int argc, char **argv) {
  static unsigned char bytes[65536];
  static int64_t positions[sizeof bytes]; /* a record has at least a byte here */
  void *columns[] = {positions};
  char problem[256];
  simdgray_reader *reader = NULL;
  const char *schema = "record 2 bytes; gray position 12:0 unwrap";
  if (simdgray_reader_new(schema, &reader, problem, sizeof problem) != SIMDGRAY_OK) {
    fprintf(stderr, "%s\n", problem);
    return 1;
  }
  /* The schema decides each column's type, so check that the arrays have it. */
  int fits =
      simdgray_reader_columns(reader) == 1 && simdgray_reader_type(reader, 0) == SIMDGRAY_I64;
  FILE *file = fits && argc == 2 ? fopen(argv[1], "rb") : NULL;
  if (file == NULL) {
    fputs(fits ? "give a file that can be read\n" : "the schema has other columns\n", stderr);
    simdgray_reader_free(reader);
    return 1;
  }

  int64_t last = 0;
  size_t rows = 0;
  simdgray_status status = SIMDGRAY_OK;
  while (status >= 0 && !feof(file) && !ferror(file)) {
    size_t size = fread(bytes, 1, sizeof bytes, file); /* it may end inside a record */
    status = simdgray_read(reader, bytes, size, columns, sizeof bytes, &rows, NULL);
    last = status >= 0 && rows != 0 ? positions[rows - 1] : last;
  }
  int failed = status < 0 || ferror(file) || simdgray_reader_pending(reader) >= 8;
  failed ? fputs("the file was not read whole\n", stderr) : printf("%" PRId64 "\n", last);
  fclose(file);
  simdgray_reader_free(reader);
  return failed;
}
