/* A tile's way through the scratch memory: in, through the passes, and out. */
#include "tile.h"

static index_t rounded_up(index_t value, index_t unit) { return (value + unit - 1) / unit * unit; }

index_t lay_out(Tile *tile)
{
    const Plan *plan = tile->plan;
    const index_t line = CACHE_LINE / tile->lanes->size;
    index_t size = 1;
    for (int d = plan->dim_count - 1; d >= 0; d--) {
        const Dim *dim = &plan->dims[d];
        const index_t held = least(dim->length, dim->tile + (2 + dim->periodic) * dim->halo + 2 * dim->transformed);
        tile->extents[d].stride = size;
        size *= !dim->transformed ? held : (plan->undecimated ? held : (held + 1) / 2) + 2 * dim->margin + 1;
        /* An odd number of cache lines, so that long rows do not crowd into a few of the cache's sets. */
        if (size >= 4 * line) size = (rounded_up(size, line) / line | 1) * line;
    }
    for (int d = plan->dim_count - 1; d >= 0; d--) {
        tile->extents[d].half = plan->dims[d].transformed ? size : 0;
        size *= 1 + plan->dims[d].transformed;
    }
    return size * tile->lanes->size + CACHE_LINE + OVERRUN;
}

Range held_range(const Dim *dim, Range owned)
{
    /* The halo is reckoned for a tile that owns at least two samples. */
    const index_t begin = dim->transformed ? least(owned.begin, dim->length / 2 * 2 - 2) : owned.begin;
    Range held = {most(0, begin - dim->halo), least(owned.end + dim->halo, dim->length)};
    /* It ends on the parity that the line does, so the line's table of margins suits its false edges too. */
    if (dim->transformed) held.end += (dim->length - held.end) % 2;
    return held;
}

static void place_tile(Extent *extent, const Dim *dim, Range owned)
{
    const Range held = held_range(dim, owned);
    const int wraps = dim->periodic && dim->tile < dim->length;
    Run *run = extent->held;
    index_t local = 0;
    /* A periodic line's far end stands beside its near one, as in a short line with its middle cut out. */
    if (wraps && held.end == dim->length) *run++ = (Run){0, 0, local = dim->halo};
    extent->owned = (Run){owned.begin, local + owned.begin - held.begin, owned.end - owned.begin};
    *run++ = (Run){held.begin, local, held.end - held.begin};
    local += held.end - held.begin;
    if (wraps && held.begin == 0) *run++ = (Run){dim->length - dim->halo, local, dim->halo};
    extent->held_count = (int)(run - extent->held);
    extent->count = run[-1].local + run[-1].length;
    extent->is_done = 0;
}

Region rows_of(const Tile *tile, const Place *place, int parity, index_t channel)
{
    const Plan *plan = tile->plan;
    const Dim *dim = &plan->dims[plan->dim_count - 1];
    const Extent *extent = &tile->extents[plan->dim_count - 1];
    const Run run = extent->is_done ? extent->owned : (Run){0, 0, extent->count};
    const index_t first = band_length(plan, dim, run.local, parity), stride = extent[-1].stride;
    const Block block = {place->rows, band_length(plan, dim, run.local + run.length, parity) - first, stride};
    const index_t offset =
        parity * extent->half + channel * tile->extents[plan->channel_dim].stride + dim->margin + first;
    const int is_dense = block.width && (stride - block.width) * tile->lanes->size <= most(OVERRUN, block.width);
    const Block cover = is_dense ? (Block){1, (block.rows - 1) * stride + block.width, 0} : block;
    return (Region){at(tile, place->scratch + offset), 1, 0, block, cover};
}

/* One walk over the tile's rows, `rows` at a time. It runs a pass `across` them, or else all that can be done
 * to them while they are in the nearest cache: to take them in, to run the pass `along` them, to give them out.
 */
typedef struct {
    const Pass *across, *along;
    int takes, gives;
    index_t rows;
    double bound, next_bound;
} Walk;

static void visit(Tile *tile, Walk *walk, const Place *place)
{
    const int inverse = tile->plan->inverse;
    Extent *inner = &tile->extents[tile->plan->dim_count - 1];
    double bound = walk->bound;
    if (walk->along) inner->is_done = 0;
    if (walk->takes) bound = inverse ? take_bands(tile, place) : take_samples(tile, place);
    if (walk->across) bound = lift_across_rows(tile, walk->across, place, bound);
    if (walk->along && tile->status == DONE) bound = lift_along_rows(tile, walk->along, place, bound);
    if (walk->along) inner->is_done = 1;
    if (walk->gives && tile->status == DONE) (inverse ? give_samples : give_bands)(tile, place, bound);
    walk->next_bound = larger(walk->next_bound, bound);
}

