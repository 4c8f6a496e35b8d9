/* Sweeps over rows, for kernels. */
#pragma once

#include "base/lanes.h"
#include "shortcuts/lane_search.h"

LANES_INLINE void clear_rows(Row *rows, const RowId *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        lanes_store(rows + list[i], lanes_splat(NO_LABEL));
}

LANES_INLINE void take_step(Row *rows, const SweepStep *step)
{
    Lanes best = lanes_add(lanes_load(rows + step->from[0]), lanes_splat(step->cost[0]));
#pragma GCC unroll 4
    for (int i = 1; i < ARCS_PER_STEP; i++)
        best = lanes_min(best, lanes_add(lanes_load(rows + step->from[i]), lanes_splat(step->cost[i])));
    lanes_store(rows + step->to, lanes_min(lanes_load(rows + step->kept), best));
}

/* Those of a list from `begin` on. */
static inline void take_steps(Row *rows, const SweepSteps *steps, size_t begin)
{
    const SweepStep *all = steps->at;
    for (size_t s = begin, end = steps->count; s < end; s++)
        take_step(rows, all + s);
}
