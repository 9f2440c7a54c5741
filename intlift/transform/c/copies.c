/* Copies between types and layouts. They are plain loops, which the compiler vectorises. */
#include <string.h>

#include "loops.h"

#if defined(__GNUC__) && !defined(__clang__)
#define NO_OVERLAP _Pragma("GCC ivdep")
#else
#define NO_OVERLAP
#endif

#define EACH_ITEM(FROM, TO, ...) \
    for (index_t row = 0, rows = copy->rows, count = copy->count; row < rows; row++) { \
        const FROM *from = (const FROM *)(copy->from + row * copy->from_pitch); \
        TO *to = (TO *)(copy->to + row * copy->to_pitch); \
        NO_OVERLAP for (index_t i = 0; i < count; i++) { __VA_ARGS__; } \
    }

void copy_strided(const Copy *copy, index_t size, index_t to_step, index_t from_step)
{
#define STRIDED(SIZE) EACH_ITEM(char, char, memcpy(to + i * to_step, from + i * from_step, SIZE))
    if (size == 1) STRIDED(1)
    else if (size == 2) STRIDED(2)
    else if (size == 4) STRIDED(4)
    else STRIDED(8)
}

static int is_signed(Type type) { return type % 2 == 0; }

/* `seen` has every bit that any value has, with those of negative values inverted if both types have a sign. */
static double bound_if_fitting(uint64_t seen, Type from, Type to)
{
    const index_t bits = least(8 * size_of(from) - is_signed(from), 8 * size_of(to) - is_signed(to));
    return bits < 64 && seen >> bits ? -1 : (double)seen + 1;
}

#define TARGET
#define SET(x) x##_plain
#include "copies.h"

#ifdef HAS_X86_VECTORS
#define TARGET FOR_AVX2
#define SET(x) x##_avx2
#include "copies.h"

#define TARGET FOR_AVX512
#define SET(x) x##_avx512
#define SHORTER copies_avx2
#include "copies.h"
#else
#define copies_avx2 copies_plain
#define copies_avx512 copies_plain
#endif

const Copies *copies_for(Instructions instructions, index_t length)
{
    /* The longest vectors would leave too much of a short row to the scalar loop. */
    if (instructions == AVX512 && length >= 128) return &copies_avx512;
    return instructions == PLAIN ? &copies_plain : &copies_avx2;
}
