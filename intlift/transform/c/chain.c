/* Several levels in one sweep along an axis.
 *
 * The level that runs last asks the one before it for the next strip of its input, and so on down the chain.
 * Each strip passes through a window that slides along the axis, so a low band never leaves the cache.
 */
#include <stdlib.h>
#include <string.h>

#include "tile.h"

/* A part of the band between two levels. It is `layers` runs of `capacity` slices along the sweep. */
typedef struct {
    Array array;
    Range held[MOST_DIMS];
    index_t capacity, layers;
} Window;

/* A level. It computes `box`, has come as far as `done` on the sweep, and writes high bands only within `share`. */
typedef struct Stage {
    Tile tile;
    const Dim *dims[MOST_DIMS];
    Range box[MOST_DIMS], share[MOST_DIMS];
    index_t done, scratch_bytes;
    Window output;
    struct Stage *source, *next;
} Stage;

/* The stages take turns with one scratch memory. */
typedef struct {
    const Chain *chain;
    char *scratch;
    index_t scratch_bytes;
} Sweep;

static int is_cut(const Dim *dim) { return dim->tile < dim->length; }

static Range low_part(const Plan *plan, const Dim *dim, Range samples)
{
    return (Range){band_length(plan, dim, samples.begin, 0), band_length(plan, dim, samples.end, 0)};
}

/* What a stage reads from its source, and what it gives to the next, when it owns these samples. */
static Range input_of(const Stage *stage, int axis, Range owned)
{
    const Dim *dim = stage->dims[axis];
    const Range held = dim->periodic ? (Range){0, dim->length} : held_range(dim, owned);
    return stage->tile.plan->inverse ? low_part(stage->tile.plan, dim, held) : held;
}

static Range output_of(const Stage *stage, int axis, Range owned)
{
    return stage->tile.plan->inverse ? owned : low_part(stage->tile.plan, stage->dims[axis], owned);
}

/* The samples that it must own to give this output. They start on the parity that the line does. */
static Range owned_for(const Stage *stage, int axis, Range output)
{
    const Plan *plan = stage->tile.plan;
    const Dim *dim = stage->dims[axis];
    if (!is_cut(dim)) return (Range){0, dim->length};
    if (!dim->transformed) return output;
    if (plan->inverse) return (Range){output.begin - output.begin % 2, least(output.end + output.end % 2, dim->length)};
    const int is_last = output.end == band_length(plan, dim, dim->length, 0);
    return (Range){2 * output.begin, is_last ? dim->length : 2 * output.end};
}

static void set_origin(Window *window, const Plan *plan)
{
    window->array.origin = 0;
    for (int axis = 0; axis < plan->dim_count; axis++)
        window->array.origin -= window->held[axis].begin * window->array.strides[axis];
}

/* Makes the stage's window in this type, in the order of the next stage's scratch memory. It keeps what was there. */
static Status open_window(Stage *stage, int sweep, Type type)
{
    const Plan *plan = stage->next->tile.plan;
    Window *window = &stage->output;
    const Array old = window->array;
    index_t count = 1;
    window->layers = 1;
    for (int d = plan->dim_count - 1, is_outside = 0; d >= 0; d--) {
        const int axis = plan->dims[d].axis;
        const index_t length = axis == sweep ? window->capacity : window->held[axis].end - window->held[axis].begin;
        window->array.strides[axis] = count * size_of(type);
        count *= length;
        window->layers *= is_outside ? length : 1;
        is_outside |= axis == sweep;
    }
    window->array.type = type;
    window->array.data = calloc((size_t)count + 1, (size_t)size_of(type));
    if (old.data && window->array.data)
        stage->tile.copies->convert(&(Copy){window->array.data, old.data, 1, count, 0, 0}, old.type, type);
    free(old.data);
    set_origin(window, plan);
    return window->array.data ? DONE : NO_MEMORY;
}

/* Drops what lies before `begin` from the stage's window. */
static void slide_window(Stage *stage, int sweep, index_t begin)
{
    Window *window = &stage->output;
    const index_t stride = window->array.strides[sweep], dropped = begin - window->held[sweep].begin;
    const index_t kept = output_of(stage, sweep, (Range){0, stage->done}).end - begin;
    for (index_t layer = 0; layer < window->layers && dropped > 0 && kept > 0; layer++) {
        char *first = window->array.data + layer * window->capacity * stride;
        memmove(first, first + dropped * stride, (size_t)(kept * stride));
    }
    window->held[sweep].begin = begin;
    set_origin(window, stage->tile.plan);
}

static void set_lanes(Stage *stage, Type type, Instructions instructions)
{
    stage->tile.lanes = lanes_for(type, instructions);
    stage->scratch_bytes = lay_out(&stage->tile);
}

static int can_widen(Type type) { return type == I16 || type == I32; }
static Type wider(Type type) { return type == I16 ? I32 : I64; }

/* Lanes and windows start narrow. Where one proves too narrow, it is widened for good, and the tile runs again. */
static Status run_widening(Sweep *sweep, Stage *stage, const Range *owned)
{
    for (;;) {
        if (stage->scratch_bytes > sweep->scratch_bytes) {
            free(sweep->scratch);
            sweep->scratch = calloc((size_t)(sweep->scratch_bytes = stage->scratch_bytes), 1);
            if (!sweep->scratch) return NO_MEMORY;
        }
        const Type lanes = stage->tile.lanes->type, window = stage->output.array.type;
        const Status status = run_tile(&stage->tile, owned, sweep->scratch);
        if (status == LANES_TOO_NARROW && can_widen(lanes)) set_lanes(stage, wider(lanes), sweep->chain->instructions);
        else if (status != OUTPUT_TOO_NARROW || !stage->next || !can_widen(window)) return status;
        else if (open_window(stage, sweep->chain->sweep, wider(window)) != DONE) return NO_MEMORY;
    }
}

