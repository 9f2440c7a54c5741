/* The arithmetic, for each instruction set. X86(x) names an intrinsic for vectors of that set's size. */
#include "loops.h"

#ifdef HAS_X86_VECTORS
#include <immintrin.h>
#endif

#define PASTE(a, b) a##b

#define TARGET
#define VECTOR_BYTES 16
#define SET(x) PASTE(x, _plain)
#ifdef HAS_X86_VECTORS
#define X86(x) _mm_##x
#define X86_VECTOR __m128i
#endif
#include "each_type.h"

#ifdef HAS_X86_VECTORS
#define TARGET FOR_AVX2
#define VECTOR_BYTES 32
#define SET(x) PASTE(x, _avx2)
#define X86(x) _mm256_##x
#define X86_VECTOR __m256i
#include "each_type.h"

#define TARGET FOR_AVX512
#define VECTOR_BYTES 64
#define SET(x) PASTE(x, _avx512)
#define X86(x) _mm512_##x
#define X86_VECTOR __m512i
#include "each_type.h"

Instructions best_instructions(void)
{
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return AVX512;
    return __builtin_cpu_supports("avx2") ? AVX2 : PLAIN;
}
#else
#define all_avx2 all_plain
#define all_avx512 all_plain

Instructions best_instructions(void) { return PLAIN; }
#endif

const Lanes *lanes_for(Type type, Instructions instructions)
{
    return (instructions == AVX512 ? all_avx512 : instructions == AVX2 ? all_avx2 : all_plain)[type];
}
