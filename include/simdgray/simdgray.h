/* simdgray: fast conversion to and from Gray code.  SPDX-License-Identifier: MIT
 *
 * Every function may be called from any thread, at any time. None prints, aborts or throws. Only
 * making a reader or a writer allocates, unless simdgray_set_threads allows more than one thread.
 * Buffers may have any length and any address; no byte outside them is read or written. A call
 * needs less than 24 KiB of stack.
 */
#ifndef SIMDGRAY_SIMDGRAY_H
#define SIMDGRAY_SIMDGRAY_H

#include <stddef.h>
#include <stdint.h>

#define SIMDGRAY_VERSION_MAJOR 0
#define SIMDGRAY_VERSION_MINOR 6
#define SIMDGRAY_VERSION_PATCH 0

/* Define SIMDGRAY_STATIC to link the static library on Windows. CMake and pkg-config do so. */
#if defined(SIMDGRAY_STATIC)
#define SIMDGRAY_API
#elif defined(_WIN32) && defined(SIMDGRAY_BUILDING)
#define SIMDGRAY_API __declspec(dllexport)
#elif defined(_WIN32)
#define SIMDGRAY_API __declspec(dllimport)
#elif defined(__GNUC__)
#define SIMDGRAY_API __attribute__((visibility("default")))
#else
#define SIMDGRAY_API
#endif

/* In C++ the inline functions are constexpr, and not static, which a module could not export. An
 * enum may hold any int there, as it may in C. */
#if defined(__cplusplus) && (__cplusplus >= 201402L || defined(_MSVC_LANG))
#define SIMDGRAY_INLINE constexpr
#define SIMDGRAY_ENUM_BASE : int
#else
#define SIMDGRAY_INLINE static inline
#define SIMDGRAY_ENUM_BASE
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

/* Errors are negative. After an error nothing has been written. */
typedef enum simdgray_status SIMDGRAY_ENUM_BASE {
  SIMDGRAY_OK = 0,
  SIMDGRAY_FAULTY = 1,         /* all converted, and some records were flagged */
  SIMDGRAY_ERROR_NULL = -1,    /* a needed pointer is NULL; buffers may be NULL when n is 0 */
  SIMDGRAY_ERROR_OVERLAP = -2, /* buffers overlap other than exactly in place */
  SIMDGRAY_ERROR_SIZE = -3,   /* a buffer would be larger than PTRDIFF_MAX bytes, or is too short */
  SIMDGRAY_ERROR_LAYOUT = -4, /* impossible planes, or a layout that has a problem */
  SIMDGRAY_ERROR_TYPE = -5,   /* an unknown type, or one that cannot hold the layout's values */
  SIMDGRAY_ERROR_BACKEND = -6, /* an unknown name, or this CPU cannot run that backend */
  SIMDGRAY_ERROR_SCHEMA = -7,  /* simdgray_reader_new or _writer_new says why */
  SIMDGRAY_ERROR_MEMORY = -8
} simdgray_status;

/* A sentence for any status. It is static, as all strings here are but the names of columns. */
SIMDGRAY_API const char *simdgray_status_message(simdgray_status status);

/* The version of the library that is linked, as "major.minor.patch". */
SIMDGRAY_API const char *simdgray_version(void);

/* ---- Arrays ---------------------------------------------------------------------------------- */

/* Binary to Gray code: n values in the host's byte order. `in` may equal `out`.
 * Returns SIMDGRAY_OK or SIMDGRAY_ERROR_NULL, _SIZE or _OVERLAP. */
