#include "timetable/timetable.h"

#include "base/scratch.h"

/* A trip tries only so many of its pattern's latest routes, which keeps the grouping linear. */
enum { ROUTES_TO_TRY = 64 };

const Schema timetable_schema =
    SCHEMA(VALUE_FIELD(Timetable, first_boarding_is_free), VALUE_FIELD(Timetable, trip_count),
           VALUE_FIELD(Timetable, is_mirrored), ARRAY_FIELD(Timetable, buffers), ARRAY_FIELD(Timetable, exit_buffers),
           ARRAY_FIELD(Timetable, routes), ARRAY_FIELD(Timetable, route_stops), ARRAY_FIELD(Timetable, arrivals),
           ARRAY_FIELD(Timetable, departures));

typedef struct {
    const Call *calls;
    uint32_t length, source;
    uint32_t next; /* the next trip of its route, or NO_ID */
} Trip;

typedef struct {
    uint32_t first, last, count;
} Chain;

static uint32_t allowed_at(const Trip *trip, uint32_t position)
{
    return trip->calls[position].allows &
           ((position > 0 ? CAN_ALIGHT : 0) | (position + 1 < trip->length ? CAN_BOARD : 0));
}

static int compare_patterns(const Trip *a, const Trip *b)
{
    int order = COMPARE(b->length, a->length);
    for (uint32_t p = 0; order == 0 && p < a->length; p++)
        order = a->calls[p].stop != b->calls[p].stop ? COMPARE(a->calls[p].stop, b->calls[p].stop)
                                                     : COMPARE(allowed_at(a, p), allowed_at(b, p));
    return order;
}

static int by_pattern_and_time(const void *one, const void *other)
{
    const Trip *a = one, *b = other;
    int order = compare_patterns(a, b);
    for (uint32_t p = 0; order == 0 && p < a->length; p++)
        order = a->calls[p].departure != b->calls[p].departure ? COMPARE(a->calls[p].departure, b->calls[p].departure)
                                                               : COMPARE(a->calls[p].arrival, b->calls[p].arrival);
    return order != 0 ? order : COMPARE(a->source, b->source);
}

static bool stays_behind(const Trip *trip, const Trip *ahead)
{
    for (uint32_t p = 0; p < trip->length; p++)
        if (trip->calls[p].arrival < ahead->calls[p].arrival || trip->calls[p].departure < ahead->calls[p].departure)
            return false;
    return true;
}

static void add_route(Timetable *timetable, const Trip *trips, Chain chain, uint32_t *sources)
{
    const Trip *first = &trips[chain.first];
    RouteId route = (RouteId)timetable->routes.count;
    ARRAY_PUSH(timetable->routes,
               (Route){(RouteStopId)timetable->route_stops.count, timetable->trip_count,
                       (EventId)timetable->arrivals.count, (uint16_t)first->length, (uint16_t)chain.count});
    for (uint32_t p = 0; p < first->length; p++)
        ARRAY_PUSH(timetable->route_stops, (RouteStop){first->calls[p].stop, allowed_at(first, p), route});
    for (uint32_t t = chain.first; t != NO_ID; t = trips[t].next) {
        sources[timetable->trip_count++] = trips[t].source;
        for (uint32_t p = 0; p < first->length; p++) {
            ARRAY_PUSH(timetable->arrivals, trips[t].calls[p].arrival);
            ARRAY_PUSH(timetable->departures, trips[t].calls[p].departure);
        }
    }
}

/* Splits trips with one pattern, sorted by time, into routes. */
static void add_pattern(Timetable *timetable, Trip *trips, uint32_t count, uint32_t *sources)
{
    g_autofree Chain *chains = SCRATCH_NEW(Chain, count);
    uint32_t chain_count = 0;
    for (uint32_t t = 0; t < count; t++) {
        uint32_t c = chain_count > ROUTES_TO_TRY ? chain_count - ROUTES_TO_TRY : 0;
        while (c < chain_count &&
               (chains[c].count == MAX_TRIPS_PER_ROUTE || !stays_behind(&trips[t], &trips[chains[c].last])))
            c++;
        if (c == chain_count)
            chains[chain_count++].first = t;
        else
            trips[chains[c].last].next = t;
        chains[c].last = t;
        chains[c].count++;
    }
    for (uint32_t c = 0; c < chain_count; c++)
        add_route(timetable, trips, chains[c], sources);
}

