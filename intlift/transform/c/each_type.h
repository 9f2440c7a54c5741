/* The arithmetic in every type of lane, for the instruction set that `lanes.c` has named. */
#define T int16_t
#define U uint16_t
#define WIDE int32_t
#define WIDE_U uint32_t
#define TYPE I16
#define LIMIT 32767.0
#define NAME(x) SET(x##_i16)
#ifdef X86
#define X86_MAX X86(max_epi16)
#define DOUBLED_BITS 32
#endif
#include "arithmetic.h"

#define T int32_t
#define U uint32_t
#define WIDE int64_t
#define WIDE_U uint64_t
#define TYPE I32
#define LIMIT 2147483647.0
#define NAME(x) SET(x##_i32)
#if VECTOR_BYTES > 16
#define X86_MAX X86(max_epi32)
#define DOUBLED_BITS 64
#endif
#include "arithmetic.h"

/* Bounds are kept as doubles, so this limit leaves room for their rounding. */
#define T int64_t
#define U uint64_t
#define TYPE I64
#define LIMIT 9.2e18
#define NAME(x) SET(x##_i64)
#include "arithmetic.h"

#define T float
#define TYPE F32
#define LIMIT 0
#define NAME(x) SET(x##_f32)
#include "arithmetic.h"

#define T double
#define TYPE F64
#define LIMIT 0
#define NAME(x) SET(x##_f64)
#include "arithmetic.h"

static const Lanes *const SET(all)[F64 + 1] = {
    [I16] = &SET(lanes_i16), [I32] = &SET(lanes_i32), [I64] = &SET(lanes_i64),
    [F32] = &SET(lanes_f32), [F64] = &SET(lanes_f64),
};

#undef TARGET
#undef VECTOR_BYTES
#undef SET
#undef X86
#undef X86_VECTOR
