/* A step in one type of lane. It is a part of `arithmetic.h`, and uses its macros. */
#ifdef U
#define CHANGE(sum) HALVED(PLUS(sum, bias), shift)
#else
#define CHANGE(sum) ((void)bias, (void)shift, (sum))
#endif

/* Four vectors at a time, so that reading the step's lists costs little. */
#define FOUR(...) \
    { enum { k = 0 }; __VA_ARGS__; } { enum { k = 1 }; __VA_ARGS__; } \
    { enum { k = 2 }; __VA_ARGS__; } { enum { k = 3 }; __VA_ARGS__; }
#define BITS_OF(floor, LANE) (floor)->bits[sizeof(LANE) / 4]
#define EACH_FLOOR(floors) for (const Floor *floor = (floors).first; floor < (floors).stop; floor++)

/* In halves: only the samples' low bits can carry a fraction, so the products of their high bits need no shift. */
static TARGET void NAME(lift_any)(T *t, const T *source, const Block *block, index_t pitch, const Step *step, Sums sums)
{
    const V bias = ALL(step->bias), mask = ALL(step->unit - 1);
    const int shift = step->shift;
    const Group *first = step->groups, *stop = first + step->group_count;
    (void)mask, (void)sums;
    EACH_VECTOR(block, 4 * LANES) {
        V results[4], totals[4], samples[4];
        FOUR(results[k] = AT(t + i + k * LANES), totals[k] = ALL(0))
        for (const Group *group = first; group < stop; group++) {
            const V weight = ALL(group->weight);
            const Tap *tap = group->taps;
#define TERM TIMES(ALL(tap->factor), AT(source + i + tap->move * pitch + k * LANES))
            FOUR(samples[k] = TERM)
            while (++tap < group->taps + group->tap_count) { FOUR(samples[k] = PLUS(samples[k], TERM)) }
#ifdef U
            EACH_FLOOR(group->added) { FOUR(totals[k] = PLUS(totals[k], HALVED(samples[k], BITS_OF(floor, T)))) }
            EACH_FLOOR(group->taken) { FOUR(totals[k] = MINUS(totals[k], HALVED(samples[k], BITS_OF(floor, T)))) }
            if (!group->weight) continue;
            if (sums == IN_HALVES) {
                FOUR(results[k] = PLUS(results[k], TIMES(weight, HALVED(samples[k], shift))), samples[k] &= mask)
            }
#endif
            FOUR(totals[k] = PLUS(totals[k], TIMES(weight, samples[k])))
        }
        FOUR(results[k] = PLUS(results[k], CHANGE(totals[k])))
        if (i + 4 * LANES <= end) { FOUR(AT(t + i + k * LANES) = results[k]) }
        else { FOUR(AT(t + i + k * LANES) = NAME(first_lanes)(end - i - k * LANES, results[k], AT(t + i + k * LANES))) }
    }
}

#if defined(WIDE) && defined(HAS_VECTORS)
/* The same in lanes twice as wide. Each holds two samples as it is loaded, and they are summed apart. */
static TARGET void NAME(lift_any_doubled)(T *t, const T *source, const Block *block, index_t pitch, const Step *step)
{
    typedef WIDE Wide __attribute__((vector_size(VECTOR_BYTES)));
    typedef WIDE_U Wrapping __attribute__((vector_size(VECTOR_BYTES)));
    enum { BITS = 8 * sizeof(T) };
    const Wrapping bias = (Wrapping){0} + (WIDE_U)step->bias;
    const int shift = step->shift;
    const Group *first = step->groups, *stop = first + step->group_count;
#define SAMPLE(x) (Wrapping)((Wide)((Wrapping)AT((x) + k / 2 * LANES) << (k % 2 ? 0 : BITS)) >> BITS)
#define FLOORED(sum) (Wrapping)((Wide)(sum) >> BITS_OF(floor, WIDE))
    EACH_VECTOR(block, 2 * LANES) {
        Wrapping totals[4], samples[4];
        FOUR(totals[k] = bias)
        for (const Group *group = first; group < stop; group++) {
            FOUR(samples[k] = (Wrapping){0})
            for (const Tap *tap = group->taps; tap < group->taps + group->tap_count; tap++)
                { FOUR(samples[k] += (WIDE_U)tap->factor * SAMPLE(source + i + tap->move * pitch)) }
            EACH_FLOOR(group->added) { FOUR(totals[k] += FLOORED(samples[k])) }
            EACH_FLOOR(group->taken) { FOUR(totals[k] -= FLOORED(samples[k])) }
            FOUR(totals[k] += (WIDE_U)(int64_t)group->weight * samples[k])
        }
        FOUR(totals[k] = (Wrapping)((Wide)totals[k] >> shift) << BITS)
        PUT(t, i, PLUS(AT(t + i), (V)(totals[0] >> BITS | totals[1])));
        PUT(t, i + LANES, PLUS(AT(t + i + LANES), (V)(totals[2] >> BITS | totals[3])));
    }
}
#endif