/* The place of one band's sample `index` of a run. Its `rows` are all that are left of the run from there. */
static Place moved(const Tile *tile, int d, const Place *from, const Run *run, int parity, index_t index)
{
    const Plan *plan = tile->plan;
    const Dim *dim = &plan->dims[d];
    const index_t first = band_length(plan, dim, run->start, parity) + index;
    const index_t sample = is_split(plan, dim) ? 2 * first + (parity != dim->odd_start) : first;
    const index_t band = first + (is_split(plan, dim) ? parity * band_length(plan, dim, dim->length, 0) : 0);
    const index_t local = dim->margin + band_length(plan, dim, run->local, parity) + index;
    return (Place){
        .scratch = from->scratch + parity * tile->extents[d].half + local * tile->extents[d].stride,
        .samples = from->samples + sample * tile->samples->strides[dim->axis],
        .bands = from->bands + band * tile->bands->strides[dim->axis],
        .low = from->low + band * tile->low->strides[dim->axis],
        .rows = band_length(plan, dim, run->start + run->length, parity) - first,
        .highs = from->highs + parity,
        .ahead = from->ahead,
        .next_dim = from->next_dim,
    };
}

/* A visit itself covers the channels, and the axis of a pass across. After a pass, only what is owned counts. */
static void walk_from(Tile *tile, Walk *walk, int d, const Place *place)
{
    const Plan *plan = tile->plan;
    while (d == plan->channel_dim || (walk->across && d == walk->across->dim)) d++;
    if (d == plan->dim_count - 1) {
        visit(tile, walk, place);
        return;
    }
    const Extent *extent = &tile->extents[d];
    const Run *run = extent->is_done ? &extent->owned : extent->held;
    const Run *stop = run + (extent->is_done ? 1 : extent->held_count);
    const index_t rows = d == plan->dim_count - 2 ? walk->rows : 1;
    for (; run < stop; run++)
        for (index_t index = 0, is_left = 1; is_left; index += rows) {
            is_left = 0;
            for (int parity = 0; parity <= plan->dims[d].transformed && tile->status == DONE; parity++) {
                Place next = moved(tile, d, place, run, parity, index);
                if (next.rows > rows) is_left = 1, next.rows = next.ahead = rows, next.next_dim = d;
                if (next.rows > 0) walk_from(tile, walk, d + 1, &next);
            }
        }
}

/* Returns the bound on all values after it. */
static double walked(Tile *tile, Walk walk, double bound)
{
    const Plan *plan = tile->plan;
    const index_t stride = tile->extents[plan->dim_count - 2].stride;
    const index_t parts = plan->dims[plan->channel_dim].length * (1 + plan->dims[plan->dim_count - 1].transformed);
    if (tile->status != DONE || !(walk.across || walk.along || walk.takes || walk.gives)) return bound;
    const index_t values = walk.across ? chunk_of(tile, walk.across) : NEAR_BYTES / (parts * tile->lanes->size);
    walk.rows = most(1, values / stride);
    walk.bound = bound;
    /* After the last rows come those of the next tile. */
    Place first = {.rows = 1, .next_dim = plan->dim_count - 1};
    while (first.next_dim && plan->dims[first.next_dim].tile == plan->dims[first.next_dim].length) first.next_dim--;
    first.ahead = band_length(plan, &plan->dims[first.next_dim], tile->extents[first.next_dim].owned.length, 0);
    walk_from(tile, &walk, 1, &first);
    return walk.next_bound;
}

Status run_tile(Tile *tile, const Range *owned, char *memory)
{
    const Plan *plan = tile->plan;
    /* The first sample of a row, not its margin, starts a cache line. */
    const uintptr_t start = (uintptr_t)memory + (uintptr_t)(plan->dims[plan->dim_count - 1].margin * tile->lanes->size);
    tile->scratch = memory + (0 - start) % CACHE_LINE;
    tile->status = DONE;
    for (int d = 0; d < plan->dim_count; d++) place_tile(&tile->extents[d], &plan->dims[d], owned[plan->dims[d].axis]);
    Walk rows = {.takes = 1};
    double bound = 0;
    for (const Pass *pass = plan->passes; pass < plan->passes + plan->pass_count; pass++) {
        if (pass->dim == plan->dim_count - 1) {
            rows.along = pass;
            continue;
        }
        bound = walked(tile, (Walk){.across = pass}, walked(tile, rows, bound));
        tile->extents[pass->dim].is_done = 1;
        rows = (Walk){0};
    }
    rows.gives = 1;
    walked(tile, rows, bound);
    return tile->status;
}
