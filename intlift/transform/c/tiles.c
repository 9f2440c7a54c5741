/* A tile's way through the scratch memory: in, through the passes, and out.
 *
 * Integers never wrap unseen. A bound on their size is carried forward by the triangle inequality, and is
 * measured again when it gets too large.
 */
#include "kernel.h"

#include <math.h>
#include <stdlib.h>

/* A pass across the innermost axis takes this many bytes of it at a time, to stay in the nearest cache. */
#define CHUNK_BYTES 512
#define ALIGNMENT 16

/* Samples that follow each other, from `start` on the axis and from `local` among those that the tile holds. */
typedef struct {
    index_t start, local, length;
} Run;

/* A tile on one axis. In scratch, a transformed axis has the even band, and `half` places on, the odd. */
typedef struct {
    Run held[2], owned;
    int held_count, is_done;
    index_t count, half, stride;
} Extent;

typedef struct {
    const Plan *plan;
    const Loops *loops;
    const Array *samples, *bands, *low;
    char *scratch;
    Extent extents[MOST_DIMS];
    const Pass *pass;
    /* The bound on all values before the present stage, and after it so far. */
    double bound, next_bound;
    Status status;
} Tile;

/* Where a walk over the outer axes stands: offsets into the scratch memory and into the three arrays. */
typedef struct {
    index_t scratch, samples, bands, low;
    int highs, colour;
} Place;

typedef void Visit(Tile *tile, Place place);

static char *at(const Tile *tile, index_t offset) { return tile->scratch + offset * tile->loops->size; }
static index_t least(index_t a, index_t b) { return a < b ? a : b; }
static double power(int bits) { return (double)((int64_t)1 << bits); }

static void fail(Tile *tile, Status status)
{
    if (tile->status == DONE) tile->status = status;
}

static void place_tile(Extent *extent, const Dim *dim, index_t number)
{
    const index_t begin = number * dim->tile, end = least(begin + dim->tile, dim->length);
    const int is_cut = dim->tile < dim->length;
    index_t start = begin > dim->halo ? begin - dim->halo : 0, stop = least(end + dim->halo, dim->length);
    /* It ends on the parity that the line does, so the line's table of margins suits its false edges too. */
    if (dim->transformed) stop += (dim->length - stop) % 2;
    Run *run = extent->held;
    index_t local = 0;
    /* A periodic line's far end stands beside its near one, as in a short line with its middle cut out. */
    if (is_cut && dim->periodic && stop == dim->length) *run++ = (Run){0, 0, local = dim->halo};
    extent->owned = (Run){begin, local + begin - start, end - begin};
    *run++ = (Run){start, local, stop - start};
    local += stop - start;
    if (is_cut && dim->periodic && start == 0) *run++ = (Run){dim->length - dim->halo, local, dim->halo};
    extent->held_count = (int)(run - extent->held);
    extent->count = run[-1].local + run[-1].length;
}

/* One band's part of a run: its place in scratch, its length, and the places of its first value in the arrays. */
typedef struct {
    index_t scratch, count, sample, band;
} Part;

static Part part_of(const Tile *tile, int d, Run run, int parity)
{
    const Plan *plan = tile->plan;
    const Dim *dim = &plan->dims[d];
    const index_t first = band_length(plan, dim, run.start, parity);
    Part part = {band_length(plan, dim, run.local, parity), 0, run.start, first};
    part.count = band_length(plan, dim, run.start + run.length, parity) - first;
    part.scratch += parity * tile->extents[d].half + dim->margin;
    if (dim->transformed && !plan->undecimated) {
        part.sample = 2 * first + (parity != dim->odd_start);
        part.band += parity * band_length(plan, dim, dim->length, 0);
    }
    return part;
}

static int runs_of(const Tile *tile, int d, const Run **runs)
{
    const Extent *extent = &tile->extents[d];
    *runs = extent->is_done ? &extent->owned : extent->held;
    return extent->is_done ? 1 : extent->held_count;
}

