/* A plan from its numbers. Each is checked here, so that no plan can make the kernel leave its memory. */
#include "kernel.h"

#include <math.h>
#include <stdlib.h>

#define LONGEST 1e15
#define MOST_ITEMS 1e6
#define LARGEST_SCRATCH 1e12

typedef struct {
    const double *next, *end;
    int failed;
} Reader;

static double real(Reader *reader, double least, double most)
{
    if (reader->next < reader->end && *reader->next >= least && *reader->next <= most) return *reader->next++;
    reader->failed = 1;
    return least;
}

static index_t whole(Reader *reader, double least, double most) { return (index_t)real(reader, least, most); }
static int small(Reader *reader, int most) { return (int)real(reader, 0, most); }
static double weight(Reader *reader) { return real(reader, -9e15, 9e15); }

static void *items(Reader *reader, index_t *count, double least, size_t size)
{
    *count = whole(reader, least, MOST_ITEMS);
    void *array = calloc((size_t)*count + 1, size);
    if (!array) reader->failed = 1, *count = 0;
    return array;
}

static void read_step(Reader *reader, Step *step, double margin)
{
    step->target = small(reader, 1);
    step->shift = small(reader, 32);
    step->bias = real(reader, 0, 4294967296.0);
    step->taps = items(reader, &step->tap_count, 1, sizeof(Tap));
    for (index_t n = 0; n < step->tap_count; n++) {
        Tap *tap = &step->taps[n];
        tap->move = whole(reader, -margin, margin);
        tap->weight = weight(reader);
        tap->is_last = small(reader, 1);
        tap->floors = items(reader, &tap->floor_count, 0, sizeof(Floor));
        step->gain += fabs(tap->weight);
        step->floor_count += (double)tap->floor_count;
        for (Floor *floor = tap->floors; floor < tap->floors + tap->floor_count; floor++) {
            floor->is_negative = small(reader, 1);
            floor->bits = small(reader, 63);
            step->gain += ldexp(1, -floor->bits);
        }
    }
    step->fills = items(reader, &step->fill_count, 0, sizeof(Fill));
    step->edge_gain = step->edge_sum = 1;
    double gain = 0;
    for (index_t n = 0; n < step->fill_count; n++) {
        Fill *fill = &step->fills[n];
        fill->is_first = small(reader, 1);
        fill->outside_from_end = small(reader, 1);
        fill->outside = fill->outside_from_end ? whole(reader, 0, margin) : whole(reader, -margin, -1);
        fill->inside_from_end = small(reader, 1);
        fill->inside = fill->inside_from_end ? whole(reader, -LONGEST, -1) : whole(reader, 0, LONGEST);
        fill->weight = weight(reader);
        fill->shift = small(reader, 30);
        gain = (fill->is_first ? 0 : gain) + fabs(fill->weight);
        step->edge_sum = fmax(step->edge_sum, gain);
        if (fill->shift || n + 1 == step->fill_count || reader->next >= reader->end || *reader->next)
            step->edge_gain = fmax(step->edge_gain, ceil(ldexp(gain, -fill->shift)));
    }
}

static void read_dim(Reader *reader, Dim *dim, int dim_count)
{
    dim->axis = small(reader, dim_count - 1);
    dim->transformed = small(reader, 1);
    dim->odd_start = small(reader, dim->transformed);
    dim->periodic = small(reader, dim->transformed);
    dim->length = whole(reader, 1, LONGEST);
    dim->tile = whole(reader, 1, (double)dim->length);
    dim->halo = whole(reader, 0, dim->transformed * MOST_ITEMS);
    dim->margin = whole(reader, 0, dim->transformed * MOST_ITEMS);
    /* Tiles start on the parity that the line does, and a periodic one's two ends must not meet. */
    if (dim->transformed && dim->tile < dim->length)
        reader->failed |= dim->tile % 2 || dim->halo % 2 || dim->length < dim->tile + 4 * dim->halo + 2;
}

