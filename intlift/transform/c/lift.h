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
#define EACH_ITEM(item, list) for (const index_t *item = (list).items; item < (list).items + (list).count; item++)

static TARGET void NAME(lift_any)(T *t, const T *source, const Block *block, index_t pitch, const Step *step)
{
    const V bias = ALL(step->bias);
    const int shift = step->shift;
    const Group *first = step->groups, *stop = first + step->group_count;
    EACH_VECTOR(block, 4 * LANES) {
        V totals[4], sums[4];
        FOUR(totals[k] = ALL(0))
        for (const Group *group = first; group < stop; group++) {
            const V weight = ALL(group->weight);
            const T *x = source + i + group->moves.items[0] * pitch;
            FOUR(sums[k] = AT(x + k * LANES))
            for (index_t tap = 1; tap < group->moves.count; tap++) {
                x = source + i + group->moves.items[tap] * pitch;
                FOUR(sums[k] = PLUS(sums[k], AT(x + k * LANES)))
            }
            FOUR(totals[k] = PLUS(totals[k], TIMES(weight, sums[k])))
#ifdef U
            EACH_ITEM(bits, group->added) {
                const int down = (int)least(*bits, TOP_BIT);
                FOUR(totals[k] = PLUS(totals[k], HALVED(sums[k], down)))
            }
            EACH_ITEM(bits, group->taken) {
                const int down = (int)least(*bits, TOP_BIT);
                FOUR(totals[k] = MINUS(totals[k], HALVED(sums[k], down)))
            }
#endif
        }
        FOUR(PUT(t, i + k * LANES, PLUS(AT(t + i + k * LANES), CHANGE(totals[k]))))
    }
}

#ifdef U
/* Only the samples' low bits can carry a fraction, so the sum of their high bits needs no shift. */
static TARGET void NAME(lift_any_in_halves)(T *t, const T *source, const Block *block, index_t pitch, const Step *step)
{
    const V bias = ALL(step->bias), mask = ALL(step->unit - 1);
    const int shift = step->shift;
    EACH_VECTOR(block, LANES) {
        V high = AT(t + i), low = ALL(0);
        for (const Group *group = step->groups; group < step->groups + step->group_count; group++) {
            const V weight = ALL(group->weight);
            EACH_ITEM(move, group->moves) {
                const V x = AT(source + i + *move * pitch);
                high = PLUS(high, TIMES(weight, HALVED(x, shift))), low = PLUS(low, TIMES(weight, x & mask));
            }
        }
        PUT(t, i, PLUS(high, CHANGE(low)));
    }
}
#endif

#ifdef CAN_DOUBLE
/* One instruction multiplies pairs of 16 bits, and adds each pair in 32. */
static inline TARGET V NAME(doubled_change)(V a, V b, X86_VECTOR weights, X86_VECTOR bias, __m128i shift)
{
    const X86_VECTOR low = X86(madd_epi16)(X86(unpacklo_epi16)((X86_VECTOR)a, (X86_VECTOR)b), weights);
    const X86_VECTOR high = X86(madd_epi16)(X86(unpackhi_epi16)((X86_VECTOR)a, (X86_VECTOR)b), weights);
    return (V)X86(packs_epi32)(X86(sra_epi32)(X86(add_epi32)(low, bias), shift),
                               X86(sra_epi32)(X86(add_epi32)(high, bias), shift));
}
#endif

/* Most steps have one or two taps and an exact sum. Their constants stay in registers. */
static TARGET void NAME(lift)(void *target, const void *source, const Block *block, index_t pitch, const Step *step, Sums sums)
{
    T *t = target;
    if (step->tap_count > 2 || step->floor_count) {
#ifdef U
        if (sums == IN_HALVES) NAME(lift_any_in_halves)(t, source, block, pitch, step);
#endif
        if (sums == NARROW) NAME(lift_any)(t, source, block, pitch, step);
        return;
    }
    const Group *first = step->groups, *last = first + step->group_count - 1;
    const T *a = (const T *)source + first->moves.items[0] * pitch;
    const T *b = (const T *)source + last->moves.items[last->moves.count - 1] * pitch;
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
#ifdef CAN_DOUBLE
    if (sums == DOUBLED) {
        const X86_VECTOR weights = X86(unpacklo_epi16)((X86_VECTOR)wa, (X86_VECTOR)wb);
        const X86_VECTOR wide_bias = X86(set1_epi32)((int)step->bias);
        ADD(NAME(doubled_change)(AT(a + i), AT(b + i), weights, wide_bias, _mm_cvtsi32_si128(shift)));
    }
#endif
}

#undef CHANGE