/* Visits every row of the innermost axis, but for the axis `skipped`. Where a pass is done, only owned ones. */
static void walk(Tile *tile, int d, int skipped, Place place, Visit *visit)
{
    const Plan *plan = tile->plan;
    if (d == plan->dim_count - 1) {
        if (tile->status == DONE) visit(tile, place);
        return;
    }
    if (d == skipped) {
        walk(tile, d + 1, skipped, place, visit);
        return;
    }
    const Run *runs;
    const int run_count = runs_of(tile, d, &runs), bands = 1 + plan->dims[d].transformed;
    const index_t gap = plan->undecimated ? 1 : bands;
    for (int r = 0; r < run_count; r++) {
        const Part parts[2] = {part_of(tile, d, runs[r], 0), part_of(tile, d, runs[r], bands - 1)};
        for (index_t i = 0; i < parts[0].count || i < parts[1].count; i++)
            for (int parity = 0; parity < bands; parity++) {
                if (i >= parts[parity].count) continue;
                Place next = place;
                next.scratch += (parts[parity].scratch + i) * tile->extents[d].stride;
                next.samples += (parts[parity].sample + i * gap) * tile->samples->strides[d];
                next.bands += (parts[parity].band + i) * tile->bands->strides[d];
                next.low += (parts[parity].band + i) * tile->low->strides[d];
                next.highs += parity;
                walk(tile, d + 1, skipped, next, visit);
            }
    }
}

static void run_stage(Tile *tile, int skipped, Visit *visit)
{
    tile->next_bound = 0;
    walk(tile, 0, skipped, (Place){0}, visit);
    tile->bound = tile->next_bound;
}

#define EACH_PART(tile, part, parity) \
    const int inner = (tile)->plan->dim_count - 1; \
    const Run *runs; \
    for (int r = 0, run_count = runs_of(tile, inner, &runs); r < run_count; r++) \
        for (int parity = 0; parity <= (tile)->plan->dims[inner].transformed; parity++) \
            for (Part part = part_of(tile, inner, runs[r], parity); part.count; part.count = 0)

/* The bound of `(values + offset) * factor`, which must fit. */
static double grown(Tile *tile, const void *values, Block block, double bound, double offset, double factor)
{
    const double limit = tile->loops->limit;
    if (!limit) return 0;
    if ((bound + offset) * factor > limit) bound = tile->loops->measure(values, block);
    if ((bound + offset) * factor > limit || factor > limit) fail(tile, WORK_TOO_NARROW);
    return (bound + offset) * factor;
}

static double multiplied(Tile *tile, void *values, Block block, double bound, double factor)
{
    if (factor == 1) return bound;
    bound = grown(tile, values, block, bound, 0, fmax(1, fabs(factor)));
    if (tile->status == DONE) tile->loops->scale(values, block, factor);
    return bound;
}

static void shift_down(Tile *tile, void *values, index_t count, int bits, int to_nearest)
{
    if (bits >= 8 * tile->loops->size - 1 && tile->loops->limit) fail(tile, WORK_TOO_NARROW);
    else if (bits) tile->loops->shift_down(values, count, bits, to_nearest);
}

static double largest_of(Type type)
{
    static const double sizes[] = {128, 255, 32768, 65535, 2147483648.0, 4294967295.0, 1e19, 2e19, 0, 0};
    return sizes[type];
}

/* Copies a row between the samples and the scratch memory. Returns whether a value did not fit. */
static int copy_samples(Tile *tile, Place place, int outward)
{
    const Loops *loops = tile->loops;
    const Array *array = tile->samples;
    const int inner = tile->plan->dim_count - 1;
    const Dim *dim = &tile->plan->dims[inner];
    const index_t stride = array->strides[inner];
    const Run *runs;
    int changed = 0;
    for (int r = 0, run_count = runs_of(tile, inner, &runs); r < run_count; r++) {
        const Run run = runs[r];
        char *samples = array->data + place.samples + run.start * stride;
        const int parity = dim->transformed && !tile->plan->undecimated && (run.start + dim->odd_start) % 2;
        char *first = at(tile, place.scratch + part_of(tile, inner, run, parity).scratch);
        char *second = at(tile, place.scratch + part_of(tile, inner, run, dim->transformed - parity).scratch);
        index_t pairs = 0;
        if (dim->transformed && !tile->plan->undecimated) {
            pairs = run.length / 2;
            changed |= outward ? loops->join(samples, first, second, pairs, stride, array->type)
                               : loops->split(first, second, samples, pairs, stride, array->type);
        } else if (dim->transformed && !outward) {
            changed |= loops->load(second, samples, run.length, stride, array->type);
        }
        if (run.length == 2 * pairs) continue;
        first += pairs * loops->size;
        samples += 2 * pairs * stride;
        changed |= outward ? loops->store(samples, first, run.length - 2 * pairs, stride, array->type)
                           : loops->load(first, samples, run.length - 2 * pairs, stride, array->type);
    }
    return changed;
}