static int is_consistent(const Plan *plan)
{
    uint64_t axes = 0, passes = 0;
    int transformed = 0;
    double scratch = 1, tiles = 1;
    for (int d = 0; d < plan->dim_count; d++) {
        const Dim *dim = &plan->dims[d];
        axes |= (uint64_t)1 << dim->axis;
        transformed += dim->transformed;
        scratch *= dim->transformed ? 2.0 * (dim->tile + 4 * dim->halo + 2 * dim->margin + 24) : dim->tile;
        tiles *= ceil((double)dim->length / dim->tile);
    }
    for (int p = 0; p < plan->pass_count; p++) {
        if (!plan->dims[plan->passes[p].dim].transformed || passes >> plan->passes[p].dim & 1) return 0;
        passes |= (uint64_t)1 << plan->passes[p].dim;
    }
    const Dim *colours = &plan->dims[plan->colour_dim];
    if (plan->colour && (colours->transformed || colours->tile != 3 || colours->length != 3)) return 0;
    if (plan->colour && (plan->colour_dim == plan->dim_count - 1 || plan->undecimated)) return 0;
    if (plan->undecimated && transformed != 1) return 0;
    return axes + 1 == (uint64_t)1 << plan->dim_count && transformed == plan->pass_count
        && scratch < fmin(LARGEST_SCRATCH, PTRDIFF_MAX / 8.0) && tiles < fmin(LONGEST, (double)PTRDIFF_MAX);
}

Plan *parse_plan(const double *numbers, index_t count)
{
    Reader reader = {numbers, numbers + count, 0};
    Plan *plan = calloc(1, sizeof(Plan));
    if (!plan) return NULL;
    plan->dim_count = (int)whole(&reader, 1, MOST_DIMS);
    plan->inverse = small(&reader, 1);
    plan->undecimated = small(&reader, 1);
    plan->branch = small(&reader, FROM_HIGH);
    plan->offset = weight(&reader);
    plan->guard_bits = small(&reader, 32);
    plan->colour = small(&reader, YCOCG);
    plan->colour_dim = small(&reader, plan->dim_count - 1);
    plan->level_shift = small(&reader, 32);
    plan->drop_bits = small(&reader, 32);
    plan->weight = small(&reader, 32);
    plan->low_is_final = small(&reader, 1);
    for (int d = 0; d < plan->dim_count; d++) read_dim(&reader, &plan->dims[d], plan->dim_count);
    plan->pass_count = small(&reader, plan->dim_count);
    for (int p = 0; p < plan->pass_count; p++) {
        Pass *pass = &plan->passes[p];
        pass->dim = small(&reader, plan->dim_count - 1);
        pass->scales[0] = weight(&reader);
        pass->scales[1] = weight(&reader);
        pass->steps = items(&reader, &pass->step_count, 0, sizeof(Step));
        for (index_t n = 0; n < pass->step_count && !reader.failed; n++)
            read_step(&reader, &pass->steps[n], (double)plan->dims[pass->dim].margin);
    }
    if (!reader.failed && reader.next == reader.end && is_consistent(plan)) return plan;
    free_plan(plan);
    return NULL;
}

void free_plan(Plan *plan)
{
    for (int p = 0; p < plan->pass_count; p++) {
        for (index_t n = 0; n < plan->passes[p].step_count; n++) {
            for (index_t tap = 0; tap < plan->passes[p].steps[n].tap_count; tap++)
                free(plan->passes[p].steps[n].taps[tap].floors);
            free(plan->passes[p].steps[n].taps);
            free(plan->passes[p].steps[n].fills);
        }
        free(plan->passes[p].steps);
    }
    free(plan);
}

index_t tile_count(const Plan *plan)
{
    index_t count = 1;
    for (int d = 0; d < plan->dim_count; d++) count *= (plan->dims[d].length - 1) / plan->dims[d].tile + 1;
    return count;
}

/* How many of the first `length` samples of an axis go to one band. */
index_t band_length(const Plan *plan, const Dim *dim, index_t length, int parity)
{
    if (!dim->transformed || plan->undecimated) return length;
    return (length + (parity == dim->odd_start)) / 2;
}
