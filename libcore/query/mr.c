/* MR: RAPTOR rounds with a search of the core between them. It needs no shortcuts, so it can obey a filter. Both halves
 * of a round drop the riders who, by the core's bounds, cannot beat the best arrival. */
#include "query/core_walk.h"
#include "query/route_scan.h"

typedef struct {
    Search *search;
    RouteScan scan;
    CoreWalk walk; /* it holds the best arrival, and the bounds */
    ARRAY(Trace) traces;
    uint32_t best_trace, trips;
    Reach *by_ride; /* NULL if there is a destination */
} Mr;

static void mr_bind(void *state, const Search *search)
{
    (void)state, (void)search;
}

static void mr_fini(void *state)
{
    Mr *mr = state;
    route_scan_fini(&mr->scan);
    core_walk_fini(&mr->walk);
    ARRAY_FREE(mr->traces);
}

static size_t mr_bytes(const void *state)
{
    const Mr *mr = state;
    return route_scan_bytes(&mr->scan) + core_walk_bytes(&mr->walk) + ARRAY_BYTES(mr->traces);
}

SCAN_INLINE bool has_hope(const void *state, RouteStopId at, Seconds arrival)
{
    const CoreWalk *walk = &((const Mr *)state)->walk;
    uint32_t slot = walk->alight_slots[at];
    return arrival + (slot == walk->ban_slot ? 0 : walk->goal.to_go.at[walk->exit_nodes[slot]]) < walk->best;
}

SCAN_INLINE void alight(void *state, const Trace *trace, RouteStopId at, Seconds arrival)
{
    Mr *mr = state;
    const Search *search = mr->search;
    uint32_t slot = mr->walk.alight_slots[at], index = (uint32_t)mr->traces.count;
    if (slot == mr->walk.ban_slot)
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

static void add_outcome(Mr *mr)
{
    round_set_best(&mr->walk.labels, mr->trips, mr->walk.best);
    ThroughRide *rides = search_add_outcome(mr->search, mr->trips, mr->walk.best);
    for (uint32_t r = mr->trips, trace = mr->best_trace; r-- > 0; trace = mr->traces.at[trace].before)
        rides[r] = mr->traces.at[trace].through;
}

static void relax_transfers(Mr *mr)
{
    Readies ready = core_walk_until(&mr->walk, mr->walk.best - 1);
    for (size_t r = 0; r < ready.count; r++)
        route_scan_mark(&mr->scan, ready.at[r].at, ready.at[r].time, ready.at[r].trace);
}

static void run_rounds(Mr *mr, uint32_t most_trips)
{
    CoreWalk *walk = &mr->walk;
    mr->traces.count = 0;
    walk->best = mr->search->departure + mr->search->direct;
    for (mr->trips = 1;; mr->trips++) {
        core_walk_begin_round(walk, mr->trips);
        walk->best = round_best(&walk->labels, mr->trips, walk->best);
        mr->best_trace = NO_ID;
        route_scan_round(&mr->scan, (Rider){mr, &walk->best, has_hope, alight}, mr->trips);
        if (mr->best_trace != NO_ID)
            add_outcome(mr);
        if (mr->trips >= most_trips)
            return;
        relax_transfers(mr);
        if (!mr->scan.has_marks)
            return;
    }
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
