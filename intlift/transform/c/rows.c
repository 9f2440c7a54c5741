/* Rows on their way into a tile and out of it, with all that is done to each value before and after the passes. */
#include "tile.h"

#define EACH_PARITY(plan) for (int parity = 0; parity <= (plan)->dims[(plan)->dim_count - 1].transformed; parity++)
#define EACH_CHANNEL(plan) for (index_t channel = 0; channel < (plan)->dims[(plan)->channel_dim].length; channel++)

/* A transfer between the start of the rows in scratch, and those of an array at `offset`. */
static Transfer rows_in(const Tile *tile, const Place *place, const Array *array, index_t offset)
{
    const Plan *plan = tile->plan;
    const Dim *inner = &plan->dims[plan->dim_count - 1], *channels = &plan->dims[plan->channel_dim];
    return (Transfer){
        .array = array->data + array->origin + offset,
        .scratch = at(tile, place->scratch + inner->margin),
        .type = array->type,
        .rows = place->rows,
        .ahead = place->ahead * array->strides[plan->dims[place->next_dim].axis],
        .channels = channels->length,
        .row_pitch = array->strides[inner[-1].axis],
        .step = array->strides[inner->axis],
        .channel_pitch = array->strides[channels->axis],
        .scratch_row_pitch = tile->extents[plan->dim_count - 2].stride * tile->lanes->size,
        .scratch_channel_pitch = tile->extents[plan->channel_dim].stride * tile->lanes->size,
    };
}

/* An undecimated transform has the samples in each band, so for that `parity` says which. */
static double move_samples(Tile *tile, const Place *place, const Run *run, int parity, int outward)
{
    const Plan *plan = tile->plan;
    const Dim *inner = &plan->dims[plan->dim_count - 1];
    const index_t size = tile->lanes->size, half = tile->extents[plan->dim_count - 1].half;
    Transfer what =
        rows_in(tile, place, tile->samples, place->samples + run->start * tile->samples->strides[inner->axis]);
    what.count = run->length;
    if (is_split(plan, inner - 1)) what.row_pitch *= 2;
    if (is_split(plan, &plan->dims[place->next_dim])) what.ahead *= 2;
    if (is_split(plan, inner)) parity = (int)((run->start + inner->odd_start) % 2);
    const index_t first = parity * half + band_length(plan, inner, run->local, parity);
    if (is_split(plan, inner))
        what.second = (!parity * half + band_length(plan, inner, run->local, !parity) - first) * size;
    what.scratch += first * size;
    return transfer(tile, &what, outward);
}

static double move_band(Tile *tile, const Place *place, const Run *run, int parity, int outward)
{
    const Plan *plan = tile->plan;
    const Dim *inner = &plan->dims[plan->dim_count - 1];
    const int is_high = place->highs || parity;
    const Array *array = is_high ? tile->bands : tile->low;
    const index_t first = band_length(plan, inner, run->start, parity);
    const index_t count = band_length(plan, inner, run->start + run->length, parity) - first;
    const index_t start = first + (parity && !plan->undecimated ? band_length(plan, inner, inner->length, 0) : 0);
    if (!count) return 0;
    Transfer what =
        rows_in(tile, place, array, (is_high ? place->bands : place->low) + start * array->strides[inner->axis]);
    what.count = count;
    what.scratch += (parity * tile->extents[plan->dim_count - 1].half + band_length(plan, inner, run->local, parity))
                  * tile->lanes->size;
    return transfer(tile, &what, outward);
}

static double taken(Tile *tile, double bound, double more)
{
    if (more < 0) fail(tile, LANES_TOO_NARROW);
    return larger(bound, more);
}

/* The bits that a band is shifted left by as it leaves, and those that are then rounded away. */
static int is_final(const Plan *plan, int highs) { return highs || plan->low_is_final; }
static int weight_of(const Plan *plan, int highs)
{
    return is_final(plan, highs) && plan->weight ? plan->weight - (highs == plan->pass_count) : 0;
}
static int dropped_bits(const Plan *plan, int highs) { return is_final(plan, highs) ? plan->drop_bits : 0; }

static double convert_colours(Tile *tile, const Place *place, double bound)
{
    const Plan *plan = tile->plan;
    double result = 0;
    EACH_PARITY(plan) {
        Region rows = rows_of(tile, place, parity, 0);
        rows.planes = 3, rows.gap = tile->extents[plan->channel_dim].stride;
        char *green = rows.values + rows.gap * tile->lanes->size, *blue = green + rows.gap * tile->lanes->size;
        result = larger(result, grown(tile, &rows, bound, 1, 4));
        tile->lanes->colour(rows.values, green, blue, &rows.cover, plan->colour, plan->inverse);
    }
    return plan->inverse ? result : result / 2;
}

