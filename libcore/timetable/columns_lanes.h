/* The search for the earliest trip in a column, for kernels. */
#pragma once

#include "base/lanes.h"

/* How many of a column's `count` rising times are before `time`: the first trip that is not. */
LANES_INLINE uint32_t count_earlier(const int32_t *times, uint32_t count, int32_t time)
{
    uint32_t first = 0;
    for (; count > LANES; count -= count / 2)
        first += times[first + count / 2] < time ? count / 2 : 0;
    Mask earlier = mask_and(lanes_less(lanes_load(times + first), lanes_splat(time)), mask_first(count));
    return first + (uint32_t)__builtin_ctz(~mask_bits(earlier));
}
