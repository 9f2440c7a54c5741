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
            FOUR(samples[k] = ALL(0))
            for (const Tap *tap = group->taps; tap < group->taps + group->tap_count; tap++) {
                const T *x = source + i + tap->move * pitch;
                if (tap->factor == 1) { FOUR(samples[k] = PLUS(samples[k], AT(x + k * LANES))) }
                else { FOUR(samples[k] = PLUS(samples[k], TIMES(ALL(tap->factor), AT(x + k * LANES)))) }
            }
#ifdef U
            EACH_FLOOR(group->added) { FOUR(totals[k] = PLUS(totals[k], HALVED(samples[k], floor->bits[sizeof(T) / 4]))) }
            EACH_FLOOR(group->taken) { FOUR(totals[k] = MINUS(totals[k], HALVED(samples[k], floor->bits[sizeof(T) / 4]))) }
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

#if DOUBLED_BITS == 32
/* One instruction multiplies pairs of 16 bits, and adds each pair in 32. */
static inline TARGET V NAME(doubled)(V a, V b, V wa, V wb, int64_t bias, int shift, int taps)
{
    const X86_VECTOR weights = X86(unpacklo_epi16)((X86_VECTOR)wa, (X86_VECTOR)wb);
    typedef int32_t Wide __attribute__((vector_size(VECTOR_BYTES)));
    const Wide low = (Wide)X86(madd_epi16)(X86(unpacklo_epi16)((X86_VECTOR)a, (X86_VECTOR)(taps == 2 ? b : a)), weights);
    const Wide high = (Wide)X86(madd_epi16)(X86(unpackhi_epi16)((X86_VECTOR)a, (X86_VECTOR)(taps == 2 ? b : a)), weights);
    return (V)X86(packs_epi32)((X86_VECTOR)((low + (int32_t)bias) >> shift), (X86_VECTOR)((high + (int32_t)bias) >> shift));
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
static TARGET void NAME(lift)(void *target, const void *source, const Block *block, index_t pitch, const Step *step, Sums sums)
{
    T *t = target;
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
        if (step->tap_count == 1) ADD(PLUS(TIMES(wa, HALVED(AT(a + i), shift)), CHANGE(TIMES(wa, AT(a + i) & mask))));
        else ADD(PLUS(BOTH(HALVED(AT(a + i), shift), HALVED(AT(b + i), shift)), CHANGE(BOTH(AT(a + i) & mask, AT(b + i) & mask))));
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
