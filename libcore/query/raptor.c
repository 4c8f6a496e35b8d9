/* ULTRA-RAPTOR: RAPTOR with the stop-to-stop shortcuts as its footpaths. */
#include "query/raptor.h"

#include "query/engines.h"

void raptor_bind(void *state, const Search *search)
{
    Raptor *raptor = state;
    ARRAY_RESERVE(raptor->arrived, walks_slot_count(&search->walks));
    ARRAY_RESERVE(raptor->ready, walks_slot_count(&search->walks));
    ARRAY_RESERVE(raptor->updated, walks_slot_count(&search->walks));
    while (raptor->first_marked.count < search->slice->timetable.routes.count)
        ARRAY_PUSH(raptor->first_marked, NO_ID);
}

void raptor_fini(void *state)
{
    Raptor *raptor = state;
    ARRAY_FREE(raptor->arrived);
    ARRAY_FREE(raptor->ready);
    ARRAY_FREE(raptor->alightings);
    ARRAY_FREE(raptor->updated);
    ARRAY_FREE(raptor->first_marked);
}

size_t raptor_bytes(const void *state)
{
    const Raptor *raptor = state;
    return ARRAY_BYTES(raptor->arrived) + ARRAY_BYTES(raptor->ready) + ARRAY_BYTES(raptor->alightings) +
           ARRAY_BYTES(raptor->updated) + ARRAY_BYTES(raptor->first_marked);
}

static void mark_route(Raptor *raptor, RouteStopId at)
{
    RouteStopId *first = &raptor->first_marked.at[raptor->search->slice->timetable.route_stops.at[at].route];
    *first = MIN(*first, at);
}

static void forget_ready(Raptor *raptor)
{
    for (size_t slot = 0; slot <= raptor->search->walks.slot_of.count; slot++)
        raptor->ready.at[slot].time = INT32_MAX;
}

static void take_initial_transfers(Raptor *raptor)
{
    const Search *search = raptor->search;
    size_t count = search->walks.slot_of.count;
    for (size_t slot = 0; slot < count; slot++)
        raptor->arrived.at[slot] = (StopLabel){search->departure + search->from_origin.at[slot], NO_ID};
    raptor->arrived.at[count].time = INT32_MIN; /* the slot of bans */
    forget_ready(raptor);
    for (size_t b = 0; b < search->boardings.count; b++) {
        Boarding boarding = search->boardings.at[b];
        raptor->ready.at[search->slice->stops.board_slots.at[boarding.at]] =
            (StopLabel){search->departure + boarding.lead, NO_ID};
        mark_route(raptor, boarding.at);
    }
}

static void collect_routes(Raptor *raptor)
{
    const Search *search = raptor->search;
    const StopIndex *stops = &search->slice->stops;
    forget_ready(raptor);
    while (raptor->updated.count > 0) {
        StopId stop = raptor->updated.at[--raptor->updated.count];
        uint32_t slot = search->walks.slot_of.at[stop];
        StopLabel label = {raptor->arrived.at[slot].time + search->buffers[stop], raptor->arrived.at[slot].alighting};
        if (label.time >= raptor->best)
            continue;
        raptor->ready.at[slot] = label;
        for (uint32_t b = stops->first_boardable.at[slot]; b < stops->first_boardable.at[slot + 1]; b++)
            mark_route(raptor, stops->boardable.at[b]);
    }
}

static void alight(Raptor *raptor, uint32_t slot, Alighting alighting)
{
    StopLabel *label = &raptor->arrived.at[slot];
    if (!raptor_is_updated(raptor, *label)) {
        label->alighting = (uint32_t)raptor->alightings.count;
        ARRAY_PUSH(raptor->alightings, alighting);
        raptor->updated.at[raptor->updated.count++] = alighting.stop;
    }
    raptor->alightings.at[label->alighting] = alighting;
    label->time = alighting.arrival;
    if (alighting.arrival + raptor->search->last_legs[slot] < raptor->best) {
        raptor->best = alighting.arrival + raptor->search->last_legs[slot];
        raptor->best_alighting = label->alighting;
    }
}

static void scan_route(Raptor *raptor, RouteId id, RouteStopId begin)
{
    const Slice *slice = raptor->search->slice;
    const Route *route = &slice->timetable.routes.at[id];
    const Seconds *arrivals = NULL;
    uint32_t trip = route->trip_count, boarded = 0, before = NO_ID;
    for (RouteStopId at = begin; at < route->first_stop + route->stop_count; at++) {
        uint32_t position = at - route->first_stop, slot = slice->stops.alight_slots.at[at];
        if (arrivals && arrivals[position] < MIN(raptor->arrived.at[slot].time, raptor->best))
            alight(raptor, slot,
                   (Alighting){{id, trip, boarded, position},
                               before,
                               slice->timetable.route_stops.at[at].stop,
                               arrivals[position]});
        StopLabel ready = raptor->ready.at[slice->stops.board_slots.at[at]];
        if (ready.time >= raptor->best)
            continue;
        uint32_t earliest = columns_earliest_trip(&slice->columns, at, ready.time, trip);
        if (earliest < trip) {
            trip = earliest, boarded = position, before = ready.alighting;
            arrivals = slice->timetable.arrivals.at + route_event(route, trip, 0);
        }
    }
}

static void scan_routes(Raptor *raptor)
{
    raptor->round_begin = (uint32_t)raptor->alightings.count;
    raptor->best_alighting = NO_ID;
    for (RouteId route = 0; route < raptor->search->slice->timetable.routes.count; route++)
        if (raptor->first_marked.at[route] != NO_ID) {
            scan_route(raptor, route, raptor->first_marked.at[route]);
            raptor->first_marked.at[route] = NO_ID;
        }
}

void raptor_relax_footpaths(Raptor *raptor)
{
    const Footpaths *footpaths = &raptor->search->slice->extras.footpaths;
    for (uint32_t a = raptor->round_begin; a < raptor->alightings.count; a++) {
        Alighting from = raptor->alightings.at[a];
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
    take_initial_transfers(raptor);
    for (uint32_t trips = 1;; trips++) {
        scan_routes(raptor);
        if (raptor->updated.count == 0)
            return;
        if (raptor->best_alighting != NO_ID) {
            Ride *rides = search_add_outcome(search, trips, raptor->best);
            for (uint32_t r = trips, a = raptor->best_alighting; r-- > 0; a = raptor->alightings.at[a].before)
                rides[r] = raptor->alightings.at[a].ride;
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
