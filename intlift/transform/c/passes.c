/* The steps of one pass, on as many lines as fit the nearest cache. */
#include "tile.h"

#define LARGEST_DOUBLED 2147483647.0

/* The two bands of some lines. A line's values lie `pitch` apart, and `across` has one value of every line. */
typedef struct {
    Region bands[2];
    index_t counts[2], pitch;
    Block across;
    double bounds[2];
    int is_measured[2], needs_halves;
} Lines;

/* The narrowest sums that the bounds allow, or -1. It sets the target's bound to that of the result. */
static int sums_that_fit(const Lanes *lanes, Lines *lines, const Step *step)
{
    const double limit = lanes->limit, source = larger(1, lines->bounds[1 - step->target]);
    const double read = step->edge_gain * source, total = step->gain * read + step->bias + (double)step->floor_count;
    const double result = lines->bounds[step->target] + total / step->unit + 1;
    const int is_exact = !step->floor_count;
    Sums sums;
    if (result > limit || step->edge_sum * source > limit) return -1;
    if (!is_exact && (double)step->widest_group * read > limit) return -1;
    if (total <= limit && step->unit <= limit) {
        sums = NARROW;
    } else if (is_exact && lanes->can_double && step->tap_count <= 2 && step->gain <= limit && total <= LARGEST_DOUBLED) {
        sums = DOUBLED;
    } else if (is_exact && step->gain * step->unit + step->bias <= limit
               && (lines->is_measured[1 - step->target] || lines->needs_halves)) {
        /* Once measuring has not helped, it will hardly help the later steps. */
        sums = IN_HALVES, lines->needs_halves = 1;
    } else {
        return -1;
    }
    lines->bounds[step->target] = result, lines->is_measured[step->target] = 0;
    return (int)sums;
}

/* Measures the bands only as far as is needed to show that the step fits. If it does not, the tile fails. */
static Sums admit(Tile *tile, Lines *lines, const Step *step)
{
    for (;;) {
        const int sums = sums_that_fit(tile->lanes, lines, step), source = 1 - step->target;
        if (sums >= 0) return (Sums)sums;
        const int band = lines->is_measured[source] ? step->target : source;
        if (lines->is_measured[band]) break;
        lines->bounds[band] = measured(tile, &lines->bands[band]), lines->is_measured[band] = 1;
    }
    fail(tile, LANES_TOO_NARROW);
    return NARROW;
}

static void fill_margins(Tile *tile, const Lines *lines, const Step *step)
{
    const index_t count = lines->counts[1 - step->target], pitch = lines->pitch * tile->lanes->size;
    char *band = lines->bands[1 - step->target].values;
    for (const Fill *fill = step->fills; fill < step->fills + step->fill_count; fill++) {
        const index_t outside = fill->outside + fill->outside_from_end * count;
        const index_t inside = fill->inside + fill->inside_from_end * count;
        if (inside < 0 || inside >= count) fail(tile, BAD_PLAN);
        else tile->lanes->fill(band + outside * pitch, band + inside * pitch, &lines->across, fill);
    }
}

static void scale_bands(Tile *tile, const Pass *pass, Lines *lines)
{
    for (int parity = 0; parity < 2; parity++) {
        /* That undoes the doubling of a lone sample. */
        if (pass->scales[parity] == 0.5) shift_down(tile, &lines->bands[parity], 1, 0);
        else lines->bounds[parity] = scaled(tile, &lines->bands[parity], lines->bounds[parity], 0, pass->scales[parity]);
    }
}

static double lift_lines(Tile *tile, const Pass *pass, Lines *lines, double bound)
{
    lines->bounds[0] = lines->bounds[1] = bound;
    if (tile->plan->inverse) scale_bands(tile, pass, lines);
    for (const Step *step = pass->steps; step < pass->steps + pass->step_count; step++) {
        const Sums sums = tile->lanes->limit ? admit(tile, lines, step) : NARROW;
        if (tile->status != DONE) return 0;
        const Region *target = &lines->bands[step->target];
        fill_margins(tile, lines, step);
        tile->lanes->lift(target->values, lines->bands[1 - step->target].values, &target->cover, lines->pitch, step, sums);
    }
    if (!tile->plan->inverse) scale_bands(tile, pass, lines);
    return larger(lines->bounds[0], lines->bounds[1]);
}

double lift_along_rows(Tile *tile, const Pass *pass, const Place *place, double bound)
{
    const Plan *plan = tile->plan;
    double result = 0;
    for (index_t channel = 0; channel < plan->dims[plan->channel_dim].length; channel++) {
        Lines lines = {.pitch = 1, .across = {place->rows, 1, tile->extents[plan->dim_count - 2].stride}};
        for (int parity = 0; parity < 2; parity++) {
            lines.bands[parity] = rows_of(tile, place, parity, channel);
            lines.counts[parity] = lines.bands[parity].block.width;
        }
        result = larger(result, lift_lines(tile, pass, &lines, bound));
    }
    return result;
}

index_t chunk_of(const Tile *tile, const Pass *pass)
{
    const index_t values = tile->extents[pass->dim].count * (1 + tile->plan->undecimated);
    return most(1, NEAR_BYTES / values / OVERRUN) * OVERRUN / tile->lanes->size;
}

/* The lines through `width` values of each of `rows`, from `first` on. */
static double lift_chunk(Tile *tile, const Pass *pass, const Region *rows, index_t first, index_t width, double bound)
{
    const Plan *plan = tile->plan;
    const Dim *dim = &plan->dims[pass->dim];
    const Extent *extent = &tile->extents[pass->dim];
    const index_t stride = extent->stride, span = (rows->block.rows - 1) * rows->block.stride + width;
    const int is_whole = pass->dim == plan->dim_count - 2 && width == rows->block.width && 2 * width >= stride;
    Lines lines = {.pitch = stride, .across = {1, span, 0}};
    for (int parity = 0; parity < 2; parity++) {
        const index_t count = lines.counts[parity] = band_length(plan, dim, extent->count, parity);
        Region *band = &lines.bands[parity];
        band->values = rows->values + (first + parity * extent->half + dim->margin * stride) * tile->lanes->size;
        band->planes = rows->block.rows, band->gap = rows->block.stride;
        band->block = (Block){count, width, stride};
        band->cover = is_whole && count ? (Block){1, (count - 1) * stride + width, 0} : (Block){count, span, stride};
    }
    return lift_lines(tile, pass, &lines, bound);
}

double lift_across_rows(Tile *tile, const Pass *pass, const Place *place, double bound)
{
    const Plan *plan = tile->plan;
    const index_t chunk = chunk_of(tile, pass);
    double result = 0;
    for (index_t channel = 0; channel < plan->dims[plan->channel_dim].length; channel++)
        for (int parity = 0; parity <= plan->dims[plan->dim_count - 1].transformed; parity++) {
            const Region rows = rows_of(tile, place, parity, channel);
            for (index_t done = 0, width; done < rows.block.width; done += width) {
                width = rows.block.width - done;
                if (place->rows == 1 && width >= chunk + chunk / 2) width = chunk;
                result = larger(result, lift_chunk(tile, pass, &rows, done, width, bound));
            }
        }
    return result;
}