void timetable_build(Timetable *timetable, const TripList *list, uint32_t *sources)
{
    *timetable = (Timetable){.first_boarding_is_free = list->first_boarding_is_free};
    for (size_t stop = 0; stop < list->buffers.count; stop++)
        ARRAY_PUSH(timetable->buffers, list->buffers.at[stop]);
    ARRAY_RESIZE(timetable->exit_buffers, list->buffers.count);
    ARRAY_RESERVE(timetable->arrivals, list->calls.count);
    ARRAY_RESERVE(timetable->departures, list->calls.count);

    const uint32_t *first_call = list->first_call.at;
    uint32_t count = list->first_call.count > 0 ? (uint32_t)list->first_call.count - 1 : 0;
    g_autofree Trip *trips = SCRATCH_NEW(Trip, (size_t)count + 1);
    for (uint32_t t = 0; t < count; t++)
        trips[t] = (Trip){list->calls.at + first_call[t], first_call[t + 1] - first_call[t], t, NO_ID};
    qsort(trips, count, sizeof *trips, by_pattern_and_time);
    for (uint32_t begin = 0, end = 1; begin < count; begin = end++) {
        while (end < count && compare_patterns(&trips[begin], &trips[end]) == 0)
            end++;
        add_pattern(timetable, trips + begin, end - begin, sources);
    }
}

TimeSpan timetable_span(const Timetable *timetable)
{
    Seconds any = timetable->arrivals.count > 0 ? timetable->arrivals.at[0] : 0;
    TimeSpan span = {any, any};
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        span =
            (TimeSpan){MIN(span.first, timetable->arrivals.at[event]), MAX(span.last, timetable->departures.at[event])};
    return span;
}

const Route *timetable_route_of(const Timetable *timetable, EventId event)
{
    const Route *route = timetable->routes.at;
    for (size_t count = timetable->routes.count; count > 1; count -= count / 2)
        route += route[count / 2].first_event <= event ? count / 2 : 0;
    return route;
}

Hop timetable_hop_to(const Timetable *timetable, RouteStopId at)
{
    const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
    if (at == route->first_stop)
        return (Hop){0};
    const Seconds *arrivals = timetable->arrivals.at, *departures = timetable->departures.at;
    Hop hop = {NEVER, NEVER, 0};
    for (uint32_t trip = 0; trip < route->trip_count; trip++) {
        EventId event = route_event(route, trip, at - route->first_stop);
        hop.least_ride = MIN(hop.least_ride, arrivals[event] - departures[event - 1]);
        hop.least_gap = MIN(hop.least_gap, arrivals[event] - arrivals[event - 1]);
        hop.longest_gap = MAX(hop.longest_gap, departures[event] - departures[event - 1]);
    }
    return hop;
}

static bool routes_are_valid(const Timetable *timetable, size_t stop_count)
{
    size_t stops = 0, trips = 0, events = 0;
    for (RouteId r = 0; r < timetable->routes.count; r++) {
        Route route = timetable->routes.at[r];
        if (route.first_stop != stops || route.first_trip != trips || route.first_event != events ||
            route.stop_count < 2 || route.trip_count < 1 || stops + route.stop_count > timetable->route_stops.count)
            return false;
        for (uint32_t p = 0; p < route.stop_count; p++) {
            RouteStop at = timetable->route_stops.at[stops++];
            if (at.route != r || at.stop >= stop_count || (p + 1 == route.stop_count && (at.allows & CAN_BOARD)))
                return false;
        }
        trips += route.trip_count;
        events += (size_t)route.trip_count * route.stop_count;
    }
    return stops == timetable->route_stops.count && trips == timetable->trip_count &&
           events == timetable->arrivals.count && events == timetable->departures.count;
}

static bool is_buffer(Seconds seconds)
{
    return seconds >= 0 && seconds <= MAX_SECONDS;
}

bool timetable_check(const Timetable *timetable, size_t stop_count, Error *error)
{
    bool valid = timetable->buffers.count == stop_count && timetable->exit_buffers.count == stop_count &&
                 routes_are_valid(timetable, stop_count);
    for (StopId stop = 0; valid && stop < stop_count; stop++)
        valid = is_buffer(timetable->buffers.at[stop]) && is_buffer(timetable->exit_buffers.at[stop]);
    for (EventId event = 0; valid && event < timetable->arrivals.count; event++)
        valid = is_time(timetable->arrivals.at[event]) && is_time(timetable->departures.at[event]);
    return valid || FAIL(error, ULTRA_CORRUPT, "the timetable is inconsistent");
}
