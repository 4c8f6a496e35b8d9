/* Finds and draws the walks of one answer. Journeys often share one, which is then worked out once. */
#pragma once

#include "planner/end.h"
#include "query/search.h"
#include "street/path.h"

/* In place of a stop: the request's origin where a walk starts, and its destination where one ends. */
#define REQUEST_END NO_ID

typedef struct {
    StopId from, to; /* either may be REQUEST_END */
} WalkEnds;

typedef struct {
    WalkEnds asked;
    WalkEnds found; /* REQUEST_END stays only for a snapped end; for a station, this is the platform */
    Seconds seconds;
    uint32_t metres;
    size_t polyline; /* where it starts in the text */
} WalkLeg;

typedef struct {
    const Streets *streets;
    const Walks *walks;
    const End *origin, *destination;
    const Search *search; /* which has been asked about these ends before any walk is wanted */
    PolylineText *text;
} WalkScope;

typedef struct {
    WalkScope scope;
    PathFinder *finder;
    Points points;
    ARRAY(WalkLeg) known;
} WalkLegs;

void walk_legs_init(WalkLegs *walk_legs);
void walk_legs_fini(WalkLegs *walk_legs);

/* Forgets the walks of the request before. */
void walk_legs_begin(WalkLegs *walk_legs, WalkScope scope);

/* The time from origin to destination by a way that passes no vertex, or NEVER. */
Seconds walk_legs_direct_seconds(const WalkLegs *walk_legs);

/* The quickest way. False if there is none. */
bool walk_legs_find(WalkLegs *walk_legs, WalkEnds ends, WalkLeg *walk);

/* Between two stops, by a way that the streets lack. */
WalkLeg walk_legs_straight(WalkLegs *walk_legs, const Catalog *catalog, WalkEnds ends, Seconds seconds);

/* Whether the rider is at the stop already. */
static inline bool walk_leg_is_empty(const WalkLeg *walk)
{
    return walk->found.from == walk->found.to && walk->found.from != REQUEST_END;
}
