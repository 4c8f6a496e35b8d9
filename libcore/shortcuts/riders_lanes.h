/* The trip that each lane rides during the scan of one route, for kernels.
 *
 * Lanes that are close in place and time ride nearly the same trips. While those fit a window of sixteen, looking up
 * their times is one permute. */
#pragma once

#include "shortcuts/label.h"
#include "timetable/columns.h"
#include "timetable/columns_lanes.h"

typedef struct {
    Lanes index; /* the trip, counted from `base`; the route's trip count stands for no trip */
    const Label *times;
    int32_t base, trip_count;
    bool is_spread;       /* wider than a window */
    uint32_t guess;       /* near the trip that the next search will find */
    uint16_t *next_guess; /* for the route's next scan */
} Riders;

/* `guess` is kept from one scan of a route to the next, and only saves time. */
LANES_INLINE Riders riders_waiting(const Label *times, int32_t trip_count, uint16_t *guess)
{
    int32_t base = MAX(trip_count - (LANES - 1), 0);
    Riders riders = {lanes_splat(trip_count - base), times, base, trip_count, false, *guess, guess};
    *guess = 0;
    return riders;
}

/* As count_earlier. If that is near `guess`, it reads only the times around it. */
LANES_INLINE uint32_t count_earlier_near(const Label *times, uint32_t count, Label time, uint32_t guess)
{
    uint32_t first = guess - MIN(guess, LANES / 2);
    uint32_t later =
        ~mask_bits(mask_and(lanes_less(lanes_load(times + first), lanes_splat(time)), mask_first(count - first)));
    uint32_t found = (uint32_t)__builtin_ctz(later);
    bool is_near = (found > 0 || first == 0) && found < LANES;
    return __builtin_expect(is_near, 1) ? first + found : count_earlier(times, count, time);
}

LANES_INLINE Lanes riders_trips(const Riders *riders)
{
    return lanes_add(riders->index, lanes_splat(riders->base));
}

/* The column's times, without its shift, of the trips that run `ahead` before the riders'. */
LANES_INLINE Lanes riders_look(const Riders *riders, Column column, int32_t ahead)
{
    const Label *window = riders->times + column.first + riders->base - ahead;
    return __builtin_expect(riders->is_spread, 0) ? lanes_gather(window, riders->index)
                                                  : lanes_pick(window, riders->index);
}

LANES_INLINE Lanes riders_times(const Riders *riders, Column column)
{
    return lanes_add(riders_look(riders, column, 0), lanes_splat(column.shift));
}

/* Asks the cache for a column's window. */
LANES_INLINE void riders_fetch(const Riders *riders, Column column)
{
    __builtin_prefetch(riders->times + column.first + riders->base - 1);
    __builtin_prefetch(riders->times + column.first + riders->base + LANES - 1);
}

/* For each lane, the first of sixteen times that is not before `ready`, or else the last. Times past `end` are not
 * read. */
LANES_INLINE Lanes first_in_window(const Label *window, Lanes end, Lanes ready)
{
    Lanes found = lanes_splat(0);
#pragma GCC unroll 4
    for (int32_t step = LANES / 2; step > 0; step /= 2) {
        Lanes probe = lanes_min(lanes_add(found, lanes_splat(step - 1)), end);
        found = lanes_select(lanes_less(lanes_pick(window, probe), ready), lanes_add(found, lanes_splat(step)), found);
    }
    return found;
}

/* Puts the lanes on trips, and the window where they are. */
LANES_INLINE void riders_put(Riders *riders, Lanes trips)
{
    riders->base = MAX(lanes_most(trips) - (LANES - 1), 0);
    riders->is_spread = mask_any(lanes_less(trips, lanes_splat(riders->base)));
    riders->base = riders->is_spread ? 0 : riders->base;
    riders->index = lanes_sub(trips, lanes_splat(riders->base));
}

/* Moves some lanes to the first trip that leaves no earlier than `ready`, and the window with them. */
LANES_INLINE void riders_seek(Riders *riders, Column column, Lanes ready, Mask moving)
{
    const Label *times = riders->times + column.first;
    Lanes trips = riders_trips(riders);
    do {
        Label earliest = lanes_least(lanes_select(moving, ready, lanes_splat(NEVER)));
        riders->guess = count_earlier_near(times, (uint32_t)riders->trip_count, earliest, riders->guess);
        *riders->next_guess = (uint16_t)MAX(*riders->next_guess, riders->guess);
        int32_t first = (int32_t)riders->guess;
        Lanes found = first_in_window(times + first, lanes_splat(riders->trip_count - first), ready);
        trips = lanes_select(moving, lanes_add(found, lanes_splat(first)), trips);
        moving = mask_and(moving, lanes_less(lanes_splat(times[MIN(first + LANES - 1, riders->trip_count)]), ready));
    } while (mask_any(moving));
    riders_put(riders, trips);
}

/* Puts the lanes that are ready for an earlier trip on the earliest one, and returns them. One trip back is the
 * usual case, and takes no branch. */
LANES_INLINE Mask riders_board(Riders *riders, Column departures, Lanes labels)
{
    const Label *window = riders->times + departures.first + riders->base;
    Lanes ready = lanes_sub(labels, lanes_splat(departures.shift));
    Mask gained = lanes_at_most(ready, riders_look(riders, departures, 1));
    Mask leaving = lanes_at_most(ready, lanes_splat(window[-1]));
    Mask further = mask_or(leaving, mask_and(gained, lanes_at_most(ready, riders_look(riders, departures, 2))));
    if (__builtin_expect(!mask_any(further), 1))
        riders->index = lanes_select(gained, lanes_sub(riders->index, lanes_splat(1)), riders->index);
    else if (mask_any(leaving) || riders->is_spread)
        riders_seek(riders, departures, ready, gained);
    else
        riders->index = lanes_select(gained, first_in_window(window, riders->index, ready), riders->index);
    return gained;
}
