/* The compiled kernel: one level of any transform, a tile at a time.
 *
 * A tile is copied into scratch memory, split into its even and odd samples along every transformed axis.
 * There a step is a plain loop, and an edge rule is a table of margins to fill. A tile holds more samples
 * than it owns, so that its false edges spoil nothing that is copied out. `plan.py` writes the plans.
 */
#ifndef INTLIFT_KERNEL_H
#define INTLIFT_KERNEL_H

#include <stddef.h>
#include <stdint.h>

/* MSVC knows the keyword only with /std:c11. */
#ifdef _MSC_VER
#define restrict __restrict
#endif

#define MOST_DIMS 32
typedef ptrdiff_t index_t;

typedef enum { I8, U8, I16, U16, I32, U32, I64, U64, F32, F64 } Type;
typedef enum { DONE, WORK_TOO_NARROW, OUTPUT_TOO_NARROW, NO_MEMORY, BAD_PLAN } Status;
typedef enum { NO_COLOUR, RCT, YCOCG } Colour;
/* Which copy of the samples an undecimated inverse gives. */
typedef enum { MEAN, FROM_LOW, FROM_HIGH } Branch;

/* `(samples >> bits)`, added or taken off. */
typedef struct {
    int is_negative, bits;
} Floor;

/* Samples of one weight are added first, up to the tap that `is_last`. Their sum also gives its `floors`. */
typedef struct {
    index_t move, floor_count;
    double weight;
    int is_last;
    Floor *floors;
} Tap;

/* `source[outside] (+)= weight * source[inside]`, then `>>= shift`. With `*_from_end`, an index counts from the band's end. */
typedef struct {
    int outside_from_end, inside_from_end, is_first, shift;
    index_t outside, inside;
    double weight;
} Fill;

/* `target[i] += (bias + sum of weight * source[i + move]) >> shift`. The gains are sums of sizes of weights. */
typedef struct {
    int target, shift;
    double bias, gain, floor_count, edge_gain, edge_sum;
    index_t tap_count, fill_count;
    Tap *taps;
    Fill *fills;
} Step;

/* An axis of the arrays. Tiles own `tile` samples of it, and hold `halo` more on each side. */
typedef struct {
    int axis, transformed, odd_start, periodic;
    index_t length, tile, halo, margin;
} Dim;

/* Each band is multiplied by its `scales` after a forward pass, and before an inverse one. */
typedef struct {
    int dim;
    double scales[2];
    index_t step_count;
    Step *steps;
} Pass;

/* `dims` are in the order of the scratch memory. `colour_dim` holds R, G and B. */
typedef struct {
    int dim_count, pass_count, inverse, undecimated, branch;
    int guard_bits, colour, colour_dim, level_shift, drop_bits, weight, low_is_final;
    double offset;
    Dim dims[MOST_DIMS];
    Pass passes[MOST_DIMS];
} Plan;

/* A caller's array, with its strides in the order of the plan's dims. */
typedef struct {
    char *data;
    Type type;
    index_t strides[MOST_DIMS];
} Array;

/* `rows` runs of `width` values in the scratch memory, which start `stride` values apart. */
typedef struct {
    index_t rows, width, stride;
} Block;

/* The loops, for one type of arithmetic and one instruction set. A copy returns whether a value did not fit. */
typedef struct {
    index_t size;
    /* The greatest size that a value may have. It is 0 for floats, which have no limit. */
    double limit;
    int (*load)(void *to, const char *from, index_t count, index_t stride, Type type);
    int (*store)(char *to, const void *from, index_t count, index_t stride, Type type);
    int (*split)(void *first, void *second, const char *from, index_t pairs, index_t stride, Type type);
    int (*join)(char *to, const void *first, const void *second, index_t pairs, index_t stride, Type type);
    double (*measure)(const void *values, Block block);
    void (*lift)(void *target, const void *source, Block block, const Step *step, int in_halves);
    void (*fill)(void *outside, const void *inside, index_t width, double weight, int is_first);
    void (*scale)(void *values, Block block, double factor);
    void (*add)(void *values, index_t count, double offset);
    void (*shift_down)(void *values, index_t count, int bits, int to_nearest);
    void (*drop)(void *values, index_t count, int bits);
    void (*mean)(void *first, const void *second, index_t count);
    void (*colour)(void *red, void *green, void *blue, index_t count, Colour kind, int inverse);
} Loops;

/* NULL if `work` is no type of arithmetic. */
const Loops *loops_for(Type work, int baseline);
const char *best_instructions(void);

/* NULL if the numbers are no plan. */
Plan *parse_plan(const double *numbers, index_t count);
void free_plan(Plan *plan);
index_t tile_count(const Plan *plan);
index_t band_length(const Plan *plan, const Dim *dim, index_t length, int parity);

/* Runs the tiles from `first` to before `stop`. The band that is low on every axis is in `low`. */
Status run_tiles(const Plan *plan, const Loops *loops, const Array *samples, const Array *bands, const Array *low,
                 index_t first, index_t stop);

#endif