static double scale_rows(Tile *tile, const Place *place, double bound, double offset, double factor)
{
    double result = 0;
    if (!offset && factor == 1) return bound;
    EACH_CHANNEL(tile->plan) EACH_PARITY(tile->plan) {
        const Region rows = rows_of(tile, place, parity, channel);
        result = larger(result, scaled(tile, &rows, bound, offset, factor));
    }
    return result;
}

static void round_rows(Tile *tile, const Place *place, int bits)
{
    if (!bits) return;
    EACH_CHANNEL(tile->plan) EACH_PARITY(tile->plan) {
        const Region rows = rows_of(tile, place, parity, channel);
        shift_down(tile, &rows, bits, 1);
    }
}

double take_samples(Tile *tile, const Place *place)
{
    const Plan *plan = tile->plan;
    const Extent *extent = &tile->extents[plan->dim_count - 1];
    const int copies = 1 + (plan->undecimated && plan->dims[plan->dim_count - 1].transformed);
    double bound = 0;
    for (int run = 0; run < extent->held_count; run++)
        for (int parity = 0; parity < copies; parity++)
            bound = taken(tile, bound, move_samples(tile, place, &extent->held[run], parity, 0));
    bound = scale_rows(tile, place, bound, -plan->offset, power(plan->guard_bits));
    if (plan->colour) bound = convert_colours(tile, place, bound);
    return scale_rows(tile, place, bound, 0, power(plan->level_shift));
}

/* An undecimated inverse has the samples twice. The copy that is wanted goes to the even band's place. */
static void keep_one_copy(Tile *tile, const Place *place)
{
    static const Fill copy = {.weights = {1}, .term_count = 1};
    const Plan *plan = tile->plan;
    EACH_CHANNEL(plan) {
        const Region low = rows_of(tile, place, 0, channel);
        const index_t high = tile->extents[plan->passes[0].dim].half;
        if (plan->branch == MEAN) tile->lanes->mean(low.values, low.values + high * tile->lanes->size, &low.cover);
        if (plan->branch == FROM_HIGH) tile->lanes->fill(low.values, &high, &low.cover, &copy);
    }
}

void give_samples(Tile *tile, const Place *place, double bound)
{
    const Plan *plan = tile->plan;
    if (plan->undecimated && place->highs) return;
    if (plan->undecimated) keep_one_copy(tile, place);
    round_rows(tile, place, plan->level_shift);
    if (plan->colour) bound = convert_colours(tile, place, bound);
    round_rows(tile, place, plan->guard_bits);
    scale_rows(tile, place, bound, plan->offset, 1);
    if (tile->status == DONE && move_samples(tile, place, &tile->extents[plan->dim_count - 1].owned, 0, 1) < 0)
        fail(tile, OUTPUT_TOO_NARROW);
}

double take_bands(Tile *tile, const Place *place)
{
    const Plan *plan = tile->plan;
    const Extent *extent = &tile->extents[plan->dim_count - 1];
    double result = 0;
    EACH_PARITY(plan) {
        const int weight = weight_of(plan, place->highs + parity), bits = dropped_bits(plan, place->highs + parity);
        double bound = 0;
        for (int run = 0; run < extent->held_count; run++)
            bound = taken(tile, bound, move_band(tile, place, &extent->held[run], parity, 0));
        result = larger(result, bound);
        if (!weight && !bits) continue;
        EACH_CHANNEL(plan) {
            const Region rows = rows_of(tile, place, parity, channel);
            result = larger(result, scaled(tile, &rows, bound, 0, power(bits)));
            shift_down(tile, &rows, weight, 0);
        }
    }
    return result;
}

static void finish_band(Tile *tile, const Place *place, int parity, double bound)
{
    const Plan *plan = tile->plan;
    const int weight = weight_of(plan, place->highs + parity), bits = dropped_bits(plan, place->highs + parity);
    if (!weight && !bits) return;
    EACH_CHANNEL(plan) {
        const Region rows = rows_of(tile, place, parity, channel);
        const double weighted = scaled(tile, &rows, bound, 0, power(weight));
        if (!bits || !tile->lanes->drop) continue;
        if (bits >= 8 * tile->lanes->size - 1) fail(tile, LANES_TOO_NARROW);
        grown(tile, &rows, weighted, 0, 1);
        if (tile->status == DONE) tile->lanes->drop(rows.values, &rows.cover, bits);
    }
}

void give_bands(Tile *tile, const Place *place, double bound)
{
    const Plan *plan = tile->plan;
    EACH_PARITY(plan) {
        const int is_high = place->highs || parity;
        if (is_high && tile->only_low) return;
        finish_band(tile, place, parity, bound);
        if (tile->status == DONE && move_band(tile, place, &tile->extents[plan->dim_count - 1].owned, parity, 1) < 0)
            fail(tile, is_high ? BANDS_TOO_NARROW : OUTPUT_TOO_NARROW);
    }
}
