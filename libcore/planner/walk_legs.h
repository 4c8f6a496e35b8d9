/* Finds and draws the walks of one answer. Journeys often share one, which is then worked out once. */
#pragma once

#include "planner/directions.h"
#include "planner/end.h"
#include "query/criteria.h"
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
    StepRange steps; /* none unless the scope has directions */
} WalkLeg;

typedef struct {
    const char *profile;
    const Streets *streets;
    const Walks *walks;
    Pace pace;
    const End *origin, *destination;
    const Search *search; /* NULL, or one whose last query was about these ends whenever a walk is wanted */
    PathFinder *finder;
    PolylineText *text;
    Directions *directions; /* NULL if none are wanted */
} WalkScope;

/* Zeroed, it is ready. */
typedef struct {
    WalkScope scope;
    Climb up, down; /* from the ends, if the scope has no search */
    Points points;
    ARRAY(WalkLeg) known;
} WalkLegs;

void walk_legs_fini(WalkLegs *walk_legs);

/* Forgets the walks of the request before. */
void walk_legs_begin(WalkLegs *walk_legs, WalkScope scope);

/* The profile's time from origin to destination by a way that passes no vertex, or NEVER. */
Seconds walk_legs_direct_seconds(const WalkLegs *walk_legs);

/* The upward searches from the two ends. */
const Climb *walk_legs_origin_climb(const WalkLegs *walk_legs);
const Climb *walk_legs_destination_climb(const WalkLegs *walk_legs);

/* The quickest way, at the rider's pace. False if there is none. */
bool walk_legs_find(WalkLegs *walk_legs, WalkEnds ends, WalkLeg *walk);

/* Its time alone, or NEVER. */
Seconds walk_legs_seconds(WalkLegs *walk_legs, WalkEnds ends);

/* Between two stops, by a way that the streets lack. */
WalkLeg walk_legs_straight(WalkLegs *walk_legs, const Catalog *catalog, WalkEnds ends, Seconds seconds);

/* Whether the rider is at the stop already. */
static inline bool walk_leg_is_empty(const WalkLeg *walk)
{
    return walk->found.from == walk->found.to && walk->found.from != REQUEST_END;
}