static void take_samples(Tile *tile, Place place)
{
    const Plan *plan = tile->plan;
    const double factor = power(plan->guard_bits) * (plan->colour ? 1 : power(plan->level_shift));
    const double bound = largest_of(tile->samples->type);
    if (copy_samples(tile, place, 0)) fail(tile, WORK_TOO_NARROW);
    if (!plan->offset && factor == 1) {
        tile->next_bound = bound;
        return;
    }
    EACH_PART(tile, part, parity) {
        char *values = at(tile, place.scratch + part.scratch);
        const Block row = {1, part.count, 0};
        tile->next_bound = fmax(tile->next_bound, grown(tile, values, row, bound, fabs(plan->offset), factor));
        if (tile->status != DONE) return;
        if (plan->offset) tile->loops->add(values, part.count, -plan->offset);
        if (factor != 1) tile->loops->scale(values, row, factor);
    }
}

/* The level's shift comes after the colours, and is undone before them. */
static void convert_colours(Tile *tile, Place place)
{
    const Plan *plan = tile->plan;
    EACH_PART(tile, part, parity) {
        const Block planes = {3, part.count, tile->extents[plan->colour_dim].stride};
        char *values[3];
        for (int c = 0; c < 3; c++) {
            values[c] = at(tile, place.scratch + part.scratch + c * planes.stride);
            if (plan->inverse) shift_down(tile, values[c], part.count, plan->level_shift, 1);
        }
        double bound = grown(tile, values[0], planes, tile->bound, 1, 4);
        tile->loops->colour(values[0], values[1], values[2], part.count, plan->colour, plan->inverse);
        if (!plan->inverse) bound = multiplied(tile, values[0], planes, bound / 2, power(plan->level_shift));
        tile->next_bound = fmax(tile->next_bound, bound);
    }
}

static void give_samples(Tile *tile, Place place)
{
    const Plan *plan = tile->plan;
    const int down = plan->colour ? 0 : plan->level_shift;
    if (down || plan->guard_bits || plan->offset) {
        EACH_PART(tile, part, parity) {
            char *values = at(tile, place.scratch + part.scratch);
            shift_down(tile, values, part.count, down, 1);
            shift_down(tile, values, part.count, plan->guard_bits, 1);
            if (!plan->offset) continue;
            grown(tile, values, (Block){1, part.count, 0}, tile->bound, fabs(plan->offset), 1);
            if (tile->status == DONE) tile->loops->add(values, part.count, plan->offset);
        }
    }
    if (tile->status == DONE && copy_samples(tile, place, 1)) fail(tile, OUTPUT_TOO_NARROW);
}

/* An undecimated inverse has the samples twice. The visit is to the even band's place. */
static void give_one_copy(Tile *tile, Place place)
{
    const Plan *plan = tile->plan;
    const int d = plan->passes[0].dim, inner = plan->dim_count - 1;
    if (place.highs) return;
    const Part part = part_of(tile, inner, tile->extents[inner].owned, 0);
    char *low = at(tile, place.scratch + part.scratch);
    char *high = low + tile->extents[d].half * tile->extents[d].stride * tile->loops->size;
    if (plan->branch == MEAN) tile->loops->mean(low, high, part.count);
    if (plan->branch == FROM_HIGH) tile->loops->fill(low, high, part.count, 1, 1);
    give_samples(tile, place);
}

