/* MR: RAPTOR rounds with a Dijkstra search of the core between them. It needs no shortcuts, so it can obey a filter. */
#include "query/core_walk.h"

/* A ride, and the one before it. */
typedef struct {
    ThroughRide through;
    uint32_t before;
} Trace;

/* When a rider can board at a route stop in the coming round, and after which ride. */
typedef struct {
    Seconds ready; /* INT32_MAX if the stop is not marked */
    uint32_t trace;
} Mark;

typedef struct {
    Search *search;
    CoreWalk walk; /* it holds the best arrival */
    Seats seats;
    ARRAY(Mark) marks;
    ARRAY(uint32_t) first_marked; /* per route: a route stop, or NO_ID */
    ARRAY(RouteId) marked_routes;
    ARRAY(Trace) traces;
    uint32_t best_trace, trips;
    Reach *by_ride; /* NULL if there is a destination */
} Mr;

static void mr_bind(void *state, const Search *search)
{
    Mr *mr = state;
    const Timetable *timetable = &search->slice->timetable;
    ARRAY_RESERVE(mr->marked_routes, timetable->routes.count);
    while (mr->marks.count < timetable->route_stops.count)
        ARRAY_PUSH(mr->marks, (Mark){INT32_MAX, NO_ID});
    while (mr->first_marked.count < timetable->routes.count)
        ARRAY_PUSH(mr->first_marked, NO_ID);
}

static void mr_fini(void *state)
{
    Mr *mr = state;
    core_walk_fini(&mr->walk);
    seats_fini(&mr->seats);
    ARRAY_FREE(mr->marks);
    ARRAY_FREE(mr->first_marked);
    ARRAY_FREE(mr->marked_routes);
    ARRAY_FREE(mr->traces);
}

static size_t mr_bytes(const void *state)
{
    const Mr *mr = state;
    return core_walk_bytes(&mr->walk) + seats_bytes(&mr->seats) + ARRAY_BYTES(mr->marks) +
           ARRAY_BYTES(mr->first_marked) + ARRAY_BYTES(mr->marked_routes) + ARRAY_BYTES(mr->traces);
}

static void mark(void *state, RouteStopId at, Seconds ready, uint32_t trace)
{
    Mr *mr = state;
    RouteId route = mr->search->slice->timetable.route_stops.at[at].route;
    if (mr->first_marked.at[route] == NO_ID)
        mr->marked_routes.at[mr->marked_routes.count++] = route;
    mr->first_marked.at[route] = MIN(mr->first_marked.at[route], at);
    if (ready < mr->marks.at[at].ready)
        mr->marks.at[at] = (Mark){ready, trace};
}

static inline void alight(Mr *mr, const Trace *trace, RouteStopId at, Seconds arrival)
{
    const Search *search = mr->search;
    uint32_t slot = search->slice->stops.alight_slots.at[at], index = (uint32_t)mr->traces.count;
    if (slot == search->walks.slot_nodes.count)
        return;
    if (mr->by_ride) {
        mr->by_ride[slot] = MIN(mr->by_ride[slot], reach_of(arrival - search->departure, mr->trips));
    } else if (arrival + search->last_legs[slot] < mr->walk.best) {
        mr->walk.best = arrival + search->last_legs[slot];
        mr->best_trace = index;
    }
    if (core_walk_alight(&mr->walk, at, arrival, index) || mr->best_trace == index)
        ARRAY_PUSH(mr->traces, *trace);
}

/* The earliest of the trips before `end` that the filter allows and that a rider is ready for, or else `end`. */
static uint32_t earliest_trip(const Search *search, const Route *route, RouteStopId at, Seconds ready, uint32_t end)
{
    uint32_t trip = columns_earliest_trip(&search->slice->columns, at, ready, end);
    const bool *is_off = search->filter.trip_is_off;
    bool is_mirrored = search->slice->timetable.is_mirrored;
    while (is_off && trip < end && is_off[route->first_trip + (is_mirrored ? route->trip_count - 1 - trip : trip)])
        trip++;
    return trip;
}