/* The first of some tiles of about one size, from `begin` to `end`. It lies within the share, or outside it. */
static Range first_tile(const Stage *stage, int axis, index_t begin, index_t end)
{
    const Dim *dim = stage->dims[axis];
    const Range share = stage->share[axis];
    if (begin < share.end) end = least(end, begin < share.begin ? share.begin : share.end);
    const index_t tiles = (end - begin - 1) / dim->tile + 1, length = (end - begin - 1) / tiles + 1;
    return (Range){begin, least(end, begin + length + (dim->transformed ? length % 2 : 0))};
}

/* Runs the tiles of one strip, which `owned` has on the sweep and on the dims before `d`. */
static Status run_strip(Sweep *sweep, Stage *stage, int d, Range *owned)
{
    const Plan *plan = stage->tile.plan;
    if (d == plan->dim_count) {
        stage->tile.only_low = 0;
        for (int axis = 0; axis < plan->dim_count; axis++)
            stage->tile.only_low |= owned[axis].begin < stage->share[axis].begin
                || owned[axis].end > stage->share[axis].end;
        return run_widening(sweep, stage, owned);
    }
    const int axis = plan->dims[d].axis;
    if (axis == sweep->chain->sweep) return run_strip(sweep, stage, d + 1, owned);
    Status status = DONE;
    const Range box = stage->box[axis];
    for (index_t begin = box.begin; begin < box.end && status == DONE; begin = owned[axis].end) {
        owned[axis] = first_tile(stage, axis, begin, box.end);
        status = run_strip(sweep, stage, d + 1, owned);
    }
    return status;
}

static Status advance(Sweep *sweep, Stage *stage, index_t end)
{
    const int axis = sweep->chain->sweep;
    Stage *source = stage->source;
    Status status = DONE;
    while (stage->done < end && status == DONE) {
        Range owned[MOST_DIMS];
        owned[axis] = first_tile(stage, axis, stage->done, end);
        if (source) {
            const Range needed = owned_for(source, axis, input_of(stage, axis, owned[axis]));
            slide_window(source, axis, output_of(source, axis, needed).begin);
            status = advance(sweep, source, needed.end);
        }
        if (status == DONE) status = run_strip(sweep, stage, 0, owned);
        stage->done = owned[axis].end;
    }
    return status;
}

/* Gives a stage all that the next one needs of it. */
static Status connect(Stage *stage, Stage *next, int sweep, Type type)
{
    const Plan *plan = stage->tile.plan;
    stage->next = next, next->source = stage;
    *(plan->inverse ? &stage->tile.samples : &stage->tile.low) = &stage->output.array;
    *(plan->inverse ? &next->tile.low : &next->tile.samples) = &stage->output.array;
    for (int axis = 0; axis < plan->dim_count; axis++) {
        stage->box[axis] = owned_for(stage, axis, input_of(next, axis, next->box[axis]));
        stage->share[axis] = plan->inverse ? stage->box[axis] : owned_for(stage, axis, next->share[axis]);
        stage->output.held[axis] = output_of(stage, axis, stage->box[axis]);
    }
    const Dim *dim = next->dims[sweep];
    const Range all = stage->output.held[sweep];
    stage->output.capacity = all.end - all.begin;
    if (is_cut(stage->dims[sweep]) && !dim->periodic) {
        const index_t held = dim->tile + 2 * dim->halo + 2;
        const index_t longest = plan->inverse && dim->transformed ? held / 2 + 3 : held + 2;
        stage->output.capacity = least(stage->output.capacity, longest);
    }
    return open_window(stage, sweep, type);
}

Status run_chain(const Chain *chain)
{
    const int count = chain->level_count, inverse = chain->plans[0]->inverse;
    const Type narrowest = chain->bands.type >= F32 ? chain->bands.type : I16;
    Sweep sweep = {.chain = chain};
    Stage *stages = calloc((size_t)count, sizeof(Stage));
    const index_t buffer_bytes = buffer_bytes_for(chain->plans[0]);
    char *buffers = calloc((size_t)(2 * buffer_bytes + CACHE_LINE), 1);
    Status status = stages && buffers ? DONE : NO_MEMORY;
    /* The first of `stages` is the one that runs last. */
    for (int n = 0; n < count && status == DONE; n++) {
        Stage *stage = &stages[n];
        Tile *tile = &stage->tile;
        const Plan *plan = tile->plan = chain->plans[inverse ? n : count - 1 - n];
        tile->samples = &chain->samples, tile->bands = &chain->bands, tile->low = &chain->low;
        tile->copies = copies_for(chain->instructions, plan->dims[plan->dim_count - 1].tile);
        tile->buffers[0] = buffers + (0 - (uintptr_t)buffers) % CACHE_LINE;
        tile->buffers[1] = tile->buffers[0] + buffer_bytes;
        set_lanes(stage, narrowest, chain->instructions);
        for (int d = 0; d < plan->dim_count; d++) stage->dims[plan->dims[d].axis] = &plan->dims[d];
        if (n) status = connect(stage, stage - 1, chain->sweep, narrowest);
        for (int axis = 0; axis < plan->dim_count && !n; axis++)
            stage->box[axis] = stage->share[axis] = chain->share[axis];
        stage->done = stage->box[chain->sweep].begin;
    }
    if (status == DONE) status = advance(&sweep, stages, stages->box[chain->sweep].end);
    for (int n = 0; n < count && stages; n++) free(stages[n].output.array.data);
    free(stages), free(buffers), free(sweep.scratch);
    return status;
}
