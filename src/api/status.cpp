// Entry points for the version, and for the text of a status.
#include <simdgray/simdgray.h>

const char *simdgray_version() { return SIMDGRAY_VERSION_TEXT; }

const char *simdgray_status_message(simdgray_status status) {
  switch (status) {
  case SIMDGRAY_OK:
    return "success";
  case SIMDGRAY_FAULTY:
    return "all records were converted, and some were flagged";
  case SIMDGRAY_ERROR_NULL:
    return "a needed pointer is NULL";
  case SIMDGRAY_ERROR_OVERLAP:
    return "the buffers overlap other than exactly in place";
  case SIMDGRAY_ERROR_SIZE:
    return "a size overflows, or does not match its buffer";
  case SIMDGRAY_ERROR_LAYOUT:
    return "the layout or the planes are impossible; for a layout, simdgray_layout_problem says "
           "why";
  case SIMDGRAY_ERROR_TYPE:
    return "the type is unknown, or cannot hold every value that bits, steps and zero allow";
  case SIMDGRAY_ERROR_BACKEND:
    return "the backend is unknown, or this CPU cannot run it";
  case SIMDGRAY_ERROR_SCHEMA:
    return "the schema is wrong, or past a limit";
  case SIMDGRAY_ERROR_MEMORY:
    return "there is not enough memory";
  }
  return "unknown status";
}