SIMDGRAY_API simdgray_status simdgray_encode_u8(const uint8_t *in, uint8_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_encode_u16(const uint16_t *in, uint16_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_encode_u32(const uint32_t *in, uint32_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_encode_u64(const uint64_t *in, uint64_t *out, size_t n);

/* Gray code to binary, on the same terms. */
SIMDGRAY_API simdgray_status simdgray_decode_u8(const uint8_t *in, uint8_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_decode_u16(const uint16_t *in, uint16_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_decode_u32(const uint32_t *in, uint32_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_decode_u64(const uint64_t *in, uint64_t *out, size_t n);

/* ---- Backends and threads -------------------------------------------------------------------- */

/* A backend is the set of kernels for one instruction set.
 *
 * The first call picks the backend that the environment variable SIMDGRAY_BACKEND names or, if
 * that is unset or unusable, the best that this CPU can run. All backends give the same results. */

/* The backends compiled in, slowest first. The name is NULL past the end. */
SIMDGRAY_API size_t simdgray_backend_count(void);
SIMDGRAY_API const char *simdgray_backend_name(size_t index);

/* 1 if the backend is compiled in and this CPU and operating system can run it, else 0. */
SIMDGRAY_API int simdgray_backend_supported(const char *name);

SIMDGRAY_API const char *simdgray_active_backend(void);

/* Switches the whole process; NULL means the best supported. Calls under way finish on the
 * backend they began with. Returns SIMDGRAY_OK or SIMDGRAY_ERROR_BACKEND. */
SIMDGRAY_API simdgray_status simdgray_set_backend(const char *name);

/* The most threads, the caller's included, that one call may use for an array, for bit planes, for
 * records, or for a schema that has no `from`. The default is 1; 0 means as many CPUs as this
 * process and its container may use. Only calls of 16 MiB or more start threads, and they join
 * them before returning, so fork and dlclose are safe. The caller does the work of a thread that
 * cannot start. Results never depend on it. */
SIMDGRAY_API void simdgray_set_threads(unsigned count);
SIMDGRAY_API unsigned simdgray_threads(void); /* never 0 */

/* ---- Sensor records -------------------------------------------------------------------------- */

/* A record is one sample as the device sends it. Its word is the number of up to 8 bytes in it
 * that holds the Gray field. A layout says where the field lies in the word, and the word in the
 * record. Zero is the default of every member
 * but the first two:
 *
 *   simdgray_layout ssi = {.struct_size = sizeof ssi, .bits = 24, .shift = 1,
 *                          .flags = SIMDGRAY_BIG_ENDIAN, .status_mask = 1};
 *
 *   field   = ((word >> shift) ^ invert) & (2^bits - 1)
 *   reading = from_gray(field) - (2^bits - steps) / 2, sign-extended if _SIGNED without _WRAP
 *   value   = reading - zero, modulo the steps if SIMDGRAY_WRAP and the reading is in range
 */
typedef struct simdgray_layout {
  uint32_t struct_size; /* sizeof(simdgray_layout); members unknown to the library must be zero */
  uint32_t bits;        /* width of the field, 1 to 64 */
  uint32_t shift;       /* bits below the field in the word */
  uint32_t word_bytes;  /* 1 to 8; 0: the least of 1, 2, 4 and 8 that holds shift + bits */
  uint32_t word_offset; /* bytes from the record's start to the word */
  uint32_t stride;      /* bytes from record to record; 0: word_offset + word_bytes */
  uint64_t flags;       /* SIMDGRAY_BIG_ENDIAN and so on */
  uint64_t invert;      /* all ones for active-low lines; the field's top bit reverses direction */
  uint64_t steps;       /* a Gray-excess code of this many steps: even, at most 2^bits; 0: 2^bits */
  int64_t zero;         /* the home position, or an ADC's mid-scale */
  uint64_t status_mask; /* a record is valid when (word & status_mask) == status_ok */
  uint64_t status_ok;
  uint64_t parity_mask; /* the word's bits, parity bit included, of even parity; 0: no check */
} simdgray_layout;

enum {
  SIMDGRAY_BIG_ENDIAN = 1,    /* without it words are little-endian, on every host */
  SIMDGRAY_REVERSED_BITS = 2, /* each byte arrives with its bits in reverse order */
  SIMDGRAY_ODD_PARITY = 4,    /* the bits of parity_mask have odd parity */
  SIMDGRAY_SIGNED = 8,        /* the reading is two's complement; with steps it needs _WRAP */
  SIMDGRAY_WRAP = 16,         /* values are modulo the steps: from 0, or -steps / 2 if _SIGNED */
  SIMDGRAY_FORWARD = 32       /* tracking never goes back, as a counter does not */
};

/* The type of a buffer of values, in the host's byte order. It must hold every valid value. */
typedef enum simdgray_type SIMDGRAY_ENUM_BASE {
  SIMDGRAY_U8,
  SIMDGRAY_U16,
  SIMDGRAY_U32,
  SIMDGRAY_U64,
  SIMDGRAY_I8,
  SIMDGRAY_I16,
  SIMDGRAY_I32,
  SIMDGRAY_I64,
  SIMDGRAY_I128 /* only for simdgray_writer_new_with: two uint64_t, the lower first */
} simdgray_type;

enum {
  SIMDGRAY_FAULT_STATUS = 1, /* the status bits differ from status_ok */
  SIMDGRAY_FAULT_PARITY = 2,
  SIMDGRAY_FAULT_RANGE = 4, /* a code outside the Gray-excess range, or a value that has no code */
  SIMDGRAY_FAULT_JUMP = 8,  /* a tracked move of half a cycle, or of more than max_step */
  SIMDGRAY_FAULT_MISSING = 16, /* no record has yet passed the test of a column's `from` */
  SIMDGRAY_FAULT_GAP = 32 /* bytes were skipped between this row, or scan, and the one before */
};

typedef struct simdgray_faults {
  size_t count;  /* out: flagged records in this call */
  size_t first;  /* out: index of the first; SIZE_MAX if none */
  uint8_t *each; /* in: NULL, or n bytes that receive each record's fault bits */
} simdgray_faults;

/* One stream's state, for one layout and one thread at a time. All zero is a fresh stream. */
typedef struct simdgray_tracker {
  uint64_t max_step; /* in: larger moves are flagged; 0: no limit */
  int64_t position;  /* the rest is the library's */
  uint64_t reading;
  uint64_t started;
} simdgray_tracker;

/* NULL if the layout is possible, else a sentence that names the member at fault. */
SIMDGRAY_API const char *simdgray_layout_problem(const simdgray_layout *layout);

/* The next three functions return SIMDGRAY_OK, SIMDGRAY_FAULTY or an error; the layout and type
 * are checked even when n is 0. `faults` may be NULL. The last record may end with its word.
 * Records and values may be the same buffer where the stride equals the size of a value. */

/* Checks and decodes n records. A flagged record's value is stored too, modulo the type's width. */
SIMDGRAY_API simdgray_status simdgray_decode_records(const simdgray_layout *layout,
                                                     const void *records, size_t n, void *values,
                                                     simdgray_type type, simdgray_faults *faults);

/* Rewrites the field of n records. Every other bit, status and parity included, keeps its value,
 * so fields can be written in turn, though not by two threads at once. A value outside the
 * layout's range is a range fault, and its record stays as it was. */
SIMDGRAY_API simdgray_status simdgray_encode_records(const simdgray_layout *layout,
                                                     const void *values, simdgray_type type,
                                                     size_t n, void *records,
                                                     simdgray_faults *faults);

/* Decodes n records and unwraps them into a continuous position, modulo 2^64.
 *
 * The first valid record's position is its value. Each later one moves the shorter way round the
 * cycle; exactly half a cycle moves by the plain difference of the readings. With SIMDGRAY_FORWARD
 * every move is forward, and only one above max_step is a jump. A jump is flagged and followed.
 * A record with any other fault repeats the last position, or 0 if there is none yet.
 * How a stream is cut into calls never changes the result. */
SIMDGRAY_API simdgray_status simdgray_track_records(const simdgray_layout *layout,
                                                    simdgray_tracker *tracker, const void *records,
                                                    size_t n, int64_t *positions,
                                                    simdgray_faults *faults);

/* ---- Schemas --------------------------------------------------------------------------------- */

/* A schema describes a whole stream: which records count, and every column to take from them. Each
 * record that is kept gives one row, with a value in each column.
 *
 *   frame  8968 offset 16 count 1492   # optional: bytes of a frame, of its header; its records
 *   record 6 bytes big-endian          # or N bits; little-endian; reversed-bits
 *   keep   15 = 1                      # drops the others; also !=, <, <=, >, >=
 *   check  14 = 0                      # a status fault where this is false
 *   parity even 13:0                   # a parity fault otherwise
 *   gray   bcid 27:16                  # bits and ranges, most significant first: 0,57:52
 *   plain  adc  37:28 zero 512         # also invert, steps, signed, wrap and unwrap
 *   plain  chip 42:38 as u32           # a wider type than the narrowest that fits
 *   index  i                           # the record's number in the stream
 *
 * Frames may also state their length, or end with their datagram, and columns may refer to others:
 *
 *   frame  offset 8 length h63:48      # h marks the bits of the header
 *   sync   h31:0 = 0x34585054          # bytes are skipped until this holds
 *   plain  beat 47:0 from 62:55 = 224 hidden   # of the latest such record
 *   gray   time 45:30 near beat        # the full timestamp nearest to beat
 *
 * docs/schemas.md has the rules. A reader follows one stream, on one thread at a time. */
typedef struct simdgray_reader simdgray_reader;

/* Returns SIMDGRAY_OK, or sets *reader to NULL and returns SIMDGRAY_ERROR_NULL, _MEMORY or _SCHEMA.
 * With the last, `problem` gets the line and the cause; 256 bytes hold any. It may be NULL. */
SIMDGRAY_API simdgray_status simdgray_reader_new(const char *schema, simdgray_reader **reader,
                                                 char *problem, size_t problem_size);

/* The same for records that come as numbers, as from lines of text. Each takes whole bytes, the
 * lowest first. The schema's byte order and frames do not apply, so it is refused if its rows need
 * a header. A record that is out of sync has a status fault. */
SIMDGRAY_API simdgray_status simdgray_reader_new_for_numbers(const char *schema,
                                                             simdgray_reader **reader,
                                                             char *problem, size_t problem_size);

enum {
  SIMDGRAY_AS_NUMBERS = 1, /* the records are numbers, as for simdgray_reader_new_for_numbers */
  SIMDGRAY_INDEXED = 2     /* a last column, named "", tells which record or scan gave each row */
};

/* The same with any of these flags. */
SIMDGRAY_API simdgray_status simdgray_reader_new_with(const char *schema, unsigned flags,
                                                      simdgray_reader **reader, char *problem,
                                                      size_t problem_size);

SIMDGRAY_API void simdgray_reader_free(simdgray_reader *reader); /* NULL does nothing */

/* Starts a fresh stream. */
SIMDGRAY_API void simdgray_reader_reset(simdgray_reader *reader);

/* The columns that are not hidden, in the schema's order. A name lasts as long as its reader, and
 * is NULL past the end. */
SIMDGRAY_API size_t simdgray_reader_columns(const simdgray_reader *reader);
SIMDGRAY_API const char *simdgray_reader_name(const simdgray_reader *reader, size_t column);
SIMDGRAY_API simdgray_type simdgray_reader_type(const simdgray_reader *reader, size_t column);

/* With `channels N` the records take turns among N channels, and N of them are a scan. A call gives
 * whole scans, so a column is v[scan][channel], and what is said below of an unfinished record
 * holds for a scan. Capacities, rows and faults still count records. A column of header bits alone,
 * or an index, is per scan: it gets rows / N values, and needs room for capacity / N. Without the
 * statement, these return 1 and 0. */
SIMDGRAY_API size_t simdgray_reader_channels(const simdgray_reader *reader);
SIMDGRAY_API int simdgray_reader_per_scan(const simdgray_reader *reader, size_t column);

/* The number of records, kept or not, that the next `size` bytes complete. With sync, or frames of
 * varying length, it is an upper bound. */
SIMDGRAY_API size_t simdgray_reader_capacity(const simdgray_reader *reader, size_t size);

/* The bits held of an unfinished record, or of a frame with trailer bits. At the end of a file,
 * fewer than 8 are padding. */
SIMDGRAY_API size_t simdgray_reader_pending(const simdgray_reader *reader);

/* Ends the frame here, as a datagram does, so that the next byte begins a header. Trackers and
 * references go on. Returns 1 if that cut short a record, a header, or a frame of a fixed or stated
 * length, else 0. What was held is dropped. */
SIMDGRAY_API int simdgray_reader_end_frame(simdgray_reader *reader);

/* How many bytes were passed over in search of sync, since the last reset. */
SIMDGRAY_API uint64_t simdgray_reader_skipped(const simdgray_reader *reader);

/* What the end of a file would cut short. */
typedef enum simdgray_cut SIMDGRAY_ENUM_BASE {
  SIMDGRAY_CUT_NONE,
  SIMDGRAY_CUT_RECORD,
  SIMDGRAY_CUT_HEADER, /* never that of a fixed frame, unless the schema reads it */
  SIMDGRAY_CUT_LENGTH, /* the bytes that a header has stated */
  SIMDGRAY_CUT_FRAME   /* the rest of a fixed frame, a trailer, or a frame with trailer bits */
} simdgray_cut;

enum {
  SIMDGRAY_OPEN_FRAMES = 64, /* the caller ends each frame */
  SIMDGRAY_SYNC = 128,
  SIMDGRAY_CHANNELS = 256, /* the schema has that statement, even if for one channel */
  SIMDGRAY_ALLOWS_GAPS = 512
};

/* What a program needs to feed a reader, and to tell where a stream went wrong. Offsets count bytes
 * from the last reset. */
typedef struct simdgray_stream {
  /* In: sizeof(simdgray_stream). Members unknown to the library must be zero. */
  uint32_t struct_size;
  uint32_t record_bits;
  uint64_t flags;   /* those above, SIMDGRAY_BIG_ENDIAN and _REVERSED_BITS, as in the schema */
  uint64_t records; /* found so far, kept or not */
  uint64_t first_skipped; /* its offset; UINT64_MAX if none was */
  uint64_t cut;           /* the simdgray_cut that the end of a file would make here */
  /* Of that record, or of that frame's header. With no cut it is the end of the stream, or the
   * start of a header that does not count as one. */
  uint64_t cut_offset;
  uint64_t frame_bytes; /* of a fixed frame; else these two are 0 */
  uint64_t frame_records;
  /* The verdict on a stream that ends here. The bytes from cut_offset on are counted in one of
   * these: those of a frame or a record that is cut short, or those that are too few to test for
   * sync. */
  uint64_t cut_bytes;
  uint64_t untested_bytes;
  uint64_t gaps; /* the rows, or scans, that have had SIMDGRAY_FAULT_GAP */
} simdgray_stream;

/* Returns SIMDGRAY_OK or SIMDGRAY_ERROR_NULL or _SIZE. */
SIMDGRAY_API simdgray_status simdgray_reader_describe(const simdgray_reader *reader,
                                                      simdgray_stream *stream);

/* Takes every byte, and keeps an unfinished record for the next call, so how a stream is cut never
 * changes the result. Each column, and faults->each, has room for `capacity` rows; less than
 * simdgray_reader_capacity is SIMDGRAY_ERROR_SIZE. Entries between *rows and `capacity` may be
 * overwritten. No buffers may overlap. Faults are counted in rows, and `faults` may be NULL.
 * Returns SIMDGRAY_OK, SIMDGRAY_FAULTY or an error, which leaves the reader as it was. */
SIMDGRAY_API simdgray_status simdgray_read(simdgray_reader *reader, const void *bytes, size_t size,
                                           void *const *columns, size_t capacity, size_t *rows,
                                           simdgray_faults *faults);

/* Reads `count` datagrams of these lengths, which lie back to back, and ends the frame after each.
 * That gives what simdgray_read and simdgray_reader_end_frame would, but short datagrams go several
 * times as fast. `capacity` must cover every bit, with those pending, as records. `cut` may be
 * NULL; it counts the datagrams that end inside anything, and its `each` gets 1 for those. */
SIMDGRAY_API simdgray_status simdgray_read_frames(simdgray_reader *reader, const void *bytes,
                                                  const size_t *lengths, size_t count,
                                                  void *const *columns, size_t capacity,
                                                  size_t *rows, simdgray_faults *faults,
                                                  simdgray_faults *cut);

/* ---- Writing by a schema --------------------------------------------------------------------- */

/* A writer does the reverse of a reader: each row of its columns becomes one record, so that
 * reading the records gives the columns back.
 *
 *   record 4 bytes big-endian; sync 31:24,7:0 = 0xAA55; gray p 20:8      p = 4 gives AA 00 06 55
 *
 * Bits that no column holds are set so that the record passes keep, check and sync: to the number's
 * own bits for =, and else to the least value that passes. Of a parity's bits, the highest that
 * nothing else needs makes it right. All other bits are 0. A writer serves one thread at a time. */
typedef struct simdgray_writer simdgray_writer;

/* As simdgray_reader_new. It also refuses frames of varying length, from, near, zero NAME and
 * hidden, a list of both header and record bits, a bit that is in two columns, and tests that no
 * record can pass. */
SIMDGRAY_API simdgray_status simdgray_writer_new(const char *schema, simdgray_writer **writer,
                                                 char *problem, size_t problem_size);

/* The same for columns of other types than the schema's, such as the int64 of a data frame. `types`
 * is NULL, or has one for each column; another count is SIMDGRAY_ERROR_SIZE. Any type will do, and
 * a value that does not fit its field is a range fault. `flags` is 0 or SIMDGRAY_AS_NUMBERS. */
SIMDGRAY_API simdgray_status simdgray_writer_new_with(const char *schema, unsigned flags,
                                                      const simdgray_type *types, size_t type_count,
                                                      simdgray_writer **writer, char *problem,
                                                      size_t problem_size);

SIMDGRAY_API void simdgray_writer_free(simdgray_writer *writer); /* NULL does nothing */

/* The columns are the reader's, less any index. */
SIMDGRAY_API size_t simdgray_writer_columns(const simdgray_writer *writer);
SIMDGRAY_API const char *simdgray_writer_name(const simdgray_writer *writer, size_t column);
SIMDGRAY_API simdgray_type simdgray_writer_type(const simdgray_writer *writer, size_t column);
SIMDGRAY_API size_t simdgray_writer_channels(const simdgray_writer *writer); /* as for a reader */
SIMDGRAY_API int simdgray_writer_per_scan(const simdgray_writer *writer, size_t column);

/* As for a reader that has read nothing. */
SIMDGRAY_API simdgray_status simdgray_writer_describe(const simdgray_writer *writer,
                                                      simdgray_stream *stream);

/* The bytes that so many rows fill, or SIZE_MAX if no buffer can be that large. */
SIMDGRAY_API size_t simdgray_writer_size(const simdgray_writer *writer, size_t rows);

/* Writes simdgray_writer_size(rows) bytes; a smaller `size` is SIMDGRAY_ERROR_SIZE, and so are rows
 * that fill no whole frames or scans. A call keeps no state, and packed records end in zero bits,
 * so without frames give them in multiples of 8 until the last call.
 *
 * A header takes the values of its frame's first row or scan. A later one that differs has a status
 * fault, and a fault of the header flags all rows of the frame.
 *
 * A value out of range is a range fault, and its field is written as zeros. A row whose own values
 * fail a test has a status or parity fault. An unwrap column takes any position, modulo its cycle.
 * The outputs may overlap nothing, and `faults` may be NULL. Returns SIMDGRAY_OK, SIMDGRAY_FAULTY
 * or an error. */
SIMDGRAY_API simdgray_status simdgray_write(simdgray_writer *writer, const void *const *columns,
                                            size_t rows, void *bytes, size_t size,
                                            simdgray_faults *faults);

/* ---- Bit planes ------------------------------------------------------------------------------ */

/* A structured-light scanner photographs one image for each bit of a Gray code. Zero is the default
 * of every member but the first two. */
typedef struct simdgray_planes {
  uint32_t struct_size;  /* sizeof(simdgray_planes); members unknown to the library must be zero */
  uint32_t bits;         /* the number of images, 1 to 16, most significant first */
  uint32_t checked_bits; /* only so many of the first need contrast; 0: all */
  uint32_t min_contrast;
  uint32_t offset; /* subtracted, modulo 2^16: for centred patterns */
  uint32_t size;   /* of the projector along this axis; 0: 2^bits */
} simdgray_planes;

/* Decodes one axis. A reference is the image of the inverse pattern, or one threshold image that is
 * given for every bit. For each pixel,
 *
 *   bit k of the code = images[k] > references[k]
 *   coordinate        = from_gray(code) - offset
 *   valid             = 0 <= coordinate < size, before the modulo,
 *                       and |images[k] - references[k]| >= min_contrast for every checked bit
 *
 * Every coordinate is stored, and an invalid pixel is no fault. `valid` gets 0 or 1, and may be
 * NULL. The outputs may overlap nothing. Returns SIMDGRAY_OK or SIMDGRAY_ERROR_NULL, _LAYOUT, _SIZE
 * or _OVERLAP. */
SIMDGRAY_API simdgray_status simdgray_decode_planes_u8(const simdgray_planes *planes,
                                                       const uint8_t *const *images,
                                                       const uint8_t *const *references,
                                                       size_t pixels, uint16_t *coordinates,
                                                       uint8_t *valid);
SIMDGRAY_API simdgray_status simdgray_decode_planes_u16(const simdgray_planes *planes,
                                                        const uint16_t *const *images,
                                                        const uint16_t *const *references,
                                                        size_t pixels, uint16_t *coordinates,
                                                        uint8_t *valid);

/* ---- Single values, sequences, wide numbers -------------------------------------------------- */

SIMDGRAY_INLINE uint64_t simdgray_to_gray(uint64_t value) { return value ^ (value >> 1); }

SIMDGRAY_INLINE uint64_t simdgray_from_gray(uint64_t code) {
  code ^= code >> 1;
  code ^= code >> 2;
  code ^= code >> 4;
  code ^= code >> 8;
  code ^= code >> 16;
  return code ^ (code >> 32);
}

/* The code after `code` in the cycle of `bits` bits. Higher bits of `code` are ignored, and are
 * zero in the result. A `bits` of 0 gives 0; one above 64 counts as 64. */
SIMDGRAY_INLINE uint64_t simdgray_next(uint64_t code, unsigned bits) {
  const uint64_t mask = bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
  return simdgray_to_gray((simdgray_from_gray(code & mask) + 1) & mask);
}

/* The code before `code`, on the same terms. */
SIMDGRAY_INLINE uint64_t simdgray_prev(uint64_t code, unsigned bits) {
  const uint64_t mask = bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
  return simdgray_to_gray((simdgray_from_gray(code & mask) - 1) & mask);
}

/* out[i] = to_gray(first + i), the sum wrapping at the type's width.
 * Returns SIMDGRAY_OK or SIMDGRAY_ERROR_NULL or _SIZE. */
SIMDGRAY_API simdgray_status simdgray_sequence_u8(uint8_t first, uint8_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_sequence_u16(uint16_t first, uint16_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_sequence_u32(uint32_t first, uint32_t *out, size_t n);
SIMDGRAY_API simdgray_status simdgray_sequence_u64(uint64_t first, uint64_t *out, size_t n);

/* out[i] = the bit, 0 to 63, in which the 64-bit codes of first + i and first + i + 1 differ. */
SIMDGRAY_API simdgray_status simdgray_transitions(uint64_t first, uint8_t *out, size_t n);

/* One number of any width, least significant limb first, as GMP stores it. `in` may equal `out`.
 * Returns what the array functions return. */
SIMDGRAY_API simdgray_status simdgray_encode_wide(const uint64_t *in, uint64_t *out, size_t limbs);
SIMDGRAY_API simdgray_status simdgray_decode_wide(const uint64_t *in, uint64_t *out, size_t limbs);

#ifdef __cplusplus
}
#endif

#undef SIMDGRAY_INLINE
#undef SIMDGRAY_ENUM_BASE

#endif
