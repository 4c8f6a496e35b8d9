/* The first half of a RAPTOR round: riding from the route stops where someone has become ready.
 *
 * A route stop's label is the time from which being ready there is nothing new: someone was ready by then, or the next
 * trip to leave has been ridden through it. So each round rides only the trips that no round before it has. */
#pragma once

#include "query/round_labels.h"

/* A ride but for where it ends, and what the engine gave with its boarding. */
typedef struct {
    ThroughRide through;
    uint32_t before;
} Boarded;

/* Zeroed, it is ready. */
typedef struct {
    const Search *search;
    RoundLabels labels;
    uint32_t *row;          /* of the coming round */
    Indexes befores;        /* per marked route stop */
    ARRAY(uint64_t) marked; /* a bit per route stop */
    bool has_marks;
    ARRAY(Boarded) rides; /* the engine may empty it */
    Seats seats;
} RouteScan;

/* The engine's part. The functions are constants, so that they are inlined. */
typedef struct {
    void *engine;
    const Seconds *best; /* nothing this late matters; the engine lowers it */
    /* Whether a rider who gets to a route stop on board, at that time or later, might still beat the best. */
    bool (*has_hope)(const void *engine, RouteStopId at, Seconds arrival);
    /* `ride` is an index of `rides`. Also called where alighting is banned. */
    void (*alight)(void *engine, uint32_t ride, RouteStopId at, Seconds arrival);
} Rider;

void route_scan_fini(RouteScan *scan);
size_t route_scan_bytes(const RouteScan *scan);

/* Forgets the search before, and marks the search's boardings. */
void route_scan_begin(RouteScan *scan, const Search *search);

static inline ThroughRide route_scan_ride(const RouteScan *scan, uint32_t ride, RouteStopId left_at)
{
    const Timetable *timetable = &scan->search->slice->timetable;
    ThroughRide through = scan->rides.at[ride].through;
    through.ride.alight = left_at - timetable->routes.at[timetable->route_stops.at[left_at].route].first_stop;
    return through;
}

/* The marks that follow are for a journey's ride number `trips`. */
static inline void route_scan_prepare(RouteScan *scan, uint32_t trips)
{
    scan->row = round_labels_row(&scan->labels, trips);
}

static inline void route_scan_mark(RouteScan *scan, RouteStopId at, Seconds ready, uint32_t before)
{
    if (label_at(ready) >= scan->row[at])
        return;
    round_labels_lower(&scan->labels, scan->row + at, label_at(ready));
    scan->befores.at[at] = before;
    scan->has_marks = true;
    scan->marked.at[at / 64] |= UINT64_C(1) << at % 64;
}

static inline bool route_scan_take_mark(RouteScan *scan, RouteStopId at)
{
    uint64_t word = scan->marked.at[at / 64], bit = UINT64_C(1) << at % 64;
    scan->marked.at[at / 64] = word & ~bit;
    return word & bit;
}

/* The earliest of the trips before `end` that the filter allows and that a rider is ready for, or else `end`. */
static inline uint32_t earliest_allowed_trip(const Search *search, const Route *route, RouteStopId at, Seconds ready,
                                             uint32_t end)
{
    uint32_t trip = columns_earliest_trip(&search->slice->columns, at, ready, end);
    const bool *is_off = search->filter.trip_is_off;
    bool is_mirrored = search->slice->timetable.is_mirrored;
    while (is_off && trip < end && is_off[route->first_trip + (is_mirrored ? route->trip_count - 1 - trip : trip)])
        trip++;
    return trip;
}

/* The label of one who just misses the trip before a stop event's. */
static inline uint32_t missed_label(const Seconds *departures, const Route *route, EventId event)
{
    return event - route->first_event < route->stop_count ? 0 : label_at(departures[event - route->stop_count] + 1);
}

#define SCAN_INLINE static inline __attribute__((always_inline))

