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

static double real(Reader *reader, double lowest, double highest)
{
    if (reader->next < reader->end && *reader->next >= lowest && *reader->next <= highest) return *reader->next++;
    reader->failed = 1;
    return lowest;
}

static index_t whole(Reader *reader, double lowest, double highest) { return (index_t)real(reader, lowest, highest); }
static int small(Reader *reader, int highest) { return (int)real(reader, 0, highest); }
static double weight(Reader *reader) { return real(reader, -9e15, 9e15); }

static void *items(Reader *reader, index_t *count, double fewest, size_t size)
{
    *count = whole(reader, fewest, MOST_ITEMS);
    void *array = calloc((size_t)*count + 1, size);
    if (!array) reader->failed = 1, *count = 0;
    return array;
}

static void read_floors(Reader *reader, Floors *floors, Step *step)
{
    index_t count;
    floors->stop = floors->first = items(reader, &count, 0, sizeof(Floor));
    for (index_t n = 0; n < count; n++) {
        const int bits = small(reader, 63);
        *floors->stop++ = (Floor){{(unsigned)least(bits, 15), (unsigned)least(bits, 31), (unsigned)bits}};
    }
    step->floor_count += count;
}

static void read_group(Reader *reader, Group *group, Step *step, double margin)
{
    double gain = 0;
    group->weight = weight(reader);
    group->taps = items(reader, &group->tap_count, 1, sizeof(Tap));
    for (Tap *tap = group->taps; tap < group->taps + group->tap_count; tap++) {
        tap->move = whole(reader, -margin, margin);
        tap->factor = whole(reader, -MOST_ITEMS, MOST_ITEMS);
        gain += fabs((double)tap->factor);
        step->is_short &= tap->factor == 1;
    }
    read_floors(reader, &group->added, step);
    read_floors(reader, &group->taken, step);
    step->tap_count += group->tap_count;
    step->group_gain = fmax(step->group_gain, gain);
    step->is_short &= step->tap_count <= 2 && !step->floor_count;
}

static void read_fill(Reader *reader, Fill *fill, Step *step, double margin)
{
    double sum = 0;
    fill->outside.from_end = small(reader, 1);
    fill->outside.index = fill->outside.from_end ? whole(reader, 0, margin) : whole(reader, -margin, -1);
    fill->shift = small(reader, 14);
    fill->term_count = small(reader, MOST_TERMS);
    for (int term = 0; term < fill->term_count; term++) {
        Position *inside = &fill->inside[term];
        inside->from_end = small(reader, 1);
        inside->index = inside->from_end ? whole(reader, -LONGEST, -1) : whole(reader, 0, LONGEST);
        sum += fabs(fill->weights[term] = weight(reader));
    }
    step->edge_gain = fmax(step->edge_gain, ldexp(sum, -fill->shift));
    step->edge_fraction = fmax(step->edge_fraction, sum * (ldexp(1, fill->shift) - 1));
}

static void read_step(Reader *reader, Step *step, double margin)
{
    step->target = small(reader, 1);
    step->shift = small(reader, 32);
    step->unit = ldexp(1, step->shift);
    step->bias = real(reader, 0, step->unit - 1);
    step->gain = real(reader, 0, HUGE_VAL);
    step->whole_gain = real(reader, 0, HUGE_VAL);
    step->floor_gain = real(reader, 0, HUGE_VAL);
    step->is_short = 1;
    step->groups = items(reader, &step->group_count, 1, sizeof(Group));
    for (index_t n = 0; n < step->group_count && !reader->failed; n++)
        read_group(reader, &step->groups[n], step, margin);
    step->fills = items(reader, &step->fill_count, 0, sizeof(Fill));
    step->edge_gain = 1;
    for (index_t n = 0; n < step->fill_count && !reader->failed; n++) read_fill(reader, &step->fills[n], step, margin);
}

static void read_dim(Reader *reader, Dim *dim, int axis_count)
{
    dim->axis = small(reader, axis_count - 1);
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
    double scratch = 1, samples = 1;
    for (int d = 0; d < plan->dim_count; d++) {
        const Dim *dim = &plan->dims[d];
        axes |= (uint64_t)1 << dim->axis;
        transformed += dim->transformed;
        scratch *= dim->transformed ? 2.0 * (dim->tile + 4 * dim->halo + 2 * dim->margin + 4) : (double)dim->tile;
        samples *= (double)dim->length;
    }
    for (int p = 0; p < plan->pass_count; p++) {
        if (!plan->dims[plan->passes[p].dim].transformed || passes >> plan->passes[p].dim & 1) return 0;
        passes |= (uint64_t)1 << plan->passes[p].dim;
    }
    const Dim *channels = &plan->dims[plan->channel_dim];
    if (channels->transformed || channels->tile != channels->length) return 0;
    if (plan->channel_dim == plan->dim_count - 1) return 0;
    if (plan->colour && (channels->length != 3 || plan->undecimated)) return 0;
    if (plan->undecimated && transformed != 1) return 0;
    return axes + 1 == (uint64_t)1 << plan->dim_count && transformed == plan->pass_count
        && scratch < fmin(LARGEST_SCRATCH, PTRDIFF_MAX / 64.0) && samples < fmin(LONGEST, PTRDIFF_MAX / 16.0);
}

Plan *parse_plan(const double *numbers, index_t count)
{
    Reader reader = {numbers, numbers + count, 0};
    Plan *plan = calloc(1, sizeof(Plan));
    if (!plan) return NULL;
    const int axis_count = (int)whole(&reader, 1, MOST_AXES);
    plan->dim_count = axis_count + 1;
    plan->dims[0] = (Dim){.axis = axis_count, .length = 1, .tile = 1};
    plan->inverse = small(&reader, 1);
    plan->undecimated = small(&reader, 1);
    plan->branch = small(&reader, FROM_HIGH);
    plan->offset = weight(&reader);
    plan->guard_bits = small(&reader, 32);
    plan->colour = small(&reader, YCOCG);
    plan->channel_dim = small(&reader, axis_count);
    plan->level_shift = small(&reader, 32);
    plan->drop_bits = small(&reader, 32);
    plan->weight = small(&reader, 32);
    plan->low_is_final = small(&reader, 1);
    for (int d = 1; d < plan->dim_count; d++) read_dim(&reader, &plan->dims[d], axis_count);
    plan->pass_count = small(&reader, axis_count);
    for (int p = 0; p < plan->pass_count; p++) {
        Pass *pass = &plan->passes[p];
        pass->dim = small(&reader, axis_count);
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

static void free_step(Step *step)
{
    for (index_t n = 0; n < step->group_count; n++)
        free(step->groups[n].taps), free(step->groups[n].added.first), free(step->groups[n].taken.first);
    free(step->groups), free(step->fills);
}

void free_plan(Plan *plan)
{
    for (int p = 0; p < plan->pass_count; p++) {
        for (index_t n = 0; n < plan->passes[p].step_count; n++) free_step(&plan->passes[p].steps[n]);
        free(plan->passes[p].steps);
    }
    free(plan);
}
