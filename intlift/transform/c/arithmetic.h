/* The arithmetic in one type of lane. `each_type.h` includes this once for each, and for each instruction set.
 *
 * T is the type, and NAME(x) makes a name unique. For an integer, U is its unsigned twin, in which sums wrap
 * safely. V is a vector of them, or one value for a compiler that has no vectors.
 */
#ifndef DOUBLED_BITS
#define DOUBLED_BITS 0
#endif
#define V NAME(Vector)
#define LANES ((index_t)(sizeof(V) / sizeof(T)))
#define AT(pointer) (*(V *)(pointer))
#define TOP_BIT (8 * (int)sizeof(T) - 1)

#ifdef HAS_VECTORS
typedef T V __attribute__((vector_size(VECTOR_BYTES), aligned(sizeof(T)), may_alias));
#ifdef U
typedef U NAME(Wrapping) __attribute__((vector_size(VECTOR_BYTES)));
#define WRAPPING(a) ((NAME(Wrapping))(a))
#endif

/* The first `count` lanes of `a`, and the others of `b`. */
static inline TARGET V NAME(first_lanes)(index_t count, V a, V b)
{
    static const T places[] = {0,  1,  2,  3,  4,  5,  6,  7,  8,  9,  10, 11, 12, 13, 14, 15,
                               16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31};
    typedef __typeof__(a < b) Mask;
    const Mask chosen = AT(places) < (T)count;
    return (V)(((Mask)a & chosen) | ((Mask)b & ~chosen));
}
#define GREATER(a, b) (((a) & ((a) > (b))) | ((b) & ~((a) > (b))))
#else
typedef T V;
#define WRAPPING(a) (1u * (U)(a))
static inline V NAME(first_lanes)(index_t count, V a, V b) { return count > 0 ? a : b; }
#define GREATER(a, b) ((a) > (b) ? (a) : (b))
#endif

#ifdef X86_MAX
#undef GREATER
#define GREATER(a, b) ((V)X86_MAX((X86_VECTOR)(a), (X86_VECTOR)(b)))
#endif

#ifdef U
#define PLUS(a, b) ((V)(WRAPPING(a) + WRAPPING(b)))
#define MINUS(a, b) ((V)(WRAPPING(a) - WRAPPING(b)))
#define TIMES(a, b) ((V)(WRAPPING(a) * WRAPPING(b)))
#define HALVED(a, bits) ((V)((a) >> (bits)))
#define NUMBER(x) ((T)(int64_t)(x))
#else
#define PLUS(a, b) ((a) + (b))
#define MINUS(a, b) ((a) - (b))
#define TIMES(a, b) ((a) * (b))
#define HALVED(a, bits) ((a) * (1 / (T)((int64_t)1 << (bits))))
#define NUMBER(x) ((T)(x))
#endif
#define ALL(x) ((V)(NUMBER(x) - (V){0}))

/* `i` is the place of each vector in the block, and `end` that of its row's end. */
#define EACH_VECTOR(block, step) \
    for (index_t rows = block->rows, width = block->width, stride = block->stride, start = 0; rows--; start += stride) \
        for (index_t i = start, end = start + width; i < end; i += (step))
#define PUT(to, at, value) \
    do { \
        const V put = (value); \
        AT((to) + (at)) = (at) + LANES <= end ? put : NAME(first_lanes)(end - (at), put, AT((to) + (at))); \
    } while (0)
#define UPDATE(to, block, value) EACH_VECTOR(block, LANES) PUT(to, i, value)
/* The same for the loops that matter most: only a row's last vector asks whether it is whole. */
#define UPDATE_QUICKLY(to, block, value) \
    EACH_VECTOR(block, LANES) { \
        for (; i + LANES <= end; i += LANES) AT((to) + i) = (value); \
        if (i < end) AT((to) + i) = NAME(first_lanes)(end - i, value, AT((to) + i)); \
    }

#include "lift.h"

/* The sum is taken in halves, so that only the result must fit. */
static TARGET void NAME(fill)(void *outside, const index_t *distances, const Block *block, const Fill *fill)
{
    T *to = outside, weights[MOST_TERMS];
    const int count = fill->term_count, shift = fill->shift;
    for (int term = 0; term < count; term++) weights[term] = NUMBER(fill->weights[term]);
#define EACH_ROW for (index_t i = 0, rows = block->rows, stride = block->stride; rows--; i += stride)
    if (block->width == 1 && (!count || (count == 1 && weights[0] == 1 && !shift))) {
        const T *from = to + (count ? distances[0] : 0);
        EACH_ROW to[i] = count ? from[i] : 0;
        return;
    }
#ifdef U
    const T mask = (T)((1 << shift) - 1);
    if (block->width == 1) {
        EACH_ROW {
            U high = 0, low = 0;
            for (int term = 0; term < count; term++) {
                const T value = to[i + distances[term]];
                high += 1u * (U)weights[term] * (U)(value >> shift), low += 1u * (U)weights[term] * (U)(value & mask);
            }
            to[i] = (T)(high + (U)((T)low >> shift));
        }
        return;
    }
#endif
    EACH_VECTOR(block, LANES) {
        V high = ALL(0), low = ALL(0);
        for (int term = 0; term < count; term++) {
            const V value = AT(to + i + distances[term]), weight = ALL(weights[term]);
            high = PLUS(high, TIMES(weight, HALVED(value, shift)));
#ifdef U
            low = PLUS(low, TIMES(weight, value & mask));
#endif
        }
        PUT(to, i, PLUS(high, HALVED(low, shift)));
    }
}

