/* Where one can get without leaving one's seat.
 *
 * A rider who is ready for a trip may also wait for any later trip of its route, and stay in that vehicle for as long
 * as it goes on. A branch is a route that can be reached so, with the earliest trip on it for each trip that one is
 * ready for. An earlier trip is thus never worse than a later one, as the searches expect. */
#pragma once

#include "timetable/timetable.h"

typedef struct {
    RouteId route;
    uint32_t first_trip; /* in `trips` */
} Branch;

/* All empty if no vehicle goes on. */
typedef struct {
    ARRAY(uint32_t) first_branch; /* per route, and one more */
    ARRAY(Branch) branches;
    /* For each branch, an item per trip of the route that is boarded, and one more. A route's trip count stands for no
     * trip, as an index and as an item. */
    ARRAY(int32_t) trips;
    ARRAY(uint8_t) stop_bits; /* per route stop: whether its route has branches */
} Onward;

extern const Schema onward_schema;

void onward_build(Onward *onward, const Timetable *timetable);
bool onward_is_valid(const Onward *onward, const Timetable *timetable);

static inline bool has_branches(const Onward *onward, RouteId route)
{
    return onward->first_branch.count > 0 && onward->first_branch.at[route] < onward->first_branch.at[route + 1];
}

/* Only if there are any. */
static inline bool has_branches_at(const Onward *onward, RouteStopId at)
{
    return onward->stop_bits.at[at / 8] >> at % 8 & 1;
}
