/* One level of the integer transform of an image, a row at a time, in 32 bits.
 *
 * It is optional: kernel.py decides when to call it, and NumPy gives the same result without it.
 * A row is held as its even samples and then its odd ones, each half between two margins.
 */
#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && defined(__GNUC__)
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

enum { MOST_TAPS = 8 };
enum { REFLECT, CLAMP, ZERO };
typedef Py_ssize_t Index;
typedef struct {
    int32_t target, sign, bias, shift, count, offsets[MOST_TAPS], weights[MOST_TAPS];
} Step;

typedef struct {
    Py_buffer image, bands[4];
    const Step *steps;
    Index step_count, width, height, reach, half, ring;
    int signs[2], shift, mode, rows_first, inverse;
    /* No sum can overflow while every value is from -limit to limit - 1. `seen` is the OR of all values
     * plus `limit`, so one test at the end covers them all. `lost` is set if a result does not fit. */
    uint32_t limit, seen, lost;
    int32_t *rows;
} Level;

/* The position that stands in for n, or -1 for zero. */
static Index stand_in(int mode, Index n, Index length)
{
    while (n < 0 || n >= length) {
        if (mode == ZERO) return -1;
        if (mode == CLAMP) n += n < 0 ? 2 : -2;
        else n = n < 0 ? -n : 2 * (length - 1) - n;
    }
    return n;
}

/* Sums are unsigned, since a signed overflow would be undefined even where it is caught afterwards. */
#define LIFT(sum) \
    for (Index i = 0; i < count; i++) { \
        uint32_t term = (uint32_t)((int32_t)((sum) + bias) >> shift); \
        uint32_t result = subtract ? (uint32_t)target[i] - term : (uint32_t)target[i] + term; \
        target[i] = (int32_t)result; \
        seen |= result + limit; \
    }

VECTORISED static uint32_t lift(const Step *step, int32_t *restrict target, const int32_t **sources, Index count, uint32_t limit)
{
    const uint32_t *restrict a = (const uint32_t *)sources[0], *restrict b = (const uint32_t *)sources[step->count > 1];
    const uint32_t u = step->weights[0], v = step->weights[1], bias = step->bias;
    const int shift = step->shift, subtract = step->sign < 0;
    uint32_t seen = 0;
    if (step->count == 1) LIFT(u * a[i])
    else if (step->count == 2 && u == 1 && v == 1) LIFT(a[i] + b[i])
    else if (step->count == 2 && u == v) LIFT(u * (a[i] + b[i]))
    else if (step->count == 2) LIFT(u * a[i] + v * b[i])
    else {
        uint32_t sums[256];
        for (Index start = 0, total = count; start < total; start += 256, target += 256) {
            count = total - start < 256 ? total - start : 256;
            memset(sums, 0, sizeof sums);
            for (int tap = 0; tap < step->count; tap++)
                for (Index i = 0; i < count; i++) sums[i] += (uint32_t)step->weights[tap] * (uint32_t)sources[tap][start + i];
            LIFT(sums[i])
        }
    }
    return seen;
}

VECTORISED static void negate(int32_t *values, Index count)
{
    for (Index i = 0; i < count; i++) values[i] = (int32_t)(0u - (uint32_t)values[i]);
}

/* Row -1 is all zeros. */
static int32_t *half_of(const Level *level, Index row, int parity)
{
    return level->rows + (2 * (row < 0 ? level->ring : row % level->ring) + parity) * level->half + level->reach;
}

static Index count_of(const Level *level, int parity) { return (level->width + 1 - parity) / 2; }

