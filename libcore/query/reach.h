/* Searches from one place to all others. On a mirrored slice they run from all others to that place, and the time is
 * the one to arrive by. */
#pragma once

#include "query/search.h"

/* The quickest journey's duration, and the fewest trips with which it can be made: | 0 0 | seconds : 22 | trips : 8 |
 */
typedef int32_t Reach;

enum {
    TRIP_BITS = 8,
    MOST_REACH_TRIPS = (1 << TRIP_BITS) - 1,
    OUT_OF_REACH = NEVER,
    MOST_REACH_SECONDS = (NEVER >> TRIP_BITS) - 1
};

static inline Reach reach_of(Seconds seconds, uint32_t trips)
{
    return seconds > MOST_REACH_SECONDS ? OUT_OF_REACH : (Reach)((uint32_t)seconds << TRIP_BITS | trips);
}

static inline Seconds reach_seconds(Reach reach)
{
    return reach >> TRIP_BITS;
}

static inline uint32_t reach_trips(Reach reach)
{
    return (uint32_t)reach & MOST_REACH_TRIPS;
}

typedef struct {
    Place place;
    Seconds time;
    Seconds longest;     /* up to MOST_REACH_SECONDS; anything further is out of reach */
    uint32_t most_trips; /* up to MOST_REACH_TRIPS */
} Start;

/* Per slot, the best journey that ends with a ride there, unless walking there is as good. It leaves the start's
 * upward search in the Search. */
const Reach *search_reach_stops(Search *search, const Start *start);

/* Sets `seconds[hierarchy.node_of[vertex]]` to the duration for every vertex, or to NEVER. */
void search_reach_all(Search *search, const Start *start, Seconds *seconds);
