/* The steps of one pass, on as many lines as fit the nearest cache. */
#include "tile.h"

/* The two bands of some lines. A line's values lie `pitch` apart, and `across` has one value of every line. */
typedef struct {
    Region bands[2], across;
    index_t counts[2], pitch;
    double bounds[2];
    int is_measured[2], needs_halves;
} Lines;

static void measure_band(const Tile *tile, Lines *lines, int band)
{
    lines->bounds[band] = measured(tile, &lines->bands[band]), lines->is_measured[band] = 1;
}

static index_t index_of(const Position *place, index_t count) { return place->index + place->from_end * count; }

static char *margin_of(const Tile *tile, const Lines *lines, int band, const Fill *fill)
{
    return lines->bands[band].values + index_of(&fill->outside, lines->counts[band]) * lines->pitch * tile->lanes->size;
}

static void fill_margins(Tile *tile, Lines *lines, const Step *step)
{
    const int source = 1 - step->target;
    const index_t count = lines->counts[source];
    const double limit = tile->lanes->limit;
    if (limit && step->edge_gain > 1) {
        if (step->edge_gain * lines->bounds[source] + 1 > limit) measure_band(tile, lines, source);
        if (step->edge_gain * lines->bounds[source] + 1 > limit) fail(tile, LANES_TOO_NARROW);
    }
    if (limit && step->edge_fraction > limit) fail(tile, LANES_TOO_NARROW);
    for (const Fill *fill = step->fills; fill < step->fills + step->fill_count; fill++) {
        index_t distances[MOST_TERMS];
        for (int term = 0; term < fill->term_count; term++) {
            const index_t inside = index_of(&fill->inside[term], count);
            if (inside < 0 || inside >= count) fail(tile, BAD_PLAN);
            else distances[term] = (inside - index_of(&fill->outside, count)) * lines->pitch;
        }
        if (tile->status == DONE)
            tile->lanes->fill(margin_of(tile, lines, source, fill), distances, &lines->across.cover, fill);
    }
}

static double measured_margins(const Tile *tile, const Lines *lines, const Step *step)
{
    Region margin = lines->across;
    double bound = 0;
    for (const Fill *fill = step->fills; fill < step->fills + step->fill_count; fill++) {
        margin.values = margin_of(tile, lines, 1 - step->target, fill);
        bound = larger(bound, measured(tile, &margin));
    }
    return bound;
}

/* The narrowest sums that the bounds allow, or -1. `read` bounds what the step reads. It sets the new bound. */
static int sums_that_fit(const Lanes *lanes, Lines *lines, const Step *step, double read)
{
    const double limit = lanes->limit, rounding = step->bias + (double)step->floor_count;
    const double total = step->gain * read + rounding, result = lines->bounds[step->target] + total / step->unit + 1;
    const double low_half = step->whole_gain * step->unit + step->floor_gain * read + rounding;
    /* Sums may wrap on their way, but not one that is shifted. */
    const int groups_fit = step->group_gain * read <= limit;
    /* Once measuring has not helped, it will hardly help the later steps. */
    const int may_halve = lines->is_measured[1 - step->target] || lines->needs_halves;
    const int can_double = larger(larger(total, step->unit), step->group_gain * read) <= lanes->doubled_limit
                        && step->whole_gain <= limit;
    Sums sums;
    if (result > limit) return -1;
    if (larger(total, step->unit) <= limit && (groups_fit || !step->floor_count)) sums = NARROW;
    else if (can_double && step->is_short && lanes->doubles_quickly) sums = DOUBLED;
    else if (larger(low_half, step->unit) <= limit && (groups_fit || step->is_short) && may_halve) sums = IN_HALVES;
    else if (can_double && lines->is_measured[1 - step->target]) sums = DOUBLED;
    else return -1;
    lines->needs_halves |= sums == IN_HALVES;
    lines->bounds[step->target] = result, lines->is_measured[step->target] = 0;
    return (int)sums;
}

/* Measures only as much as is needed to show that the step fits. If it does not, the tile fails. */
static Sums admit(Tile *tile, Lines *lines, const Step *step)
{
    const int source = 1 - step->target;
    double margins = step->edge_gain > 1 ? -1 : 0;
    for (;;) {
        const double inside = larger(1, lines->bounds[source]);
        const double outside = margins < 0 ? step->edge_gain * inside + 1 : margins;
        const int sums = sums_that_fit(tile->lanes, lines, step, larger(inside, outside));
        if (sums >= 0) return (Sums)sums;
        if (!lines->is_measured[source]) measure_band(tile, lines, source);
        else if (!lines->is_measured[step->target]) measure_band(tile, lines, step->target);
        else if (margins < 0) margins = measured_margins(tile, lines, step);
        else break;
    }
    fail(tile, LANES_TOO_NARROW);
    return NARROW;
}

static void scale_bands(Tile *tile, const Pass *pass, Lines *lines)
{
    for (int parity = 0; parity < 2; parity++) {
        const Region *band = &lines->bands[parity];
        /* A half undoes the doubling of a lone sample. */
        if (pass->scales[parity] == 0.5) shift_down(tile, band, 1, 0);
        else lines->bounds[parity] = scaled(tile, band, lines->bounds[parity], 0, pass->scales[parity]);
    }
}

static double lift_lines(Tile *tile, const Pass *pass, Lines *lines, double bound)
{
    lines->bounds[0] = lines->bounds[1] = bound;
    if (tile->plan->inverse) scale_bands(tile, pass, lines);
    for (const Step *step = pass->steps; step < pass->steps + pass->step_count; step++) {
        fill_margins(tile, lines, step);
        const Sums sums = tile->lanes->limit && tile->status == DONE ? admit(tile, lines, step) : NARROW;
        if (tile->status != DONE) return 0;
        const Region *target = &lines->bands[step->target], *source = &lines->bands[1 - step->target];
        tile->lanes->lift(target->values, source->values, &target->cover, lines->pitch, step, sums);
    }
    if (!tile->plan->inverse) scale_bands(tile, pass, lines);
    return larger(lines->bounds[0], lines->bounds[1]);
}

double lift_along_rows(Tile *tile, const Pass *pass, const Place *place, double bound)
{
    const Plan *plan = tile->plan;
    double result = 0;
    for (index_t channel = 0; channel < plan->dims[plan->channel_dim].length; channel++) {
        const Block column = {place->rows, 1, tile->extents[plan->dim_count - 2].stride};
        Lines lines = {.pitch = 1, .across = {NULL, 1, 0, column, column}};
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
    Lines lines =
        {.pitch = stride, .across = {NULL, rows->block.rows, rows->block.stride, {1, width, 0}, {1, span, 0}}};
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