static void along_row(Level *level, Index row)
{
    for (int parity = 0; level->inverse && parity < 2; parity++)
        if (level->signs[parity] < 0) negate(half_of(level, row, parity), count_of(level, parity));
    for (const Step *step = level->steps; step < level->steps + level->step_count; step++) {
        int parity = 1 - step->target;
        int32_t *source = half_of(level, row, parity);
        const int32_t *sources[MOST_TAPS];
        for (Index margin = 0; margin < 2 * level->reach; margin++) {
            Index i = margin % 2 ? -1 - margin / 2 : count_of(level, parity) + margin / 2;
            Index n = stand_in(level->mode, 2 * i + parity, level->width);
            source[i] = n < 0 ? 0 : source[n / 2];
        }
        for (int tap = 0; tap < step->count; tap++) sources[tap] = source + (step->offsets[tap] + 2 * step->target - 1) / 2;
        level->seen |= lift(step, half_of(level, row, step->target), sources, count_of(level, step->target), level->limit);
    }
    for (int parity = 0; !level->inverse && parity < 2; parity++)
        if (level->signs[parity] < 0) negate(half_of(level, row, parity), count_of(level, parity));
}

static void down_columns(Level *level, const Step *step, Index row)
{
    for (int parity = 0; parity < 2; parity++) {
        const int32_t *sources[MOST_TAPS];
        for (int tap = 0; tap < step->count; tap++)
            sources[tap] = half_of(level, stand_in(level->mode, row + step->offsets[tap], level->height), parity);
        level->seen |= lift(step, half_of(level, row, parity), sources, count_of(level, parity), level->limit);
    }
}

static void sign_row(Level *level, Index row)
{
    for (int parity = 0; level->signs[row % 2] < 0 && parity < 2; parity++)
        negate(half_of(level, row, parity), count_of(level, parity));
}

#define FOR_TYPE(buffer, action) \
    switch ((buffer)->format[0]) { \
    case 'B': action(uint8_t) break; \
    case 'b': action(int8_t) break; \
    case 'H': action(uint16_t) break; \
    case 'h': action(int16_t) break; \
    default: action(int32_t) \
    }
#define LINE(type, buffer, row) type *restrict line = (type *)((char *)(buffer)->buf + (row) * (buffer)->strides[0]);

VECTORISED static void load(Level *level, Index row)
{
    const uint32_t limit = level->limit, room = limit >> (level->inverse ? 0 : level->shift), shift = level->shift;
    uint32_t seen = 0;
#define TAKE(place, value) { uint32_t taken = (uint32_t)(value); seen |= taken + room; place = (int32_t)(taken << up); }
#define SPLIT(type) { \
        LINE(const type, &level->image, row) \
        for (Index i = 0; i < pairs; i++) { TAKE(even[i], line[2 * i]) TAKE(odd[i], line[2 * i + 1]) } \
        if (level->width % 2) TAKE(even[pairs], line[2 * pairs]) }
#define COPY_IN(type) { LINE(const type, band, row / 2) for (Index i = 0; i < count; i++) TAKE(half[i], line[i]) }
    if (!level->inverse) {
        int32_t *restrict even = half_of(level, row, 0), *restrict odd = half_of(level, row, 1);
        const Index pairs = level->width / 2;
        const uint32_t up = shift;
        FOR_TYPE(&level->image, SPLIT)
    }
    for (int parity = 0; level->inverse && parity < 2; parity++) {
        const Py_buffer *band = &level->bands[row % 2 * 2 + parity];
        int32_t *restrict half = half_of(level, row, parity);
        const Index count = count_of(level, parity);
        const uint32_t up = 0;
        FOR_TYPE(band, COPY_IN)
    }
    level->lost |= seen >= 2 * room;
}

VECTORISED static void store(Level *level, Index row)
{
    const int shift = level->shift;
    const uint32_t rounding = (1u << shift) >> 1;
    int32_t lost = 0;
#define GIVE(type, place, value) { int32_t given = (value); place = (type)given; lost |= given ^ (type)given; }
#define UNSHIFT(value) ((int32_t)((uint32_t)(value) + rounding) >> shift)
#define JOIN(type) { \
        LINE(type, &level->image, row) \
        for (Index i = 0; i < pairs; i++) { GIVE(type, line[2 * i], UNSHIFT(even[i])) GIVE(type, line[2 * i + 1], UNSHIFT(odd[i])) } \
        if (level->width % 2) GIVE(type, line[2 * pairs], UNSHIFT(even[pairs])) }
