/* The compiled kernel: the levels of any transform, a tile at a time.
 *
 * A tile is copied into scratch memory, split into its even and odd samples along every transformed axis.
 * There a step is a plain loop, and an edge rule is a table of margins to fill. A tile holds more samples
 * than it owns, so that its false edges spoil nothing that is copied out. `plan.py` writes a plan for each level.
 */
#ifndef INTLIFT_KERNEL_H
#define INTLIFT_KERNEL_H

#include <stddef.h>
#include <stdint.h>

#define MOST_AXES 32
#define MOST_DIMS (MOST_AXES + 1)
#define MOST_LEVELS 64
#define MOST_TERMS 4
typedef ptrdiff_t index_t;

typedef enum { I8, U8, I16, U16, I32, U32, I64, U64, F32, F64 } Type;
/* A level's output is its low band, or in an inverse its samples. */
typedef enum { DONE, OUTPUT_TOO_NARROW, BANDS_TOO_NARROW, LANES_TOO_NARROW, NO_MEMORY, BAD_PLAN } Status;
typedef enum { PLAIN, AVX2, AVX512 } Instructions;
typedef enum { NO_COLOUR, RCT, YCOCG } Colour;
/* Which copy of the samples an undecimated inverse gives. */
typedef enum { MEAN, FROM_LOW, FROM_HIGH } Branch;

static inline index_t size_of(Type type) { return type == F32 ? 4 : type == F64 ? 8 : (index_t)1 << type / 2; }
static inline index_t least(index_t a, index_t b) { return a < b ? a : b; }
static inline index_t most(index_t a, index_t b) { return a > b ? a : b; }
static inline double larger(double a, double b) { return a > b ? a : b; }

/* A shift right, for lanes of 16, 32 and 64 bits. In each it stops where only the sign is left. */
typedef struct {
    unsigned bits[3];
} Floor;

typedef struct {
    Floor *first, *stop;
} Floors;

typedef struct {
    index_t move, factor;
} Tap;

/* The taps' samples times their factors have the sum s. It gives `weight * s`, plus or less s shifted by each floor. */
typedef struct {
    double weight;
    index_t tap_count;
    Tap *taps;
    Floors added, taken;
} Group;

/* A place in a band, counted from its start or from its end. */
typedef struct {
    int from_end;
    index_t index;
} Position;

/* `source[outside] = (the sum of weights[k] * source[inside[k]]) >> shift` */
typedef struct {
    Position outside, inside[MOST_TERMS];
    double weights[MOST_TERMS];
    int term_count, shift;
} Fill;

/* `target[i] += (bias + the groups of source[i + move]) >> shift`. `unit` is 2 to the power of `shift`.
 *
 * It `is_short` with one or two taps, and no factors or floors.
 * The gains are sums of the sizes of the samples' weights: in all, in the products alone, and in the floors alone.
 * `group_gain` is the largest in a group's sum, and `edge_gain` in a fill. `edge_fraction` bounds the sums of the
 * bits that fills shift out.
 */
typedef struct {
    int target, shift, is_short;
    double bias, unit, gain, whole_gain, floor_gain, group_gain, edge_gain, edge_fraction;
    index_t group_count, fill_count, tap_count, floor_count;
    Group *groups;
    Fill *fills;
} Step;

/* An axis of the arrays. Tiles own at most `tile` samples of it, and hold `halo` more on each side. */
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

/* `dims` are in the order of the scratch memory. The first has one sample and no axis, so there are always rows.
 *
 * `channel_dim` is a short last axis that a tile has all of, such as R, G and B. It is 0 where there is none.
 */
typedef struct {
    int dim_count, pass_count, inverse, undecimated, branch;
    int guard_bits, colour, channel_dim, level_shift, drop_bits, weight, low_is_final;
    double offset;
    Dim dims[MOST_DIMS];
    Pass passes[MOST_DIMS];
} Plan;

/* The value at some coordinates lies at `data + origin + the sum of each times its axis's stride`. */
typedef struct {
    char *data;
    Type type;
    index_t origin, strides[MOST_DIMS];
} Array;

typedef struct {
    index_t begin, end;
} Range;

/* NULL if the numbers are no plan. */
Plan *parse_plan(const double *numbers, index_t count);
void free_plan(Plan *plan);

static inline int is_split(const Plan *plan, const Dim *dim) { return dim->transformed && !plan->undecimated; }

/* How many of the first `length` samples of an axis go to one band. */
static inline index_t band_length(const Plan *plan, const Dim *dim, index_t length, int parity)
{
    return is_split(plan, dim) ? (length + (parity == dim->odd_start)) / 2 : length;
}

/* Levels that run together, from the finest. The band that is low on every axis of the deepest is in `low`.
 *
 * They move along the axis `sweep`. `share` is this thread's part of each axis, in the level that runs last.
 */
typedef struct {
    int level_count, sweep;
    const Plan *plans[MOST_LEVELS];
    Array samples, bands, low;
    Range share[MOST_DIMS];
    Instructions instructions;
} Chain;

Status run_chain(const Chain *chain);
Instructions best_instructions(void);

#endif
