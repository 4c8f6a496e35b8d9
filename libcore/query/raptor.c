/* ULTRA-RAPTOR: RAPTOR with the stop-to-stop shortcuts as its footpaths. */
#include "query/raptor.h"

#include "query/engines.h"

void raptor_bind(void *state, const Search *search)
{
    Raptor *raptor = state;
    const Timetable *timetable = &search->slice->timetable;
    size_t count = footpath_end_count(timetable, &timetable->rules.boarding);
    ARRAY_RESIZE(raptor->arrived, count);
    ARRAY_RESIZE(raptor->ready, count);
    ARRAY_RESERVE(raptor->updated, count);
    bool walks_win = !has_rules(&timetable->rules) && search->walks.exit_nodes.count == 0;
    ARRAY_RESIZE(raptor->own_ridden, walks_win ? 0 : footpath_end_count(timetable, &timetable->rules.alighting));
    raptor->ridden = walks_win ? raptor->arrived.at : raptor->own_ridden.at;
    while (raptor->first_marked.count < search->slice->timetable.routes.count)
        ARRAY_PUSH(raptor->first_marked, NO_ID);
}

void raptor_fini(void *state)
{
    Raptor *raptor = state;
    ARRAY_FREE(raptor->arrived);
    ARRAY_FREE(raptor->ready);
    ARRAY_FREE(raptor->own_ridden);
    seats_fini(&raptor->seats);
    ARRAY_FREE(raptor->alightings);
    ARRAY_FREE(raptor->updated);
    ARRAY_FREE(raptor->first_marked);
}

size_t raptor_bytes(const void *state)
{
    const Raptor *raptor = state;
    return ARRAY_BYTES(raptor->arrived) + ARRAY_BYTES(raptor->ready) + ARRAY_BYTES(raptor->alightings) +
           ARRAY_BYTES(raptor->updated) + ARRAY_BYTES(raptor->first_marked) + ARRAY_BYTES(raptor->own_ridden) + seats_bytes(&raptor->seats);
}

static void mark_route(Raptor *raptor, RouteStopId at)
{
    RouteStopId *first = &raptor->first_marked.at[raptor->search->slice->timetable.route_stops.at[at].route];
    *first = MIN(*first, at);
}

/* The place of a route stop's labels. `slots` and `sides` are both for boarding, or both for alighting. */
static uint32_t index_at(const Raptor *raptor, const uint32_t *slots, const Sides *sides, RouteStopId at)
{
    uint32_t ban = (uint32_t)raptor->search->walks.slot_of.count;
    return side_at(sides, at) == NO_ID || slots[at] == ban ? slots[at] : ban + 1 + side_at(sides, at);
}

static void forget_ready(Raptor *raptor)
{
    for (size_t index = 0; index < raptor->ready.count; index++)
        raptor->ready.at[index].time = INT32_MAX;
}

static void take_initial_transfers(Raptor *raptor)
{
    const Search *search = raptor->search;
    const Sides *sides = &search->slice->timetable.rules.boarding;
    size_t count = search->walks.slot_of.count;
    for (size_t index = 0; index < raptor->own_ridden.count; index++)
        raptor->own_ridden.at[index] = (StopLabel){INT32_MAX, NO_ID};
    for (size_t slot = 0; slot < count; slot++)
        raptor->arrived.at[slot] = (StopLabel){search->departure + search->from_origin.at[slot], NO_ID};
    for (SideId side = 0; side < sides->sides.count; side++)
        raptor->arrived.at[count + 1 + side] = raptor->arrived.at[search->walks.slot_of.at[sides->sides.at[side].stop]];
    raptor->ridden[count].time = INT32_MIN; /* the slot of bans */
    forget_ready(raptor);
    for (size_t b = 0; b < search->boardings.count; b++) {
        Boarding boarding = search->boardings.at[b];
        raptor->ready.at[index_at(raptor, search->slice->stops.board_slots.at, sides, boarding.at)] =
            (StopLabel){search->departure + boarding.lead, NO_ID};
        mark_route(raptor, boarding.at);
    }
}

static void collect_routes(Raptor *raptor)
{
    const Search *search = raptor->search;
    const StopIndex *stops = &search->slice->stops;
    size_t count = search->walks.slot_of.count;
    forget_ready(raptor);
    while (raptor->updated.count > 0) {
        uint32_t end = raptor->updated.at[--raptor->updated.count], index = raptor_index(raptor, end);
        StopLabel label = raptor->arrived.at[index];
        label.time += end < count ? search->buffers[end] : 0;
        if (label.time >= raptor->best)
            continue;
        raptor->ready.at[index] = label;
        if (end < count)
            for (uint32_t b = stops->first_boardable.at[index]; b < stops->first_boardable.at[index + 1]; b++)
                mark_route(raptor, stops->boardable.at[b]);
        else
            FOR_EACH_IN_LIST(at, &search->slice->timetable.rules.boarding.route_stops, end - count - 1)
                mark_route(raptor, at);
    }
}

