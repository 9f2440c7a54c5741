/* Changes to every value of a region, with the proof that integers still fit their lanes. */
#include <math.h>

#include "tile.h"

double measured(const Tile *tile, const Region *region)
{
    const index_t gap = region->gap * tile->lanes->size;
    double bound = 0;
    for (index_t plane = 0; plane < region->planes; plane++)
        bound = larger(bound, tile->lanes->measure(region->values + plane * gap, &region->block));
    return bound;
}

/* The bound of `(values + offset) * factor`, which must fit. */
double grown(Tile *tile, const Region *region, double bound, double offset, double factor)
{
    const double limit = tile->lanes->limit;
    if (!limit) return 0;
    if ((bound + offset) * factor > limit) bound = measured(tile, region);
    if ((bound + offset) * factor > limit || factor > limit) fail(tile, LANES_TOO_NARROW);
    return (bound + offset) * factor;
}

double scaled(Tile *tile, const Region *region, double bound, double offset, double factor)
{
    if (!offset && factor == 1) return bound;
    bound = grown(tile, region, bound, fabs(offset), larger(1, fabs(factor)));
    if (tile->status == DONE) tile->lanes->scale(region->values, &region->cover, offset, factor);
    return bound;
}

void shift_down(Tile *tile, const Region *region, int bits, int to_nearest)
{
    if (bits >= 8 * tile->lanes->size - 1 && tile->lanes->limit) fail(tile, LANES_TOO_NARROW);
    else if (bits) tile->lanes->shift_down(region->values, &region->cover, bits, to_nearest);
}