static void scan_route(Mr *mr, RouteId id)
{
    const Timetable *timetable = &mr->search->slice->timetable;
    const Route *route = &timetable->routes.at[id];
    Trace trace = {.through = {{.route = id, .trip = route->trip_count}, NO_ID}};
    Ride *ride = &trace.through.ride;
    const Seconds *arrivals = NULL;
    for (RouteStopId at = mr->first_marked.at[id]; at < route->first_stop + route->stop_count; at++) {
        ride->alight = at - route->first_stop;
        if (arrivals && arrivals[ride->alight] < mr->walk.best)
            alight(mr, &trace, at, arrivals[ride->alight]);
        Mark marked = mr->marks.at[at];
        mr->marks.at[at].ready = INT32_MAX;
        uint32_t trip =
            marked.ready < mr->walk.best ? earliest_trip(mr->search, route, at, marked.ready, ride->trip) : ride->trip;
        if (trip < ride->trip) {
            ride->trip = trip;
            ride->board = ride->alight;
            trace.before = marked.trace;
            arrivals = timetable->arrivals.at + route_event(route, trip, 0);
        }
    }
    mr->first_marked.at[id] = NO_ID;
    if (arrivals && has_continuations(timetable))
        seats_follow(&mr->seats, search_fleet(mr->search), *ride, trace.before, mr->trips, mr->walk.best);
}

static void ride_on_seated(Mr *mr, SeatedRide seated)
{
    const Timetable *timetable = &mr->search->slice->timetable;
    const Route *route = &timetable->routes.at[seated.route];
    const Seconds *arrivals =
        timetable->arrivals.at + route_event(route, seated.through.last_trip - route->first_trip, 0);
    Trace trace = {seated.through, seated.before};
    for (uint32_t position = 1; position < route->stop_count && arrivals[position] < mr->walk.best; position++) {
        trace.through.ride.alight = position;
        alight(mr, &trace, route->first_stop + position, arrivals[position]);
    }
}

static void add_outcome(Mr *mr)
{
    round_set_best(&mr->walk.labels, mr->trips, mr->walk.best);
    ThroughRide *rides = search_add_outcome(mr->search, mr->trips, mr->walk.best);
    for (uint32_t r = mr->trips, trace = mr->best_trace; r-- > 0; trace = mr->traces.at[trace].before)
        rides[r] = mr->traces.at[trace].through;
}

static void run_rounds(Mr *mr, uint32_t most_trips)
{
    CoreWalk *walk = &mr->walk;
    mr->traces.count = 0;
    walk->best = mr->search->departure + mr->search->direct;
    for (mr->trips = 1; mr->marked_routes.count > 0; mr->trips++) {
        core_walk_begin_round(walk, mr->trips);
        walk->best = round_best(&walk->labels, mr->trips, walk->best);
        mr->best_trace = NO_ID;
        while (mr->marked_routes.count > 0)
            scan_route(mr, mr->marked_routes.at[--mr->marked_routes.count]);
        while (mr->seats.rides.count > 0)
            ride_on_seated(mr, mr->seats.rides.at[--mr->seats.rides.count]);
        if (mr->best_trace != NO_ID)
            add_outcome(mr);
        if (mr->trips < most_trips)
            core_walk_until(walk, walk->best - 1);
    }
}

static void mr_reach(void *state, Search *search, uint32_t most_trips, Reach *by_ride)
{
    Mr *mr = state;
    mr->search = search;
    mr->by_ride = by_ride;
    core_walk_begin(&mr->walk, search, mark, mr);
    seats_begin(&mr->seats, &search->slice->timetable);
    for (size_t b = 0; b < search->boardings.count; b++)
        mark(mr, search->boardings.at[b].at, search->departure + search->boardings.at[b].lead, NO_ID);
    run_rounds(mr, most_trips);
}

static void mr_route(void *state, Search *search, Place destination)
{
    (void)destination;
    mr_reach(state, search, search->most_trips, NULL);
}

static void mr_resume(void *state, Search *search, const FirstTrip *trips, size_t count)
{
    for (size_t t = 0; t < count; t++)
        mark(state, trips[t].boarding.at, search->departure + trips[t].boarding.lead, NO_ID);
    run_rounds(state, UINT32_MAX);
}

const Engine mr_engine = {"mr", sizeof(Mr), mr_bind, mr_fini, mr_bytes, mr_route, mr_resume, mr_reach};
