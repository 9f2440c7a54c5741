/* The copies, for the instruction set that `copies.c` has named.
 *
 * Values of 64 bits wait for memory, not for instructions. With SHORTER, their loops are those of that other set,
 * which saves time in compiling.
 */
#define PAIR(from, size) ((int)(from) * 16 + (int)(size))

#define FROM_BYTES(code, FROM, TO) \
    case PAIR(code, sizeof(TO)): \
        EACH_ITEM(FROM, TO, to[i] = from[i]) \
        return 255;

#define CHECKED(code, FROM, UNSIGNED, TO) \
    case PAIR(code, sizeof(TO)): { \
        const UNSIGNED fold = is_signed(from_type) && is_signed(to_type) ? (UNSIGNED)-1 : 0; \
        UNSIGNED seen = 0; \
        EACH_ITEM(FROM, TO, const FROM value = from[i]; to[i] = (TO)value; \
                  seen |= (UNSIGNED)value ^ ((FROM)-1 < 1 ? (UNSIGNED)(value >> (8 * sizeof(FROM) - 1)) & fold : 0)) \
        return bound_if_fitting(seen, from_type, to_type); \
    }

#define TO_32_BITS_OR_LESS(code, FROM, UNSIGNED) \
    CHECKED(code, FROM, UNSIGNED, int8_t) CHECKED(code, FROM, UNSIGNED, int16_t) CHECKED(code, FROM, UNSIGNED, int32_t)

#define TO_DOUBLE(code, FROM) \
    case code: \
        EACH_ITEM(FROM, double, to[i] = (double)from[i]) \
        return 0;

static TARGET double SET(convert)(const Copy *copy, Type from_type, Type to_type)
{
#ifdef SHORTER
    if (size_of(from_type) == 8 || size_of(to_type) == 8) return SHORTER.convert(copy, from_type, to_type);
#endif
    if (from_type >= F32) {
        for (index_t row = 0; row < copy->rows; row++)
            memcpy(copy->to + row * copy->to_pitch, copy->from + row * copy->from_pitch,
                (size_t)(copy->count * size_of(to_type)));
        return 0;
    }
#ifndef SHORTER
    if (to_type == F64) {
        switch ((int)from_type) {
            TO_DOUBLE(I8, int8_t) TO_DOUBLE(U8, uint8_t) TO_DOUBLE(I16, int16_t) TO_DOUBLE(U16, uint16_t)
            TO_DOUBLE(I32, int32_t) TO_DOUBLE(U32, uint32_t) TO_DOUBLE(I64, int64_t) TO_DOUBLE(U64, uint64_t)
        }
    }
#endif
    /* Only a wider type tells an unsigned value from its signed twin. */
    const Type loop = size_of(from_type) < size_of(to_type) ? from_type : (Type)(from_type / 2 * 2);
    switch (PAIR(loop, size_of(to_type))) {
        FROM_BYTES(I8, int8_t, int16_t) FROM_BYTES(I8, int8_t, int32_t)
        FROM_BYTES(U8, uint8_t, int16_t) FROM_BYTES(U8, uint8_t, int32_t) CHECKED(U16, uint16_t, uint16_t, int32_t)
        TO_32_BITS_OR_LESS(I16, int16_t, uint16_t) TO_32_BITS_OR_LESS(I32, int32_t, uint32_t)
#ifndef SHORTER
        FROM_BYTES(I8, int8_t, int64_t) FROM_BYTES(U8, uint8_t, int64_t)
        CHECKED(I16, int16_t, uint16_t, int64_t) CHECKED(U16, uint16_t, uint16_t, int64_t)
        CHECKED(I32, int32_t, uint32_t, int64_t) CHECKED(U32, uint32_t, uint32_t, int64_t)
        TO_32_BITS_OR_LESS(I64, int64_t, uint64_t) CHECKED(I64, int64_t, uint64_t, int64_t)
#endif
    }
    return -1;
}

/* MOVE(way, ways) copies one value of item `i`. */
#define WAYS(T) \
    if (size == sizeof(T)) { \
        const index_t apart = gap / (index_t)sizeof(T); \
        if (ways == 2) EACH_ITEM(T, T, MOVE(0, 2); MOVE(1, 2)) \
        else if (ways == 3) EACH_ITEM(T, T, MOVE(0, 3); MOVE(1, 3); MOVE(2, 3)) \
        else EACH_ITEM(T, T, MOVE(0, 4); MOVE(1, 4); MOVE(2, 4); MOVE(3, 4)) \
    }

#ifdef SHORTER
#define WAYS_OF_64_BITS(loop) if (size == 8) SHORTER.loop(copy, size, ways, gap);
#else
#define WAYS_OF_64_BITS(loop) WAYS(uint64_t)
#endif

static TARGET void SET(separate)(const Copy *copy, index_t size, index_t ways, index_t gap)
{
#define MOVE(way, ways) to[way * apart + i] = from[ways * i + way]
    WAYS(uint16_t) WAYS(uint32_t) WAYS_OF_64_BITS(separate)
#undef MOVE
}

static TARGET void SET(interleave)(const Copy *copy, index_t size, index_t ways, index_t gap)
{
#define MOVE(way, ways) to[ways * i + way] = from[way * apart + i]
    WAYS(uint16_t) WAYS(uint32_t) WAYS_OF_64_BITS(interleave)
#undef MOVE
}

static const Copies SET(copies) = {SET(convert), SET(separate), SET(interleave)};

#undef TARGET
#undef SET
#undef WAYS_OF_64_BITS