static void copy_bands(Tile *tile, Place place)
{
    const Plan *plan = tile->plan;
    const Loops *loops = tile->loops;
    EACH_PART(tile, part, parity) {
        const int highs = place.highs + parity, is_final = highs || plan->low_is_final;
        const int weight = is_final && plan->weight ? plan->weight - (highs == plan->pass_count) : 0;
        const int drop_bits = is_final ? plan->drop_bits : 0;
        const Array *array = highs ? tile->bands : tile->low;
        const index_t stride = array->strides[inner];
        const Block row = {1, part.count, 0};
        char *band = array->data + (highs ? place.bands : place.low) + part.band * stride;
        char *values = at(tile, place.scratch + part.scratch);
        if (plan->inverse) {
            if (loops->load(values, band, part.count, stride, array->type)) fail(tile, WORK_TOO_NARROW);
            const double bound = multiplied(tile, values, row, largest_of(array->type), power(drop_bits));
            shift_down(tile, values, part.count, weight, 0);
            tile->next_bound = fmax(tile->next_bound, bound);
            continue;
        }
        multiplied(tile, values, row, tile->bound, power(weight));
        if (drop_bits >= 8 * loops->size - 1) fail(tile, WORK_TOO_NARROW);
        if (tile->status != DONE) return;
        if (drop_bits) {
            grown(tile, values, row, weight ? 0 : tile->bound, 0, 1);
            loops->drop(values, part.count, drop_bits);
        }
        if (loops->store(band, values, part.count, stride, array->type)) fail(tile, OUTPUT_TOO_NARROW);
    }
}

/* Some lines along the axis of a pass. `bounds` are those of its two bands. */
typedef struct {
    char *bands[2];
    Block blocks[2];
    double bounds[2];
    int needs_halves;
} Lines;

/* Whether the step's sums must be taken in halves. If not even that will do, the tile fails. */
static int admit(Tile *tile, Lines *lines, const Step *step)
{
    const double limit = tile->loops->limit, unit = power(step->shift), gain = step->gain * step->edge_gain;
    const int target = step->target, source = 1 - target;
    const int has_halves = !step->floor_count && step->gain * unit + step->bias <= limit;
    double *bounds = lines->bounds;
    for (int measured = 0; measured < 3; measured++) {
        const int band = measured == 1 ? source : target;
        if (measured) bounds[band] = tile->loops->measure(lines->bands[band], lines->blocks[band]);
        const double total = gain * fmax(1, bounds[source]) + step->bias + step->floor_count;
        const double result = bounds[target] + total / unit + 1;
        if (step->floor_count && step->tap_count * step->edge_gain * bounds[source] > limit) continue;
        if (result > limit || step->edge_sum * bounds[source] > limit || unit > limit) continue;
        /* Once measuring has not helped, it will hardly help the later steps. */
        if (total > limit && !(has_halves && (measured || lines->needs_halves))) continue;
        lines->needs_halves |= total > limit;
        bounds[target] = result;
        return total > limit;
    }
    fail(tile, WORK_TOO_NARROW);
    return 0;
}

static void fill_margins(Tile *tile, Lines *lines, const Step *step)
{
    const Block block = lines->blocks[1 - step->target];
    const index_t pitch = block.stride * tile->loops->size;
    char *band = lines->bands[1 - step->target];
    for (const Fill *fill = step->fills; fill < step->fills + step->fill_count; fill++) {
        const index_t outside = fill->outside + fill->outside_from_end * block.rows;
        const index_t inside = fill->inside + fill->inside_from_end * block.rows;
        if (inside < 0 || inside >= block.rows) fail(tile, BAD_PLAN);
        else tile->loops->fill(band + outside * pitch, band + inside * pitch, block.width, fill->weight, fill->is_first);
        shift_down(tile, band + outside * pitch, block.width, fill->shift, 0);
    }
}

static void scale_bands(Tile *tile, Lines *lines)
{
    for (int parity = 0; parity < 2; parity++)
        lines->bounds[parity] = multiplied(tile, lines->bands[parity], lines->blocks[parity], lines->bounds[parity],
                                           tile->pass->scales[parity]);
}

