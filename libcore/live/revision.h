/* Two versions of one day's timetable, the later made by timetable_rebuild, and how their trips correspond. */
#pragma once

#include "street/walks.h"
#include "timetable/timetable.h"

typedef struct {
    const Timetable *before, *after;
    const TripId *trips_before; /* per trip of `after`: the one that it is a form of, or NO_ID */
} Revision;

/* A trip, as its route and its place there. */
typedef struct {
    const Route *route;
    uint32_t index;
} RouteTrip;

static inline RouteTrip route_trip(const Timetable *timetable, TripId trip)
{
    const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, trip)];
    return (RouteTrip){route, trip - route->first_trip};
}

/* Whether a trip of `after` has the calls that it had, and goes on as the same trips. */
bool revision_keeps_trip(const Revision *revision, TripId trip);

/* Whether the rules treat the trips that stay as they did. If not, a witness among them may no longer hold for every
 * rider, however far it is from a change. */
bool revision_keeps_rules(const Revision *revision, const Walks *walks);
