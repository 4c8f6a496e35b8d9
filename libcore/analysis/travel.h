/* What an isochrone and a matrix are both asked: a time, a profile and options. */
#pragma once

#include "planner/binding.h"
#include "planner/end.h"
#include "query/reach.h"

enum { MOST_CUTOFF_SECONDS = 12 * 3600 };

typedef struct {
    int64_t time;
    bool arrive_by;
    const char *profile; /* NULL for the default */
    UltraOptions options;
} TravelSettings;

/* Returns the profile that the search is then bound to, or NULL. */
const SnapshotProfile *travel_bind(const TravelSettings *travel, Binding *binding, const UltraSnapshot *snapshot,
                                   Error *error);

/* The search that a binding's time and options call for. */
Start travel_start(const Binding *binding, const End *end, Seconds longest);

/* At the places that the searches start from. */
static inline Heading travel_heading(const TravelSettings *travel)
{
    return travel->arrive_by ? ARRIVING : LEAVING;
}

/* The walk that passes no vertex, between a search's start, which has that heading, and another position. */
static inline Seconds direct_seconds(const Streets *streets, const Snap *start, Heading heading, const Snap *other)
{
    return snap_direct(streets, heading == LEAVING ? start : other, heading == LEAVING ? other : start, NULL).seconds;
}
