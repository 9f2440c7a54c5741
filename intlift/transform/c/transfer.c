/* Rows between an array and the scratch memory.
 *
 * On the way in they are gathered, converted, separated into channels, and separated into two bands. Each stage
 * that is needed is one simple loop, through buffers that stay in the nearest cache. The way out is the reverse.
 */
#include "tile.h"

#define BUFFER_VALUES 4096

/* A small array needs less, and would take longer to clear the buffers than to transform. Rows may be padded. */
index_t buffer_bytes_for(const Plan *plan)
{
    index_t values = 1;
    for (int d = 0; d < plan->dim_count; d++) values *= plan->dims[d].length;
    return least(BUFFER_VALUES, 2 * values + CACHE_LINE) / CACHE_LINE * CACHE_LINE * (index_t)sizeof(double);
}

/* The part of a transfer that the buffers hold. `padded` is its count made even if its rows are split.
 *
 * The one value more falls into a margin in scratch, and never reaches the array.
 */
typedef struct {
    char *array, *scratch;
    index_t rows, count, padded, channels;
} Piece;

/* Rows, in scratch or in a buffer or in the array. Their channels or bands lie `gap` bytes apart. */
typedef struct {
    char *first;
    index_t pitch, gap;
} Rows;

static Copy copy_of(Rows inner, Rows outer, index_t rows, index_t count, int outward)
{
    const Rows to = outward ? outer : inner, from = outward ? inner : outer;
    return (Copy){to.first, from.first, rows, count, to.pitch, from.pitch};
}

static void move_bands(const Tile *tile, const Transfer *what, const Piece *piece, Rows planes, int outward)
{
    for (index_t channel = 0; channel < piece->channels; channel++) {
        const Rows bands =
            {piece->scratch + channel * what->scratch_channel_pitch, what->scratch_row_pitch, what->second};
        const Rows plane = {planes.first + channel * planes.gap, planes.pitch, 0};
        const Copy copy = copy_of(bands, plane, piece->rows, piece->padded / 2, outward);
        (outward ? tile->copies->interleave : tile->copies->separate)(&copy, tile->lanes->size, 2, bands.gap);
    }
}

static void move_channels(const Tile *tile, const Piece *piece, Rows planes, Rows pixels, int outward)
{
    const Copy copy = copy_of(planes, pixels, piece->rows, piece->padded, outward);
    const index_t size = tile->lanes->size;
    (outward ? tile->copies->interleave : tile->copies->separate)(&copy, size, piece->channels, planes.gap);
}

static double move_piece(const Tile *tile, const Transfer *what, const Piece *piece, int outward)
{
    const Type lanes = tile->lanes->type;
    const index_t pitch = piece->padded * tile->lanes->size, size = size_of(what->type);
    const int is_gathered = what->step != size * piece->channels, has_channels = piece->channels > 1;
    /* Integers that come in are measured as they are converted, even to their own type. */
    const int is_converted = what->type != lanes || (lanes < F32 && !outward) || piece->padded != piece->count
                          || is_gathered || !(has_channels || what->second);
    /* The forms that the rows take, from the array inwards. A stage that is not needed leaves two of them the same. */
    const Rows array = {piece->array, what->row_pitch, 0};
    const Rows scratch = {piece->scratch, what->scratch_row_pitch, what->scratch_channel_pitch};
    const Rows gathered = is_gathered ? (Rows){tile->buffers[1], piece->count * size, 0} : array;
    const Rows pixels = !is_converted ? array
                      : has_channels || what->second ? (Rows){tile->buffers[0], pitch * piece->channels, 0} : scratch;
    const Rows planes = !has_channels ? pixels
                      : what->second ? (Rows){tile->buffers[1], pitch, piece->rows * pitch} : scratch;
    const Copy gather = copy_of(gathered, array, piece->rows, piece->count, outward);
    const Copy convert = copy_of(pixels, gathered, piece->rows, piece->count * piece->channels, outward);
    double bound = 0;
    if (outward) {
        if (what->second) move_bands(tile, what, piece, planes, 1);
        if (has_channels) move_channels(tile, piece, planes, pixels, 1);
        if (is_converted) bound = tile->copies->convert(&convert, lanes, what->type);
        if (is_gathered) copy_strided(&gather, size, what->step, size);
    } else {
        if (is_gathered) copy_strided(&gather, size, size, what->step);
        if (is_converted) bound = tile->copies->convert(&convert, what->type, lanes);
        if (has_channels) move_channels(tile, piece, planes, pixels, 0);
        if (what->second) move_bands(tile, what, piece, planes, 0);
    }
    return bound;
}

/* A tile's rows are too short and too many for the processor to foresee. This way, memory works while the steps do. */
static void fetch_ahead(const Transfer *what, const Piece *piece)
{
#ifdef __GNUC__
    if (what->step != size_of(what->type) * piece->channels) return;
    for (index_t row = 0; row < piece->rows; row++) {
        const uintptr_t first = (uintptr_t)piece->array + (uintptr_t)(what->ahead + row * what->row_pitch);
        const uintptr_t end = first + (uintptr_t)(piece->count * what->step);
        for (uintptr_t line = first - first % CACHE_LINE; line < end; line += CACHE_LINE)
            __builtin_prefetch((const void *)line);
    }
#else
    (void)what, (void)piece;
#endif
}

double transfer(const Tile *tile, const Transfer *what, int outward)
{
    const index_t size = size_of(what->type);
    const int is_interleaved = what->channel_pitch == size && what->step == what->channels * size;
    const index_t channels = is_interleaved && what->channels <= MOST_WAYS ? what->channels : 1;
    const index_t longest = BUFFER_VALUES / (channels > 1 ? MOST_WAYS : 1);
    const index_t rows = what->rows > 1 ? most(1, longest / (what->count + 1)) : 1;
    double bound = 0;
    for (index_t channel = 0; channel < what->channels; channel += channels)
        for (index_t row = 0; row < what->rows; row += rows)
            for (index_t done = 0; done < what->count; done += longest) {
                const index_t count = least(longest, what->count - done);
                const Piece piece = {
                    what->array + channel * what->channel_pitch + row * what->row_pitch + done * what->step,
                    what->scratch + channel * what->scratch_channel_pitch + row * what->scratch_row_pitch
                        + (what->second ? done / 2 : done) * tile->lanes->size,
                    least(rows, what->rows - row), count, count + (what->second ? count % 2 : 0), channels,
                };
                fetch_ahead(what, &piece);
                const double piece_bound = move_piece(tile, what, &piece, outward);
                if (piece_bound < 0) return piece_bound;
                bound = larger(bound, piece_bound);
            }
    return bound;
}