#define COPY_OUT(type) { LINE(type, band, row / 2) for (Index i = 0; i < count; i++) GIVE(type, line[i], half[i]) }
    if (level->inverse) {
        const int32_t *restrict even = half_of(level, row, 0), *restrict odd = half_of(level, row, 1);
        const Index pairs = level->width / 2;
        FOR_TYPE(&level->image, JOIN)
    }
    for (int parity = 0; !level->inverse && parity < 2; parity++) {
        const Py_buffer *band = &level->bands[row % 2 * 2 + parity];
        const int32_t *restrict half = half_of(level, row, parity);
        const Index count = count_of(level, parity);
        FOR_TYPE(band, COPY_OUT)
    }
    level->lost |= lost != 0;
}

/* Each step runs `reach` rows behind the one before, so what it reads is done and not yet changed again. */
static void run(Level *level)
{
    const Index delay = (level->step_count + 1) * level->reach;
    for (Index newest = 0; newest < level->height + delay && !level->lost; newest++) {
        Index row = newest;
        if (row < level->height) {
            load(level, row);
            if (level->rows_first) along_row(level, row);
            if (level->inverse) sign_row(level, row);
        }
        for (const Step *step = level->steps; step < level->steps + level->step_count; step++) {
            row -= level->reach;
            if (row >= 0 && row < level->height && row % 2 == step->target) down_columns(level, step, row);
        }
        row = newest - delay;
        if (row >= 0) {
            if (!level->inverse) sign_row(level, row);
            if (!level->rows_first) along_row(level, row);
            store(level, row);
        }
    }
}

static PyObject *transform_level(PyObject *module, PyObject *arguments)
{
    Level level = {0};
    PyObject *arrays[5], *result = NULL;
    Py_buffer steps;
    int held = 0;
    (void)module;
    if (!PyArg_ParseTuple(arguments, "O(OOOO)y*nI(ii)iipp", &arrays[4], &arrays[0], &arrays[1], &arrays[2], &arrays[3],
                          &steps, &level.reach, &level.limit, &level.signs[0], &level.signs[1], &level.shift,
                          &level.mode, &level.rows_first, &level.inverse))
        return NULL;
    for (; held < 5; held++) {
        int flags = (held == 4) == level.inverse ? PyBUF_RECORDS : PyBUF_RECORDS_RO;
        if (PyObject_GetBuffer(arrays[held], held == 4 ? &level.image : &level.bands[held], flags)) goto done;
    }
    level.steps = steps.buf;
    level.step_count = steps.len / (Index)sizeof(Step);
    level.height = level.image.shape[0];
    level.width = level.image.shape[1];
    level.half = (level.width + 1) / 2 + 2 * level.reach;
    level.ring = (level.step_count + 1) * level.reach + 1;
    if (level.ring > level.height) level.ring = level.height;
    level.rows = calloc(2 * (level.ring + 1) * level.half, sizeof(int32_t));
    if (!level.rows) {
        PyErr_NoMemory();
        goto done;
    }
    Py_BEGIN_ALLOW_THREADS
    run(&level);
    Py_END_ALLOW_THREADS
    free(level.rows);
    result = PyBool_FromLong(!level.lost && level.seen < 2 * level.limit);
done:
    while (held--) PyBuffer_Release(held == 4 ? &level.image : &level.bands[held]);
    PyBuffer_Release(&steps);
    return result;
}

static PyMethodDef methods[] = {{"transform_level", transform_level, METH_VARARGS, NULL}, {NULL, NULL, 0, NULL}};
static struct PyModuleDef definition = {.m_base = PyModuleDef_HEAD_INIT, .m_name = "_kernel", .m_methods = methods};

PyMODINIT_FUNC PyInit__kernel(void) { return PyModuleDef_Init(&definition); }
