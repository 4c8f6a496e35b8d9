/* MR: RAPTOR rounds with a search of the core between them. It needs no shortcuts, so it can obey a filter. Both halves
 * of a round drop the riders who, by the core's bounds, cannot beat the best arrival. */
#include "query/core_walk.h"
#include "query/route_scan.h"

/* A round walks and rides by turns, the best prospects first, so that its own arrivals cut its walks short. A turn
 * takes a share of the prospects that are left, and at least so many seconds. */
enum { TURN_SHARE = 3, SHORTEST_TURN = 256 };

typedef struct {
    Search *search;
    RouteScan scan;
    CoreWalk walk;       /* it holds the best arrival, and the bounds */
    ARRAY(RideEnd) ends; /* an index is the trace of all that follows */
    Indexes rides;       /* of each end */
    const uint32_t *alight_slots;
    uint32_t best_trace, trips;
    Reach *by_ride; /* NULL if there is a destination */
} Mr;

static void mr_bind(void *state, const Search *search)
{
    ((Mr *)state)->alight_slots = search->slice->stops.alight_slots.at;
}

static void mr_fini(void *state)
{
    Mr *mr = state;
    route_scan_fini(&mr->scan);
    core_walk_fini(&mr->walk);
    ARRAY_FREE(mr->ends);
    ARRAY_FREE(mr->rides);
}

static size_t mr_bytes(const void *state)
{
    const Mr *mr = state;
    return route_scan_bytes(&mr->scan) + core_walk_bytes(&mr->walk) + ARRAY_BYTES(mr->ends) + ARRAY_BYTES(mr->rides);
}

SCAN_INLINE bool has_hope(const void *state, RouteStopId at, Seconds arrival)
{
    const Mr *mr = state;
    return arrival + mr->walk.goal.by_slot.at[mr->alight_slots[at]] < mr->walk.best;
}

SCAN_INLINE void alight(void *state, uint32_t ride, RouteStopId at, Seconds arrival)
{
    Mr *mr = state;
    const Search *search = mr->search;
    uint32_t slot = mr->alight_slots[at];
    if (slot == search->walks.slot_of.count)
        return;
    if (mr->by_ride) {
        mr->by_ride[slot] = MIN(mr->by_ride[slot], reach_of(arrival - search->departure, mr->trips));
    } else if (arrival + search->last_legs[slot] < mr->walk.best) {
        mr->walk.best = arrival + search->last_legs[slot];
        mr->best_trace = (uint32_t)mr->ends.count;
    }
    ARRAY_PUSH(mr->ends, (RideEnd){at, arrival});
    ARRAY_PUSH(mr->rides, ride);
}

static void add_outcome(Mr *mr)
{
    round_set_best(&mr->walk.labels, mr->trips, mr->walk.best);
    ThroughRide *rides = search_add_outcome(mr->search, mr->trips, mr->walk.best);
    for (uint32_t r = mr->trips, trace = mr->best_trace; r-- > 0;) {
        rides[r] = route_scan_ride(&mr->scan, mr->rides.at[trace], mr->ends.at[trace].at);
        trace = mr->scan.rides.at[mr->rides.at[trace]].before;
    }
}

static void scan_routes(Mr *mr)
{
    route_scan_run(&mr->scan, (Rider){mr, &mr->walk.best, has_hope, alight}, mr->trips);
}

static void mark_routes(Mr *mr, Readies readies)
{
    const Seconds *least_rides = mr->search->slice->stops.least_rides.at;
    const uint32_t *row = mr->scan.row, *slots = mr->alight_slots;
    const Bound *to_go = mr->walk.goal.by_slot.at;
    for (size_t r = 0; r < readies.count; r++) {
        Ready ready = readies.at[r];
        Seconds left = mr->walk.best - ready.time;
        for (const RouteStopId *at = ready.first; at < ready.end; at++)
            if ((label_at(ready.time) < row[*at]) & (least_rides[*at] + to_go[slots[*at + 1]] < left))
                route_scan_mark(&mr->scan, *at, ready.time, ready.trace);
    }
}

/* `first` is the first end of the round before. */
static void change_and_ride(Mr *mr, uint32_t first)
{
    CoreWalk *walk = &mr->walk;
    core_walk_begin_round(walk, mr->trips - 1);
    route_scan_prepare(&mr->scan, mr->trips);
    core_walk_alight(walk, mr->ends.at + first, mr->ends.count - first, first);
    for (Seconds from; (from = core_walk_prospect(walk)) < walk->best;) {
        Seconds turn = mr->by_ride ? walk->best - from : MAX((walk->best - from) / TURN_SHARE, SHORTEST_TURN);
        mark_routes(mr, core_walk_until(walk, MIN(from + turn, walk->best - 1)));
        scan_routes(mr);
    }
}

static void run_rounds(Mr *mr, uint32_t most_trips)
{
    CoreWalk *walk = &mr->walk;
    mr->ends.count = mr->rides.count = mr->scan.rides.count = 0;
    walk->best = mr->search->departure + mr->search->direct;
    mr->trips = 0;
    uint32_t first = 0;
    do {
        uint32_t end = (uint32_t)mr->ends.count;
        walk->best = round_best(&walk->labels, ++mr->trips, walk->best);
        mr->best_trace = NO_ID;
        if (mr->trips == 1)
            scan_routes(mr);
        else
            change_and_ride(mr, first);
        if (mr->best_trace != NO_ID)
            add_outcome(mr);
        first = end;
    } while (first < mr->ends.count && mr->trips < most_trips);
}

static void mr_reach(void *state, Search *search, uint32_t most_trips, Reach *by_ride)
{
    Mr *mr = state;
    mr->search = search;
    mr->by_ride = by_ride;
    core_walk_begin(&mr->walk, search, by_ride ? NULL : search->last_legs);
    route_scan_begin(&mr->scan, search);
    run_rounds(mr, most_trips);
}

static void mr_route(void *state, Search *search, Place destination)
{
    (void)destination;
    mr_reach(state, search, search->most_trips, NULL);
}

static void mr_resume(void *state, Search *search, const FirstTrip *trips, size_t count)
{
    Mr *mr = state;
    route_scan_prepare(&mr->scan, 1);
    for (size_t t = 0; t < count; t++)
        route_scan_mark(&mr->scan, trips[t].boarding.at, search->departure + trips[t].boarding.lead, NO_ID);
    run_rounds(mr, UINT32_MAX);
}

const Engine mr_engine = {"mr", sizeof(Mr), mr_bind, mr_fini, mr_bytes, mr_route, mr_resume, mr_reach};
