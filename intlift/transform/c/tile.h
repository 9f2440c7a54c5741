/* A tile in the scratch memory.
 *
 * Each choice of a parity on every transformed axis has an array of its own there, with margins. Its last axis
 * is that of the rows. So the rows of a band follow each other, and one loop can run over many short ones.
 *
 * Integers never wrap unseen. A bound on their size is carried forward by the triangle inequality, and is measured
 * again when it gets too large. Where not even that shows that they fit, the tile starts again in wider lanes.
 */
#ifndef INTLIFT_TILE_H
#define INTLIFT_TILE_H

#include "loops.h"

#define CACHE_LINE 64
/* What is worked on at one time stays within this many bytes, to fit the nearest cache. */
#define NEAR_BYTES 40960

/* Samples that follow each other, from `start` on the axis and from `local` among those that the tile holds. */
typedef struct {
    index_t start, local, length;
} Run;

/* A tile on one axis, along which a pass may be done. In scratch, the odd band lies `half` places after the even. */
typedef struct {
    Run held[2], owned;
    int held_count, is_done;
    index_t count, half, stride;
} Extent;

/* With `only_low`, the other bands are another thread's to write. */
typedef struct {
    const Plan *plan;
    const Lanes *lanes;
    const Copies *copies;
    const Array *samples, *bands, *low;
    char *scratch, *buffers[2];
    Extent extents[MOST_DIMS];
    int only_low;
    Status status;
} Tile;

/* Some rows: their offsets in the scratch memory and in the three arrays, and on how many axes they are high.
 *
 * The rows of the same band that come next lie `ahead` of its samples further along `next_dim`.
 */
typedef struct {
    index_t scratch, samples, bands, low, rows, ahead;
    int highs, next_dim;
} Place;

/* The values of `planes` blocks, `gap` apart. `cover` has them all, and between them only values of no use. */
typedef struct {
    char *values;
    index_t planes, gap;
    Block block, cover;
} Region;

static inline char *at(const Tile *tile, index_t offset) { return tile->scratch + offset * tile->lanes->size; }
static inline double power(int bits) { return (double)((int64_t)1 << bits); }

static inline void fail(Tile *tile, Status status)
{
    if (tile->status == DONE) tile->status = status;
}

/* tiles.c */
/* Sets the strides for the tile's plan and lanes, and returns how many bytes of scratch memory it needs. */
index_t lay_out(Tile *tile);
/* The samples that a tile holds around those that it owns, but for the far end of a periodic line. */
Range held_range(const Dim *dim, Range owned);
Status run_tile(Tile *tile, const Range *owned, char *memory);
/* One band of some rows: all that the tile holds of them, or once their pass is done, what it owns. */
Region rows_of(const Tile *tile, const Place *place, int parity, index_t channel);

/* bounds.c: each of these takes a bound on the values' size, and returns that of the result. */
double measured(const Tile *tile, const Region *region);
double grown(Tile *tile, const Region *region, double bound, double offset, double factor);
double scaled(Tile *tile, const Region *region, double bound, double offset, double factor);
void shift_down(Tile *tile, const Region *region, int bits, int to_nearest);

/* passes.c */
double lift_along_rows(Tile *tile, const Pass *pass, const Place *place, double bound);
double lift_across_rows(Tile *tile, const Pass *pass, const Place *place, double bound);
/* How many values of each line `lift_across_rows` takes at a time. */
index_t chunk_of(const Tile *tile, const Pass *pass);

/* rows.c: the stages before and after the passes. */
double take_samples(Tile *tile, const Place *place);
double take_bands(Tile *tile, const Place *place);
void give_samples(Tile *tile, const Place *place, double bound);
void give_bands(Tile *tile, const Place *place, double bound);

/* transfer.c: `rows` runs of `count` samples with `channels` values each, in an array and in the scratch memory.
 *
 * Distances are in bytes. With a `second`, every other sample lies that far from the first band in scratch.
 * The part of the array that is `ahead` will be wanted next.
 */
typedef struct {
    char *array, *scratch;
    Type type;
    index_t rows, count, channels;
    index_t row_pitch, step, channel_pitch, scratch_row_pitch, scratch_channel_pitch, second, ahead;
} Transfer;

/* The size of each of the two buffers. */
index_t buffer_bytes_for(const Plan *plan);
/* Returns a bound on the integers' size, or a negative number if one did not fit. */
double transfer(const Tile *tile, const Transfer *what, int outward);

#endif
