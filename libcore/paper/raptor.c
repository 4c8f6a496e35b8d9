/* ULTRA-RAPTOR: RAPTOR with the stop-to-stop shortcuts as its footpaths. */
#include "paper/raptor.h"

void raptor_bind(void *state, const Search *search)
{
    Raptor *raptor = state;
    const Timetable *timetable = &search->slice->timetable;
    size_t count = footpath_end_count(timetable, &timetable->rules.boarding);
    ARRAY_RESIZE(raptor->arrived, count);
    ARRAY_RESERVE(raptor->updated, count);
    bool walks_win = !has_rules(&timetable->rules) && search->walks.exit_nodes.count == 0;
    ARRAY_RESIZE(raptor->own_ridden, walks_win ? 0 : footpath_end_count(timetable, &timetable->rules.alighting));
    raptor->ridden = walks_win ? raptor->arrived.at : raptor->own_ridden.at;
}

void raptor_fini(void *state)
{
    Raptor *raptor = state;
    ARRAY_FREE(raptor->arrived);
    ARRAY_FREE(raptor->own_ridden);
    route_scan_fini(&raptor->scan);
    ARRAY_FREE(raptor->alightings);
    ARRAY_FREE(raptor->updated);
}

size_t raptor_bytes(const void *state)
{
    const Raptor *raptor = state;
    return ARRAY_BYTES(raptor->arrived) + ARRAY_BYTES(raptor->alightings) + ARRAY_BYTES(raptor->updated) +
           ARRAY_BYTES(raptor->own_ridden) + route_scan_bytes(&raptor->scan);
}

/* The place of a route stop's labels. `slots` and `sides` are both for boarding, or both for alighting. */
static uint32_t index_at(const Raptor *raptor, const uint32_t *slots, const Sides *sides, RouteStopId at)
{
    uint32_t ban = (uint32_t)raptor->search->walks.slot_of.count;
    return side_at(sides, at) == NO_ID || slots[at] == ban ? slots[at] : ban + 1 + side_at(sides, at);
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
    route_scan_begin(&raptor->scan, search);
}

static void collect_routes(Raptor *raptor)
{
    const Search *search = raptor->search;
    const StopIndex *stops = &search->slice->stops;
    const Sides *sides = &search->slice->timetable.rules.boarding;
    size_t count = search->walks.slot_of.count;
    while (raptor->updated.count > 0) {
        uint32_t end = raptor->updated.at[--raptor->updated.count], index = raptor_index(raptor, end);
        StopLabel label = raptor->arrived.at[index];
        label.time += end < count ? search->buffers[end] : 0;
        if (label.time >= raptor->best)
            continue;
        if (end < count) {
            for (uint32_t b = stops->first_boardable.at[index]; b < stops->first_boardable.at[index + 1]; b++)
                if (side_at(sides, stops->boardable.at[b]) == NO_ID)
                    route_scan_mark(&raptor->scan, stops->boardable.at[b], label.time, label.alighting);
        } else {
            FOR_EACH_IN_LIST (at, &sides->route_stops, end - count - 1)
                if (stops->board_slots.at[at] != count)
                    route_scan_mark(&raptor->scan, at, label.time, label.alighting);
        }
    }
}

SCAN_INLINE bool has_hope(const void *state, RouteStopId at, Seconds arrival)
{
    (void)at;
    return arrival < ((const Raptor *)state)->best;
}

SCAN_INLINE void alight(void *state, uint32_t ride, RouteStopId at, Seconds arrival)
{
    Raptor *raptor = state;
    const Slice *slice = raptor->search->slice;
    const Sides *sides = &slice->timetable.rules.alighting;
    StopLabel *label = &raptor->ridden[index_at(raptor, slice->stops.alight_slots.at, sides, at)];
    if (arrival >= label->time)
        return;
    Alighting alighting = {route_scan_ride(&raptor->scan, ride, at), raptor->scan.rides.at[ride].before,
                           footpath_end(&slice->timetable, sides, at), arrival};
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

static void scan_routes(Raptor *raptor, uint32_t trips)
{
    raptor->round_begin = (uint32_t)raptor->alightings.count;
    raptor->best_alighting = NO_ID;
    route_scan_run(&raptor->scan, (Rider){raptor, &raptor->best, has_hope, alight}, trips);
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
