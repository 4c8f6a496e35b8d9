/* Trips grouped into routes. A route's trips share their stops, bans and rules, and none overtakes another.
 *
 *   routes       | route 0             | route 1 ...
 *   route stops  | a b c               |
 *   trips        | 0       1           |
 *   events       | 0a 0b 0c 1a 1b 1c   |
 */
#pragma once

#include "base/error.h"
#include "timetable/rules.h"

enum { MAX_TRIPS_PER_ROUTE = 65535 }; /* longer routes are split */

typedef struct {
    RouteStopId first_stop;
    TripId first_trip;
    EventId first_event;
    uint16_t stop_count, trip_count;
} Route;

typedef struct {
    StopId stop;
    uint32_t allows; /* CAN_BOARD | CAN_ALIGHT; never boarding at the end or alighting at the start */
    RouteId route;
} RouteStop;

typedef struct {
    uint32_t first_boarding_is_free;
    uint32_t is_mirrored; /* see mirror.h */
    uint32_t trip_count;
    /* Per stop: before boarding, and after alighting. Only a mirrored timetable has the second kind above zero. If the
     * first boarding is free, so is the last alighting. */
    ARRAY(Seconds) buffers, exit_buffers;
    ARRAY(Route) routes;
    ARRAY(RouteStop) route_stops;
    ARRAY(Seconds) arrivals, departures; /* per event */
    Rules rules;
    Lists next_trips; /* of each trip: those that its riders may stay seated for. Empty if there are none at all. */
    ARRAY(RouteId) routes_without_bikes;
} Timetable;

extern const Schema timetable_schema;

/* The result does not depend on the order of the list. `sources` has room for one index per trip, and
 * gets the place in the list of each of the timetable's trips. */
void timetable_build(Timetable *timetable, const TripList *trips, uint32_t *sources);

/* How a list of trips follows from an earlier timetable. It starts with that timetable's trips, in their order. */
typedef struct {
    const Timetable *earlier;
    /* For each of those: its own number if it stays, the place in the list of its new form, or NO_ID if it is gone. */
    const uint32_t *successors;
} Succession;

/* The trips that stay keep their order, and so do their routes. A new form stays in its route if it fits there. The old
 * forms keep their rules in force, though nobody rides them, and no continuation may name one. */
void timetable_rebuild(Timetable *timetable, const TripList *trips, Succession succession, uint32_t *sources);

/* Appends the calls of the timetable's trips, in their order, to a list that has none. */
void timetable_list_calls(const Timetable *timetable, TripList *list);

bool timetable_check(const Timetable *timetable, size_t stop_count, Error *error);

/* Makes it the timetable of riders with a bike: the trips that take none stay, but nobody can get on them. */
void timetable_keep_to_bikes(Timetable *timetable);

/* Whether a ride in one is the same ride in the other. */
bool timetable_has_trips_of(const Timetable *one, const Timetable *other);

static inline bool has_continuations(const Timetable *timetable)
{
    return timetable->next_trips.first.count > 0;
}

/* `trip` counts from the route's first. */
static inline EventId route_event(const Route *route, uint32_t trip, uint32_t position)
{
    return route->first_event + trip * route->stop_count + position;
}

static inline Call timetable_call(const Timetable *timetable, const Route *route, uint32_t trip, uint32_t position)
{
    RouteStop at = timetable->route_stops.at[route->first_stop + position];
    EventId event = route_event(route, trip, position);
    return (Call){at.stop, timetable->arrivals.at[event], timetable->departures.at[event], at.allows};
}

static inline Seconds timetable_first_buffer(const Timetable *timetable, StopId stop)
{
    return timetable->first_boarding_is_free ? 0 : timetable->buffers.at[stop];
}

typedef struct {
    Seconds first, last; /* both 0 if there are no trips */
} TimeSpan;

TimeSpan timetable_span(const Timetable *timetable);

/* The route that a stop event belongs to. */
const Route *timetable_route_of(const Timetable *timetable, EventId event);

RouteId timetable_route_of_trip(const Timetable *timetable, TripId trip);

/* The route stop that a stop event belongs to. */
RouteStopId timetable_route_stop_of(const Timetable *timetable, EventId event);

/* Over all trips of a route, from one position to the next. */
typedef struct {
    Seconds least_ride;  /* departure to arrival */
    Seconds least_gap;   /* arrival to arrival */
    Seconds longest_gap; /* departure to departure */
    Seconds longest_arrival_gap;
} Hop;

/* The hop that ends at a route stop; all zero for a route's first. */
Hop timetable_hop_to(const Timetable *timetable, RouteStopId at);
