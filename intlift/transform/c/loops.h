/* The loops for one type of arithmetic. `loops.c` includes this once for each, and for each instruction set.
 *
 * T is the type, and NAME(x) makes a name unique. For an integer, U is its unsigned twin, in which sums wrap
 * safely, and LIMIT is the greatest size of a value.
 */
#ifdef U
#define PLUS(a, b) ((T)((U)(a) + (U)(b)))
#define MINUS(a, b) ((T)((U)(a) - (U)(b)))
#define TIMES(a, b) ((T)((U)(a) * (U)(b)))
#define HALVED(a, bits) ((a) >> (bits))
#define NUMBER(x) ((T)(int64_t)(x))
#define EACH_SOURCE(X) EACH_INTEGER(X)
#define EACH_TARGET(X) EACH_INTEGER(X)
/* Not zero if converting `value` to `converted` changed it. */
#define CHANGED(value, converted, FROM, TO) \
    (sizeof(FROM) < sizeof(TO) && (IS_SIGNED(TO) || !IS_SIGNED(FROM)) ? 0 \
     : sizeof(FROM) > sizeof(TO) && IS_SIGNED(FROM) ? (U)((FROM)(converted) != (value)) \
     : (U)((FROM)(converted) != (value)) | (U)(((value) > 0) != ((converted) > 0)))
typedef U NAME(Flags);
#else
#define PLUS(a, b) ((a) + (b))
#define MINUS(a, b) ((a) - (b))
#define TIMES(a, b) ((a) * (b))
#define HALVED(a, bits) ((a) / (T)((int64_t)1 << (bits)))
#define NUMBER(x) ((T)(x))
#define EACH_SOURCE(X) EACH_INTEGER(X) EACH_FLOAT(X)
#define EACH_TARGET(X) EACH_FLOAT(X)
#define CHANGED(value, converted, FROM, TO) 0
typedef int NAME(Flags);
#endif

/* Each copy has a loop for neighbouring values, which the compiler vectorises, and one for any stride. */
#define EITHER_STRIDE(ARRAY, LOOP) \
    if (stride == (index_t)sizeof(ARRAY)) { const index_t gap = 1; LOOP } \
    else { const index_t gap = stride / (index_t)sizeof(ARRAY); LOOP }
#define COPY(to, from, FROM, TO) \
    { FROM value = (from); TO converted = (TO)value; to = converted; changed |= CHANGED(value, converted, FROM, TO); }

static TARGET int NAME(load)(void *to, const char *from, index_t count, index_t stride, Type type)
{
    T *restrict work = to;
    NAME(Flags) changed = 0;
#define CASE(code, ARRAY) case code: { \
        const ARRAY *restrict array = (const ARRAY *)from; \
        EITHER_STRIDE(ARRAY, for (index_t i = 0; i < count; i++) COPY(work[i], array[i * gap], ARRAY, T)) \
        return changed != 0; }
    switch (type) { EACH_SOURCE(CASE) default: return 1; }
#undef CASE
}

static TARGET int NAME(store)(char *to, const void *from, index_t count, index_t stride, Type type)
{
    const T *restrict work = from;
    NAME(Flags) changed = 0;
#define CASE(code, ARRAY) case code: { \
        ARRAY *restrict array = (ARRAY *)to; \
        EITHER_STRIDE(ARRAY, for (index_t i = 0; i < count; i++) COPY(array[i * gap], work[i], T, ARRAY)) \
        return changed != 0; }
    switch (type) { EACH_TARGET(CASE) default: return 1; }
#undef CASE
}

static TARGET int NAME(split)(void *first, void *second, const char *from, index_t pairs, index_t stride, Type type)
{
    T *restrict a = first, *restrict b = second;
    NAME(Flags) changed = 0;
#define CASE(code, ARRAY) case code: { \
        const ARRAY *restrict array = (const ARRAY *)from; \
        EITHER_STRIDE(ARRAY, for (index_t i = 0; i < pairs; i++) { \
            COPY(a[i], array[2 * i * gap], ARRAY, T) COPY(b[i], array[(2 * i + 1) * gap], ARRAY, T) }) \
        return changed != 0; }
    switch (type) { EACH_SOURCE(CASE) default: return 1; }
#undef CASE
}

static TARGET int NAME(join)(char *to, const void *first, const void *second, index_t pairs, index_t stride, Type type)
{
    const T *restrict a = first, *restrict b = second;
    NAME(Flags) changed = 0;
#define CASE(code, ARRAY) case code: { \
        ARRAY *restrict array = (ARRAY *)to; \
        EITHER_STRIDE(ARRAY, for (index_t i = 0; i < pairs; i++) { \
            COPY(array[2 * i * gap], a[i], T, ARRAY) COPY(array[(2 * i + 1) * gap], b[i], T, ARRAY) }) \
        return changed != 0; }
    switch (type) { EACH_TARGET(CASE) default: return 1; }
#undef CASE
}