#if DOUBLED_BITS == 32
/* One instruction multiplies pairs of 16 bits, and adds each pair in 32. */
static inline TARGET V NAME(doubled)(V a, V b, V wa, V wb, int64_t bias, int shift, int taps)
{
    const X86_VECTOR weights = X86(unpacklo_epi16)((X86_VECTOR)wa, (X86_VECTOR)wb);
    typedef int32_t Wide __attribute__((vector_size(VECTOR_BYTES)));
    const X86_VECTOR x = (X86_VECTOR)a, y = (X86_VECTOR)(taps == 2 ? b : a);
    const Wide low = (Wide)X86(madd_epi16)(X86(unpacklo_epi16)(x, y), weights) + (int32_t)bias;
    const Wide high = (Wide)X86(madd_epi16)(X86(unpackhi_epi16)(x, y), weights) + (int32_t)bias;
    return (V)X86(packs_epi32)((X86_VECTOR)(low >> shift), (X86_VECTOR)(high >> shift));
}
#elif DOUBLED_BITS == 64
/* One instruction multiplies every other lane into 64 bits. Only 32 bits of each sum are kept. */
static inline TARGET V NAME(doubled)(V a, V b, V wa, V wb, int64_t bias, int shift, int taps)
{
    typedef uint64_t Wide __attribute__((vector_size(VECTOR_BYTES)));
#define PRODUCT(x, w) ((Wide)X86(mul_epi32)((X86_VECTOR)(x), (X86_VECTOR)(w)))
    Wide even = PRODUCT(a, wa) + (uint64_t)bias, odd = PRODUCT((Wide)a >> 32, wa) + (uint64_t)bias;
    if (taps == 2) even += PRODUCT(b, wb), odd += PRODUCT((Wide)b >> 32, wb);
    return (V)((even >> shift & UINT32_MAX) | (odd << (32 - shift) & ~(uint64_t)UINT32_MAX));
}
#endif

/* Most steps have one or two taps and an exact sum. Their constants stay in registers. */
static TARGET void NAME(lift)(void *target, const void *source, const Block *block, index_t pitch, const Step *step,
                              Sums sums)
{
    T *t = target;
#if defined(WIDE) && defined(HAS_VECTORS)
    if (sums == DOUBLED && !(step->is_short && DOUBLED_BITS)) {
        NAME(lift_any_doubled)(t, source, block, pitch, step);
        return;
    }
#endif
    if (!step->is_short) {
        NAME(lift_any)(t, source, block, pitch, step, sums);
        return;
    }
    const Group *first = step->groups, *last = first + step->group_count - 1;
    const T *a = (const T *)source + first->taps[0].move * pitch;
    const T *b = (const T *)source + last->taps[last->tap_count - 1].move * pitch;
    const V wa = ALL(first->weight), wb = ALL(step->tap_count == 2 ? last->weight : 0), bias = ALL(step->bias);
    const int shift = step->shift;
#define ADD(change) do UPDATE_QUICKLY(t, block, PLUS(AT(t + i), change)) while (0)
#define BOTH(x, y) PLUS(TIMES(wa, x), TIMES(wb, y))
    if (sums == NARROW) {
        if (step->tap_count == 1) ADD(CHANGE(TIMES(wa, AT(a + i))));
        else if (first == last) ADD(CHANGE(TIMES(wa, PLUS(AT(a + i), AT(b + i)))));
        else ADD(CHANGE(BOTH(AT(a + i), AT(b + i))));
    }
#ifdef U
    if (sums == IN_HALVES) {
        const V mask = ALL(step->unit - 1);
        EACH_VECTOR(block, LANES) {
            const V x = AT(a + i), y = AT(b + i), high = BOTH(HALVED(x, shift), HALVED(y, shift));
            PUT(t, i, PLUS(PLUS(AT(t + i), high), CHANGE(BOTH(x & mask, y & mask))));
        }
    }
#endif
#if DOUBLED_BITS
    if (sums == DOUBLED) {
        const int64_t wide_bias = (int64_t)step->bias;
        if (step->tap_count == 1) ADD(NAME(doubled)(AT(a + i), AT(b + i), wa, wb, wide_bias, shift, 1));
        else ADD(NAME(doubled)(AT(a + i), AT(b + i), wa, wb, wide_bias, shift, 2));
    }
#endif
}

#undef CHANGE
