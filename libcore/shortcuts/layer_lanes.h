/* Sweeps over the parts of a layer, for kernels. */
#pragma once

#include <string.h>

#include "base/lanes.h"
#include "shortcuts/lane_search.h"

LANES_INLINE void layer_reset(Layer *layer, const Sweep *sweep)
{
    memset(layer->flags, 0, sweep_part_count(sweep));
}

/* Clears a part and those above it if they are not yet, and sets more flags on them. */
static inline void layer_touch(Layer *layer, const Sweep *sweep, PartId part, uint8_t flags)
{
    flags |= CLEARED;
    for (; part >= ROOT && (layer->flags[part] & flags) != flags; part /= 2) {
        if (!(layer->flags[part] & CLEARED))
            for (Row *row = layer->rows + sweep->first_row.at[part], *end = layer->rows + sweep->first_row.at[part + 1];
                 row < end; row++)
                lanes_store(row, lanes_splat(NO_LABEL));
        layer->flags[part] |= flags;
    }
}

/* Whatever has walked gets the bits of `tag`. */
static inline void take_steps(Row *rows, const SweepSteps *steps, PartId part, Label tag)
{
    Lanes tags = lanes_splat(tag);
    for (size_t s = steps->first_step.at[part], end = steps->first_step.at[part + 1]; s < end; s++) {
        const SweepStep *step = &steps->steps.at[s];
        Lanes best = lanes_add(lanes_load(rows + step->from[0]), lanes_splat(step->cost[0]));
#pragma GCC unroll 4
        for (int i = 1; i < ARCS_PER_STEP; i++)
            best = lanes_min(best, lanes_add(lanes_load(rows + step->from[i]), lanes_splat(step->cost[i])));
        lanes_store(rows + step->to, lanes_min(lanes_load(rows + step->to), lanes_or(best, tags)));
    }
}

/* Sweeps up from the districts that are RIDDEN_TO. */
static inline void sweep_up(Layer *layer, const Sweep *sweep, PartId part, Label tag)
{
    if (!(layer->flags[part] & RIDDEN_TO))
        return;
    if (part < sweep->first_district) {
        sweep_up(layer, sweep, 2 * part, tag);
        sweep_up(layer, sweep, 2 * part + 1, tag);
    }
    take_steps(layer->rows, &sweep->up, part, tag);
}

/* Makes a part's labels final. */
static inline void sweep_down_to(Layer *layer, const Sweep *sweep, PartId part, Label tag)
{
    if (part < ROOT || layer->flags[part] & SWEPT_DOWN)
        return;
    sweep_down_to(layer, sweep, part / 2, tag);
    layer_touch(layer, sweep, part, SWEPT_DOWN);
    take_steps(layer->rows, &sweep->down, part, tag);
}
