/* The baseline: the forward 5/3 of JPEG 2000 on a picture of bytes, written by hand for that one job.
 *
 * All levels run in one pass, each on four lines of int16, and each coefficient is written once.
 * Every level must be at least 2 by 2. Nothing checks for overflow.
 */
#include <stdint.h>
#include <stdlib.h>

typedef struct Level {
    long width, height, rows_in, pitch;
    int16_t *even, *odd, *incoming, *high, *coefficients;
    struct Level *next;
} Level;

static void take_row(Level *level);

static void split_row(const int16_t *restrict x, long width, int16_t *restrict low, int16_t *restrict high)
{
    const long highs = width / 2, inner = (width - 1) / 2;
    for (long n = 0; n < inner; n++) high[n] = x[2 * n + 1] - ((int16_t)(x[2 * n] + x[2 * n + 2]) >> 1);
    if (width % 2 == 0) high[inner] = x[width - 1] - x[width - 2];
    low[0] = x[0] + ((2 * high[0] + 2) >> 2);
    for (long n = 1; n < highs; n++) low[n] = x[2 * n] + ((int16_t)(high[n - 1] + high[n] + 2) >> 2);
    if (width % 2) low[highs] = x[width - 1] + ((2 * high[highs - 1] + 2) >> 2);
}

static void give_row(Level *level, const int16_t *line, long number, int is_high)
{
    int16_t *row = level->coefficients + (number + is_high * ((level->height + 1) / 2)) * level->pitch;
    const int goes_on = level->next && !is_high;
    split_row(line, level->width, goes_on ? level->next->incoming : row, row + (level->width + 1) / 2);
    if (goes_on) take_row(level->next);
}

static void swap(int16_t **a, int16_t **b)
{
    int16_t *kept = *a;
    *a = *b, *b = kept;
}

/* Both steps down the columns. `below` is the even row after the odd one. */
static void lift_pair(Level *level, const int16_t *below, long number)
{
    int16_t *even = level->even, *odd = level->odd;
    const int16_t *above = number ? level->high : odd;
    for (long x = 0; x < level->width; x++) odd[x] -= (int16_t)(even[x] + below[x]) >> 1;
    for (long x = 0; x < level->width; x++) even[x] += (int16_t)(above[x] + odd[x] + 2) >> 2;
    give_row(level, even, number, 0);
    give_row(level, odd, number, 1);
    swap(&level->high, &level->odd);
}

static void take_row(Level *level)
{
    const long y = level->rows_in++;
    if (y % 2 == 0 && y) lift_pair(level, level->incoming, y / 2 - 1);
    swap(y % 2 ? &level->odd : &level->even, &level->incoming);
    if (y + 1 < level->height) return;
    if (y % 2) {
        lift_pair(level, level->even, y / 2);
        return;
    }
    for (long x = 0; x < level->width; x++) level->even[x] += (2 * level->high[x] + 2) >> 2;
    give_row(level, level->even, y / 2, 0);
}

void forward(const uint8_t *restrict picture, int16_t *coefficients, long width, long height, int count)
{
    const long room = (width + 31) / 32 * 32;
    Level *levels = calloc(count, sizeof(Level));
    int16_t *lines = aligned_alloc(64, 4 * count * room * sizeof(int16_t));
    for (int n = 0; n < count; n++) {
        int16_t *own = lines + 4 * n * room;
        levels[n] = (Level){((width - 1) >> n) + 1, ((height - 1) >> n) + 1, 0, width, own, own + room, own + 2 * room,
                            own + 3 * room, coefficients, n + 1 < count ? &levels[n + 1] : NULL};
    }
    for (long y = 0; y < height; y++) {
        int16_t *restrict line = levels->incoming;
        for (long x = 0; x < width; x++) line[x] = picture[y * width + x];
        take_row(levels);
    }
    free(lines), free(levels);
}
