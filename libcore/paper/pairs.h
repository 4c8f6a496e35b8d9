/* Shortcuts as a loose list, and the stop-to-stop form of them. */
#pragma once

#include "paper/paper.h"
#include "shortcuts/shortcuts.h"

/* Where a footpath starts or ends: a stop where no rule applies, then one number for nowhere, and then the sides. */
static inline uint32_t footpath_end(const Timetable *timetable, const Sides *sides, RouteStopId at)
{
    SideId side = side_at(sides, at);
    return side == NO_ID ? timetable->route_stops.at[at].stop : (uint32_t)timetable->buffers.count + 1 + side;
}

static inline size_t footpath_end_count(const Timetable *timetable, const Sides *sides)
{
    return timetable->buffers.count + 1 + sides->sides.count;
}

extern const Schema footpaths_schema;

/* The stop of each event. Free it with g_free. */
StopId *timetable_event_stops(const Timetable *timetable);

/* Frees the pairs. */
void shortcuts_from_pairs(Shortcuts *shortcuts, IdPairs *pairs, const Timetable *timetable);

/* The stop-to-stop shortcuts: a footpath wherever a shortcut joins two stops. */
void footpaths_project(Footpaths *footpaths, const Shortcuts *shortcuts, const Timetable *timetable,
                       const Walks *walks);
bool footpaths_are_valid(const Footpaths *footpaths, const Timetable *timetable);