/* Rides from a route stop whose mark was taken, changing to earlier trips, for as long as that is news. */
SCAN_INLINE void scan_route(RouteScan *scan, Rider rider, RouteStopId at, uint32_t trips)
{
    const Search *search = scan->search;
    const Timetable *timetable = &search->slice->timetable;
    Seconds ready = label_time(scan->row[at]);
    if (!rider.has_hope(rider.engine, at + 1, ready + search->slice->stops.least_rides.at[at]))
        return;
    RouteId id = timetable->route_stops.at[at].route;
    const Route route = timetable->routes.at[id];
    uint32_t trip = earliest_allowed_trip(search, &route, at, ready, route.trip_count),
             position = at - route.first_stop;
    if (trip == route.trip_count)
        return;
    uint32_t *row = scan->row, ride = (uint32_t)scan->rides.count;
    ARRAY_PUSH(scan->rides, (Boarded){{{.route = id, .trip = trip, .board = position}, NO_ID}, scan->befores.at[at]});
    const Seconds *arrivals = timetable->arrivals.at, *departures = timetable->departures.at;
    EventId event = route_event(&route, trip, position);
    uint32_t too_late = missed_label(departures, &route, event);
    for (RouteStopId last = route.first_stop + route.stop_count - 1U; at < last;) {
        round_labels_lower(&scan->labels, row + at, MIN(too_late, row[at]));
        Seconds arrival = arrivals[++event];
        if (!rider.has_hope(rider.engine, ++at, arrival))
            return;
        rider.alight(rider.engine, ride, at, arrival);
        too_late = missed_label(departures, &route, event);
        bool is_marked = route_scan_take_mark(scan, at);
        if (row[at] > (is_marked ? too_late : label_at(arrival)))
            continue;
        if (!is_marked)
            return;
        uint32_t earlier = earliest_allowed_trip(search, &route, at, label_time(row[at]), trip);
        if (earlier < trip) {
            trip = earlier, position = at - route.first_stop, ride++;
            ARRAY_PUSH(scan->rides,
                       (Boarded){{{.route = id, .trip = trip, .board = position}, NO_ID}, scan->befores.at[at]});
            event = route_event(&route, trip, position);
            too_late = missed_label(departures, &route, event);
        }
    }
    Boarded last = scan->rides.at[scan->rides.count - 1];
    if (has_continuations(timetable))
        seats_follow(&scan->seats, search_fleet(search), last.through.ride, last.before, trips, *rider.best);
}

SCAN_INLINE void scan_seated_ride(RouteScan *scan, Rider rider, SeatedRide seated)
{
    const Timetable *timetable = &scan->search->slice->timetable;
    const Route *route = &timetable->routes.at[seated.route];
    const Seconds *arrivals =
        timetable->arrivals.at + route_event(route, seated.through.last_trip - route->first_trip, 0);
    ARRAY_PUSH(scan->rides, (Boarded){seated.through, seated.before});
    for (uint32_t position = 1;
         position < route->stop_count && rider.has_hope(rider.engine, route->first_stop + position, arrivals[position]);
         position++)
        rider.alight(rider.engine, (uint32_t)scan->rides.count - 1, route->first_stop + position, arrivals[position]);
}

/* Takes all marks. A round may do so several times. */
SCAN_INLINE void route_scan_run(RouteScan *scan, Rider rider, uint32_t trips)
{
    for (uint32_t word = 0; scan->has_marks && word < scan->marked.count; word++)
        for (uint64_t bits; (bits = scan->marked.at[word]) != 0;) {
            RouteStopId at = word * 64 + (uint32_t)__builtin_ctzll(bits);
            scan->marked.at[word] = bits & (bits - 1);
            scan_route(scan, rider, at, trips);
        }
    scan->has_marks = false;
    while (scan->seats.rides.count > 0)
        scan_seated_ride(scan, rider, scan->seats.rides.at[--scan->seats.rides.count]);
}