#define EACH_VALUE(block, ...) \
    for (index_t row = 0; row < (block).rows; row++) \
        for (index_t i = row * (block).stride, end = i + (block).width; i < end; i++) { __VA_ARGS__; }

static TARGET double NAME(measure)(const void *values, Block block)
{
#ifdef U
    const T *v = values;
    U most = 0;
    if (block.width == block.stride) block = (Block){1, block.rows * block.width, 0};
    EACH_VALUE(block, const U size = (U)(v[i] ^ v[i] >> (8 * sizeof(T) - 1)); most = size > most ? size : most)
    return (double)most + 1;
#else
    (void)values, (void)block;
    return 0;
#endif
}

static TARGET void NAME(lift)(void *target, const void *source, Block block, const Step *step, int in_halves)
{
    T *restrict t = target;
    const Tap *taps = step->taps;
    const index_t count = step->tap_count;
    const T *restrict a = (const T *)source + taps[0].move * block.stride;
    const T *restrict b = (const T *)source + taps[count - 1].move * block.stride;
    const T wa = NUMBER(taps[0].weight), wb = NUMBER(taps[count - 1].weight);
    const index_t pitch = block.stride;
    if (block.width == block.stride) block = (Block){1, block.rows * block.width, 0};
#ifdef U
    if (step->floor_count) {
        enum { PIECE = 256 };
        for (index_t row = 0; row < block.rows; row++)
            for (index_t start = 0; start < block.width; start += PIECE) {
                const index_t first = row * block.stride + start;
                const index_t length = block.width - start < PIECE ? block.width - start : PIECE;
                T sums[PIECE] = {0}, samples[PIECE] = {0};
#define EACH for (index_t i = 0; i < length; i++)
                for (const Tap *tap = taps; tap < taps + count; tap++) {
                    const T *x = (const T *)source + tap->move * pitch + first, w = NUMBER(tap->weight);
                    EACH samples[i] = PLUS(samples[i], x[i]);
                    if (!tap->is_last) continue;
                    for (const Floor *floor = tap->floors; floor < tap->floors + tap->floor_count; floor++) {
                        const int bits = floor->bits < 8 * (int)sizeof(T) ? floor->bits : 8 * (int)sizeof(T) - 1;
                        if (floor->is_negative) EACH sums[i] = MINUS(sums[i], samples[i] >> bits);
                        else EACH sums[i] = PLUS(sums[i], samples[i] >> bits);
                    }
                    EACH sums[i] = PLUS(sums[i], TIMES(w, samples[i])), samples[i] = 0;
                }
                const T bias = NUMBER(step->bias);
                const int shift = step->shift;
                EACH t[first + i] = PLUS(t[first + i], PLUS(sums[i], bias) >> shift);
#undef EACH
            }
        return;
    }
    const T bias = NUMBER(step->bias), mask = (T)(((U)1 << step->shift) - 1);
    const int shift = step->shift;
#define CHANGE(sum) (PLUS(sum, bias) >> shift)
    /* A sum that would overflow is taken in halves: only the samples' low bits can carry a fraction. */
#define IN_HALVES(sum_of_high, sum_of_low) PLUS(sum_of_high, CHANGE(sum_of_low))
    if (in_halves && count == 1) {
        EACH_VALUE(block, t[i] = PLUS(t[i], IN_HALVES(TIMES(wa, a[i] >> shift), TIMES(wa, a[i] & mask))))
        return;
    }
    if (in_halves && count == 2) {
        EACH_VALUE(block, t[i] = PLUS(t[i], IN_HALVES(PLUS(TIMES(wa, a[i] >> shift), TIMES(wb, b[i] >> shift)),
                                                      PLUS(TIMES(wa, a[i] & mask), TIMES(wb, b[i] & mask)))))
        return;
    }
#else
    (void)in_halves;
#define CHANGE(sum) (sum)
#endif
    if (count == 1) {
        EACH_VALUE(block, t[i] = PLUS(t[i], CHANGE(TIMES(wa, a[i]))))
    } else if (count == 2 && wa == wb) {
        EACH_VALUE(block, t[i] = PLUS(t[i], CHANGE(TIMES(wa, PLUS(a[i], b[i])))))
    } else if (count == 2) {
        EACH_VALUE(block, t[i] = PLUS(t[i], CHANGE(PLUS(TIMES(wa, a[i]), TIMES(wb, b[i])))))
    } else {
        enum { PIECE = 256 };
        for (index_t row = 0; row < block.rows; row++)
            for (index_t start = 0; start < block.width; start += PIECE) {
                const index_t first = row * block.stride + start;
                const index_t length = block.width - start < PIECE ? block.width - start : PIECE;
                T sums[PIECE] = {0};
                for (index_t tap = 0; tap < count; tap++) {
                    const T *x = (const T *)source + taps[tap].move * pitch + first;
                    const T w = NUMBER(taps[tap].weight);
#ifdef U
                    if (in_halves) {
                        for (index_t i = 0; i < length; i++) {
                            t[first + i] = PLUS(t[first + i], TIMES(w, x[i] >> shift));
                            sums[i] = PLUS(sums[i], TIMES(w, x[i] & mask));
                        }
                        continue;
                    }
#endif
                    for (index_t i = 0; i < length; i++) sums[i] = PLUS(sums[i], TIMES(w, x[i]));
                }
                for (index_t i = 0; i < length; i++) t[first + i] = PLUS(t[first + i], CHANGE(sums[i]));
            }
    }
#undef CHANGE
#undef IN_HALVES
}