static inline void alight(Raptor *raptor, RouteStopId at, ThroughRide through, uint32_t before, Seconds arrival)
{
    const Slice *slice = raptor->search->slice;
    const Sides *sides = &slice->timetable.rules.alighting;
    StopLabel *label = &raptor->ridden[index_at(raptor, slice->stops.alight_slots.at, sides, at)];
    if (arrival >= MIN(label->time, raptor->best))
        return;
    Alighting alighting = {through, before, footpath_end(&slice->timetable, sides, at), arrival};
    if (!raptor_is_updated(raptor, *label)) {
        label->alighting = (uint32_t)raptor->alightings.count;
        ARRAY_PUSH(raptor->alightings, alighting);
        if (raptor->own_ridden.count == 0)
            raptor->updated.at[raptor->updated.count++] = alighting.stop;
    }
    raptor->alightings.at[label->alighting] = alighting;
    label->time = arrival;
    Seconds at_destination = arrival + raptor->search->last_legs[slice->stops.alight_slots.at[at]];
    if (at_destination < raptor->best) {
        raptor->best = at_destination;
        raptor->best_alighting = label->alighting;
    }
}

static void scan_route(Raptor *raptor, RouteId id, RouteStopId begin, uint32_t trips)
{
    const Slice *slice = raptor->search->slice;
    const Route *route = &slice->timetable.routes.at[id];
    const Seconds *arrivals = NULL;
    Ride ride = {.route = id, .trip = route->trip_count};
    uint32_t before = NO_ID;
    for (RouteStopId at = begin; at < route->first_stop + route->stop_count; at++) {
        ride.alight = at - route->first_stop;
        if (arrivals)
            alight(raptor, at, (ThroughRide){ride, NO_ID}, before, arrivals[ride.alight]);
        StopLabel ready = raptor->ready.at[index_at(raptor, slice->stops.board_slots.at, &slice->timetable.rules.boarding, at)];
        if (ready.time >= raptor->best)
            continue;
        uint32_t earliest = columns_earliest_trip(&slice->columns, at, ready.time, ride.trip);
        if (earliest < ride.trip) {
            ride.trip = earliest, ride.board = ride.alight, before = ready.alighting;
            arrivals = slice->timetable.arrivals.at + route_event(route, ride.trip, 0);
        }
    }
    if (arrivals && has_continuations(&slice->timetable))
        seats_follow(&raptor->seats, search_fleet(raptor->search), ride, before, trips, raptor->best);
}

static void ride_on_seated(Raptor *raptor, SeatedRide seated)
{
    const Timetable *timetable = &raptor->search->slice->timetable;
    const Route *route = &timetable->routes.at[seated.route];
    const Seconds *arrivals = timetable->arrivals.at + route_event(route, seated.through.last_trip - route->first_trip, 0);
    for (uint32_t position = 1; position < route->stop_count; position++) {
        seated.through.ride.alight = position;
        alight(raptor, route->first_stop + position, seated.through, seated.before, arrivals[position]);
    }
}

static void scan_routes(Raptor *raptor, uint32_t trips)
{
    raptor->round_begin = (uint32_t)raptor->alightings.count;
    raptor->best_alighting = NO_ID;
    for (RouteId route = 0; route < raptor->search->slice->timetable.routes.count; route++)
        if (raptor->first_marked.at[route] != NO_ID) {
            scan_route(raptor, route, raptor->first_marked.at[route], trips);
            raptor->first_marked.at[route] = NO_ID;
        }
    while (raptor->seats.rides.count > 0)
        ride_on_seated(raptor, raptor->seats.rides.at[--raptor->seats.rides.count]);
}

void raptor_relax_footpaths(Raptor *raptor)
{
    const Footpaths *footpaths = &raptor->search->slice->extras.footpaths;
    for (uint32_t a = raptor->round_begin; a < raptor->alightings.count; a++) {
        Alighting from = raptor->alightings.at[a];
        if (from.stop < raptor->search->walks.slot_of.count)
            raptor_walk_to(raptor, from.stop, (StopLabel){from.arrival, a});
        for (EdgeId e = footpaths->first_edge.at[from.stop]; e < footpaths->first_edge.at[from.stop + 1]; e++)
            raptor_walk_to(raptor, footpaths->edges.at[e].head,
                           (StopLabel){from.arrival + footpaths->edges.at[e].seconds, a});
    }
}

void raptor_rounds(Raptor *raptor, Search *search, RelaxTransfers *relax)
{
    raptor->search = search;
    raptor->best = search->departure + search->direct;
    raptor->alightings.count = 0;
    seats_begin(&raptor->seats, &search->slice->timetable);
    take_initial_transfers(raptor);
    for (uint32_t trips = 1;; trips++) {
        scan_routes(raptor, trips);
        if (raptor->alightings.count == raptor->round_begin)
            return;
        if (raptor->best_alighting != NO_ID) {
            ThroughRide *rides = search_add_outcome(search, trips, raptor->best);
            for (uint32_t r = trips, a = raptor->best_alighting; r-- > 0; a = raptor->alightings.at[a].before)
                rides[r] = raptor->alightings.at[a].through;
        }
        relax(raptor);
        collect_routes(raptor);
    }
}

static void raptor_route(void *state, Search *search, Place destination)
{
    (void)destination;
    raptor_rounds(state, search, raptor_relax_footpaths);
}

const Engine raptor_engine = {"raptor", sizeof(Raptor), raptor_bind, raptor_fini, raptor_bytes, .route = raptor_route};
