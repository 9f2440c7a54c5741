/* The inner loops. Each is compiled for several instruction sets, and the processor decides which of them run. */
#ifndef INTLIFT_LOOPS_H
#define INTLIFT_LOOPS_H

#include "kernel.h"

#if defined(__GNUC__) && !defined(INTLIFT_PLAIN_C)
#define HAS_VECTORS
#endif
#if defined(HAS_VECTORS) && defined(__x86_64__)
#define HAS_X86_VECTORS
#define FOR_AVX2 __attribute__((target("avx2")))
#define FOR_AVX512 __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))
#endif

/* The arithmetic may read this many bytes past a block. It writes back what it found there. */
#define OVERRUN 256

/* `rows` runs of `width` values in the scratch memory, which start `stride` values apart. */
typedef struct {
    index_t rows, width, stride;
} Block;

/* How a step takes its sum: in the values' own lanes, in lanes twice as wide, or for high and low bits apart. */
typedef enum { NARROW, DOUBLED, IN_HALVES } Sums;

/* The arithmetic in one type of lane. `limit` is the greatest size of a value, or 0 for floats.
 *
 * `doubled_limit` is that of a doubled sum, or 0 where there is none. With `doubles_quickly`, the processor has
 * instructions for that of a short step.
 */
typedef struct {
    Type type;
    index_t size;
    double limit, doubled_limit;
    int doubles_quickly;
    /* Neighbours along the step's axis lie `pitch` values apart. */
    void (*lift)(void *target, const void *source, const Block *block, index_t pitch, const Step *step, Sums sums);
    /* `distances` are how far from `outside` each term lies. */
    void (*fill)(void *outside, const index_t *distances, const Block *block, const Fill *fill);
    /* `(value + offset) * factor` */
    void (*scale)(void *values, const Block *block, double offset, double factor);
    void (*shift_down)(void *values, const Block *block, int bits, int to_nearest);
    void (*mean)(void *first, const void *second, const Block *block);
    void (*colour)(void *red, void *green, void *blue, const Block *block, Colour kind, int inverse);
    /* These two are for integers alone. */
    void (*drop)(void *values, const Block *block, int bits);
    double (*measure)(const void *values, const Block *block);
} Lanes;

/* NULL if `type` is no type of lane. */
const Lanes *lanes_for(Type type, Instructions instructions);

/* `rows` runs of `count` items. The pitches are the bytes from one run to the next. */
typedef struct {
    char *to;
    const char *from;
    index_t rows, count, to_pitch, from_pitch;
} Copy;

#define MOST_WAYS 4

typedef struct {
    /* Returns a bound on the integers' size, or a negative number if one did not fit. */
    double (*convert)(const Copy *copy, Type from, Type to);
    /* An item is `ways` values in a row on one side, and as many values that lie `gap` bytes apart on the other. */
    void (*separate)(const Copy *copy, index_t size, index_t ways, index_t gap);
    void (*interleave)(const Copy *copy, index_t size, index_t ways, index_t gap);
} Copies;

/* For rows of about `length` values. */
const Copies *copies_for(Instructions instructions, index_t length);
/* For values that are no neighbours. The steps are the bytes from one to the next. */
void copy_strided(const Copy *copy, index_t size, index_t to_step, index_t from_step);

#endif