static TARGET void NAME(fill)(void *outside, const void *inside, index_t width, double weight, int is_first)
{
    T *to = outside;
    const T *from = inside, w = NUMBER(weight);
    if (weight == 0) for (index_t i = 0; i < width; i++) to[i] = 0;
    else if (is_first) for (index_t i = 0; i < width; i++) to[i] = TIMES(w, from[i]);
    else for (index_t i = 0; i < width; i++) to[i] = PLUS(to[i], TIMES(w, from[i]));
}

/* Integers are multiplied by a whole number, or halved. */
static TARGET void NAME(scale)(void *values, Block block, double factor)
{
    T *v = values;
    const T f = NUMBER(factor);
    if (block.width == block.stride) block = (Block){1, block.rows * block.width, 0};
    if (factor == 0.5) { EACH_VALUE(block, v[i] = HALVED(v[i], 1)) }
    else { EACH_VALUE(block, v[i] = TIMES(v[i], f)) }
}

static TARGET void NAME(add)(void *values, index_t count, double offset)
{
    T *v = values;
    const T change = NUMBER(offset);
    for (index_t i = 0; i < count; i++) v[i] = PLUS(v[i], change);
}

static TARGET void NAME(shift_down)(void *values, index_t count, int bits, int to_nearest)
{
    T *v = values;
#ifdef U
    const T half = to_nearest != 0;
    for (index_t i = 0; i < count; i++) v[i] = PLUS(v[i] >> bits, v[i] >> (bits - 1) & half);
#else
    (void)to_nearest;
    for (index_t i = 0; i < count; i++) v[i] = HALVED(v[i], bits);
#endif
}

/* To the nearest, with halves going away from zero. */
static TARGET void NAME(drop)(void *values, index_t count, int bits)
{
#ifdef U
    T *v = values;
    for (index_t i = 0; i < count; i++) {
        const T size = v[i] < 0 ? MINUS(0, v[i]) : v[i], rounded = PLUS(size >> bits, size >> (bits - 1) & 1);
        v[i] = v[i] < 0 ? MINUS(0, rounded) : rounded;
    }
#else
    (void)values, (void)count, (void)bits;
#endif
}

static TARGET void NAME(mean)(void *first, const void *second, index_t count)
{
    T *restrict a = first;
    const T *restrict b = second;
#ifdef U
    for (index_t i = 0; i < count; i++) a[i] = PLUS(a[i] & b[i], (a[i] ^ b[i]) >> 1);
#else
    for (index_t i = 0; i < count; i++) a[i] = (a[i] + b[i]) / 2;
#endif
}

static TARGET void NAME(colour)(void *red, void *green, void *blue, index_t count, Colour kind, int inverse)
{
    T *restrict p = red, *restrict q = green, *restrict s = blue;
#define EACH_PIXEL(...) for (index_t i = 0; i < count; i++) { const T x = p[i], y = q[i], z = s[i]; __VA_ARGS__; }
    if (kind == RCT && !inverse) {
        EACH_PIXEL(p[i] = HALVED(PLUS(PLUS(x, PLUS(y, y)), z), 2); q[i] = MINUS(z, y); s[i] = MINUS(x, y))
    } else if (kind == RCT) {
        EACH_PIXEL(const T g = MINUS(x, HALVED(PLUS(y, z), 2)); p[i] = PLUS(z, g); q[i] = g; s[i] = PLUS(y, g))
    } else if (!inverse) {
        EACH_PIXEL(const T orange = MINUS(x, z), middle = PLUS(z, HALVED(orange, 1)), lime = MINUS(y, middle);
                   p[i] = PLUS(middle, HALVED(lime, 1)); q[i] = orange; s[i] = lime)
    } else {
        EACH_PIXEL(const T middle = MINUS(x, HALVED(z, 1)), b = MINUS(middle, HALVED(y, 1));
                   p[i] = PLUS(b, y); q[i] = PLUS(z, middle); s[i] = b)
    }
#undef EACH_PIXEL
}

static const Loops NAME(loops) = {
    sizeof(T), LIMIT, NAME(load), NAME(store), NAME(split), NAME(join), NAME(measure), NAME(lift), NAME(fill),
    NAME(scale), NAME(add), NAME(shift_down), NAME(drop), NAME(mean), NAME(colour),
};

#undef PLUS
#undef MINUS
#undef TIMES
#undef HALVED
#undef NUMBER
#undef EACH_SOURCE
#undef EACH_TARGET
#undef CHANGED
#undef EITHER_STRIDE
#undef COPY
#undef EACH_VALUE
#undef T
#undef U
#undef LIMIT
#undef NAME