static void lift_lines(Tile *tile, index_t offset, index_t width)
{
    const Plan *plan = tile->plan;
    const Pass *pass = tile->pass;
    const Dim *dim = &plan->dims[pass->dim];
    const Extent *extent = &tile->extents[pass->dim];
    Lines lines = {.bounds = {tile->bound, tile->bound}};
    for (int parity = 0; parity < 2; parity++) {
        lines.bands[parity] = at(tile, offset + (parity * extent->half + dim->margin) * extent->stride);
        lines.blocks[parity] = (Block){band_length(plan, dim, extent->count, parity), width, extent->stride};
    }
    if (plan->inverse) scale_bands(tile, &lines);
    for (const Step *step = pass->steps; step < pass->steps + pass->step_count; step++) {
        const int in_halves = tile->loops->limit ? admit(tile, &lines, step) : 0;
        if (tile->status != DONE) return;
        fill_margins(tile, &lines, step);
        tile->loops->lift(lines.bands[step->target], lines.bands[1 - step->target], lines.blocks[step->target], step,
                          in_halves);
    }
    if (!plan->inverse) scale_bands(tile, &lines);
    tile->next_bound = fmax(tile->next_bound, fmax(lines.bounds[0], lines.bounds[1]));
}

static void run_pass(Tile *tile, Place place)
{
    const index_t chunk = CHUNK_BYTES / tile->loops->size;
    if (tile->pass->dim == tile->plan->dim_count - 1) {
        lift_lines(tile, place.scratch, 1);
        return;
    }
    EACH_PART(tile, part, parity) {
        for (index_t done = 0, width; done < part.count; done += width) {
            width = part.count - done < chunk + chunk / 2 ? part.count - done : chunk;
            lift_lines(tile, place.scratch + part.scratch + done, width);
        }
    }
}

static void run_tile(Tile *tile, index_t number)
{
    const Plan *plan = tile->plan;
    for (int d = plan->dim_count - 1; d >= 0; d--) {
        const index_t tiles = (plan->dims[d].length - 1) / plan->dims[d].tile + 1;
        place_tile(&tile->extents[d], &plan->dims[d], number % tiles);
        tile->extents[d].is_done = 0;
        number /= tiles;
    }
    run_stage(tile, -1, plan->inverse ? copy_bands : take_samples);
    if (plan->colour && !plan->inverse) run_stage(tile, plan->colour_dim, convert_colours);
    for (tile->pass = plan->passes; tile->pass < plan->passes + plan->pass_count; tile->pass++) {
        run_stage(tile, tile->pass->dim, run_pass);
        tile->extents[tile->pass->dim].is_done = 1;
    }
    if (plan->colour && plan->inverse) run_stage(tile, plan->colour_dim, convert_colours);
    run_stage(tile, -1, !plan->inverse ? copy_bands : plan->undecimated ? give_one_copy : give_samples);
}

Status run_tiles(const Plan *plan, const Loops *loops, const Array *samples, const Array *bands, const Array *low,
                 index_t first, index_t stop)
{
    Tile tile = {.plan = plan, .loops = loops, .samples = samples, .bands = bands, .low = low};
    index_t size = 1;
    for (int d = plan->dim_count - 1; d >= 0; d--) {
        const Dim *dim = &plan->dims[d];
        const index_t held = least(dim->length, dim->tile + (2 + dim->periodic) * dim->halo + dim->transformed);
        index_t half = (plan->undecimated ? held : held / 2) + 2 + 2 * dim->margin;
        /* An odd number of cache lines, so that rows do not crowd into a few of the cache's sets. */
        if (size == 1) half = ((half + ALIGNMENT - 1) / ALIGNMENT | 1) * ALIGNMENT;
        tile.extents[d].half = dim->transformed ? half : 0;
        tile.extents[d].stride = size;
        size *= dim->transformed ? 2 * half : held;
    }
    char *memory = calloc((size_t)(size + 2 * ALIGNMENT), (size_t)loops->size);
    if (!memory) return NO_MEMORY;
    /* The first sample of a row, not its margin, starts a cache line. */
    const uintptr_t start = (uintptr_t)memory + (uintptr_t)(plan->dims[plan->dim_count - 1].margin * loops->size);
    tile.scratch = memory + -start % 64;
    for (index_t number = first; number < stop && tile.status == DONE; number++) run_tile(&tile, number);
    free(memory);
    return tile.status;
}