static TARGET void NAME(scale)(void *values, const Block *block, double offset, double factor)
{
    T *v = values;
    /* Taking off zero keeps the sign of a zero, and adding it would not. */
    const V less = ALL(0 - offset), times = ALL(factor);
    UPDATE(v, block, TIMES(MINUS(AT(v + i), less), times));
}

static TARGET void NAME(shift_down)(void *values, const Block *block, int bits, int to_nearest)
{
#ifdef U
    T *v = values;
    const V half = ALL(to_nearest);
    UPDATE(v, block, PLUS(HALVED(AT(v + i), bits), HALVED(AT(v + i), bits - 1) & half));
#else
    (void)to_nearest;
    NAME(scale)(values, block, 0, 1 / (double)((int64_t)1 << bits));
#endif
}

static TARGET void NAME(mean)(void *first, const void *second, const Block *block)
{
    T *a = first;
    const T *b = second;
#ifdef U
    UPDATE(a, block, PLUS(AT(a + i) & AT(b + i), HALVED(AT(a + i) ^ AT(b + i), 1)));
#else
    UPDATE(a, block, HALVED(AT(a + i) + AT(b + i), 1));
#endif
}

static TARGET void NAME(colour)(void *red, void *green, void *blue, const Block *block, Colour kind, int inverse)
{
    T *first = red, *second = green, *third = blue;
    EACH_VECTOR(block, LANES) {
        const V x = AT(first + i), y = AT(second + i), z = AT(third + i);
        V p, q, s;
        if (kind == RCT && !inverse) {
            p = HALVED(PLUS(PLUS(x, PLUS(y, y)), z), 2), q = MINUS(z, y), s = MINUS(x, y);
        } else if (kind == RCT) {
            q = MINUS(x, HALVED(PLUS(y, z), 2)), p = PLUS(z, q), s = PLUS(y, q);
        } else if (!inverse) {
            const V orange = MINUS(x, z), middle = PLUS(z, HALVED(orange, 1));
            q = orange, s = MINUS(y, middle), p = PLUS(middle, HALVED(s, 1));
        } else {
            const V middle = MINUS(x, HALVED(z, 1));
            s = MINUS(middle, HALVED(y, 1)), q = PLUS(z, middle), p = PLUS(s, y);
        }
        PUT(first, i, p);
        PUT(second, i, q);
        PUT(third, i, s);
    }
}

#ifdef U
/* To the nearest, with halves going away from zero. */
static TARGET void NAME(drop)(void *values, const Block *block, int bits)
{
    T *v = values;
    EACH_VECTOR(block, LANES) {
        const V sign = HALVED(AT(v + i), TOP_BIT), size = MINUS(AT(v + i) ^ sign, sign);
        PUT(v, i, MINUS(PLUS(HALVED(size, bits), HALVED(size, bits - 1) & 1) ^ sign, sign));
    }
}

static TARGET double NAME(measure)(const void *values, const Block *block)
{
    const T *v = values;
    V highest = ALL(0), lowest = ALL(0);
    EACH_VECTOR(block, LANES) {
        const V value = i + LANES <= end ? AT(v + i) : NAME(first_lanes)(end - i, AT(v + i), ALL(0));
        highest = GREATER(highest, value), lowest = GREATER(lowest, (V)~value);
    }
    T lanes[sizeof(V) / sizeof(T)], greatest = 0;
    AT(lanes) = GREATER(highest, lowest);
    for (index_t lane = 0; lane < LANES; lane++) greatest = lanes[lane] > greatest ? lanes[lane] : greatest;
    return (double)greatest + 1;
}
#endif

static const Lanes NAME(lanes) = {
    .type = TYPE, .size = sizeof(T), .limit = LIMIT, .lift = NAME(lift), .fill = NAME(fill), .scale = NAME(scale),
    .shift_down = NAME(shift_down), .mean = NAME(mean), .colour = NAME(colour),
#ifdef U
    .drop = NAME(drop), .measure = NAME(measure),
#endif
#if defined(WIDE) && defined(HAS_VECTORS)
    .doubled_limit = sizeof(T) == 2 ? 2147483647.0 : 9.2e18, .doubles_quickly = DOUBLED_BITS > 0,
#endif
};

#undef T
#undef U
#undef WIDE
#undef WIDE_U
#undef TYPE
#undef LIMIT
#undef NAME
#undef X86_MAX
#undef DOUBLED_BITS
#undef WRAPPING
#undef GREATER
#undef PLUS
#undef MINUS
#undef TIMES
#undef HALVED
#undef NUMBER
