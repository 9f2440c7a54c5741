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

static List read_list(Reader *reader, double fewest, double lowest, double highest)
{
    List list;
    list.items = items(reader, &list.count, fewest, sizeof(index_t));
    for (index_t n = 0; n < list.count; n++) list.items[n] = whole(reader, lowest, highest);
    return list;
}

static void read_group(Reader *reader, Group *group, Step *step, double margin)
{
    double gain = group->weight = weight(reader);
    group->moves = read_list(reader, 1, -margin, margin);
    group->added = read_list(reader, 0, 0, 63);
    group->taken = read_list(reader, 0, 0, 63);
    for (index_t n = 0; n < group->added.count; n++) gain += ldexp(1, -(int)group->added.items[n]);
    for (index_t n = 0; n < group->taken.count; n++) gain -= ldexp(1, -(int)group->taken.items[n]);
    step->gain += fabs(gain) * (double)group->moves.count;
    step->tap_count += group->moves.count;
    step->floor_count += group->added.count + group->taken.count;
    step->widest_group = most(step->widest_group, group->moves.count);
}

static void read_step(Reader *reader, Step *step, double margin)
{
    step->target = small(reader, 1);
    step->shift = small(reader, 32);
    step->unit = ldexp(1, step->shift);
    step->bias = real(reader, 0, step->unit - 1);
    step->groups = items(reader, &step->group_count, 1, sizeof(Group));
    for (index_t n = 0; n < step->group_count && !reader->failed; n++) read_group(reader, &step->groups[n], step, margin);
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
        fill->shift = small(reader, 14);
        gain = (fill->is_first ? 0 : gain) + fabs(fill->weight);
        step->edge_sum = fmax(step->edge_sum, gain);
    }
    /* A stand-in is whole at its last fill. */
    for (index_t n = 0; n < step->fill_count; n++) {
        const Fill *fill = &step->fills[n];
        gain = (fill->is_first ? 0 : gain) + fabs(fill->weight);
        if (n + 1 == step->fill_count || fill[1].is_first)
            step->edge_gain = fmax(step->edge_gain, ceil(ldexp(gain, -fill->shift)));
    }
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
    if (channels->transformed || channels->tile != channels->length || plan->channel_dim == plan->dim_count - 1) return 0;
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
        free(step->groups[n].moves.items), free(step->groups[n].added.items), free(step->groups[n].taken.items);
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
