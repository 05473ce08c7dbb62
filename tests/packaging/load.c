/* Loads the library at this path, converts with it, and checks that dlclose unloads it. */
#include <simdgray/simdgray.h>

#include <dlfcn.h>
#include <stdio.h>

int main(int argc, char **argv) {
  void *const library = argc == 2 ? dlopen(argv[1], RTLD_NOW) : NULL;
  if (library == NULL) {
    return 1;
  }
  __typeof__(simdgray_decode_u32) *const decode = dlsym(library, "simdgray_decode_u32");
  uint32_t data[] = {4, 6, 2048};
  if (decode == NULL || decode(data, data, 3) != SIMDGRAY_OK || dlclose(library) != 0 ||
      dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) != NULL) {
    return 1;
  }
  printf("%u %u %u\n", data[0], data[1], data[2]);
  return 0;
}
