/* The Connection Scan Algorithm. ULTRA-CSA changes trips by the stop-to-stop shortcuts, and MCSA by a Dijkstra search
 * of the core that keeps pace with the scan. */
#include "query/engine.h"
#include "query/engines.h"

typedef enum { BY_FOOTPATHS, BY_DIJKSTRA } Changes;

/* A ride, and the one before it. */
typedef struct {
    EventId board, alight;
    uint32_t before;
} Leg;

typedef struct {
    Seconds time;
    uint32_t leg; /* NO_ID before the first */
} Label;

typedef struct {
    EventId event; /* the first at which the trip can be boarded; NO_ID if there is none */
    uint32_t leg;
} Entry;

typedef struct {
    Search *search;
    ARRAY(Label) ready; /* per stop, and one for bans: to board */
    /* Per stop, by trip. An earlier walk there does not make it useless, since footpaths cannot be chained. */
    SecondsArray ridden;
    ARRAY(Entry) entries; /* per trip */
    ARRAY(Leg) legs;
    Label best;

    ARRAY(Label) walked; /* per node of the core */
    ARRAY(StopId) node_stops;
    Heap queue;
} Csa;

static void csa_bind(void *state, const Search *search)
{
    Csa *csa = state;
    ARRAY_RESERVE(csa->ready, search->walks.slot_of.count + 1);
    ARRAY_RESERVE(csa->ridden, search->walks.slot_of.count + 1);
    ARRAY_RESERVE(csa->entries, search->slice->timetable.trip_count);
    ARRAY_RESERVE(csa->walked, search->walks.hierarchy.core_count);
    ARRAY_RESERVE(csa->node_stops, search->walks.hierarchy.core_count);
}

static void csa_fini(void *state)
{
    Csa *csa = state;
    void *arrays[] = {csa->ready.at,  csa->ridden.at,     csa->entries.at, csa->legs.at,
                      csa->walked.at, csa->node_stops.at, csa->queue.at};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
}

static size_t csa_bytes(const void *state)
{
    const Csa *csa = state;
    return ARRAY_BYTES(csa->ready) + ARRAY_BYTES(csa->ridden) + ARRAY_BYTES(csa->entries) + ARRAY_BYTES(csa->legs) +
           ARRAY_BYTES(csa->walked) + ARRAY_BYTES(csa->node_stops) + ARRAY_BYTES(csa->queue);
}

static void take_initial_transfers(Csa *csa, Changes changes)
{
    const Search *search = csa->search;
    const Walks *walks = &search->walks;
    size_t count = walks->slot_of.count;
    for (StopId stop = 0; stop < count; stop++) {
        csa->ready.at[stop] = (Label){search->departure + search->first_legs[walks->slot_of.at[stop]], NO_ID};
        csa->ridden.at[stop] = INT32_MAX;
    }
    csa->ready.at[count].time = INT32_MAX;
    csa->ridden.at[count] = INT32_MIN;
    memset(csa->entries.at, 0xff, search->slice->timetable.trip_count * sizeof(Entry));
    csa->legs.count = csa->queue.count = 0;
    csa->best = (Label){search->departure + search->direct, NO_ID};
    for (NodeId node = 0; changes == BY_DIJKSTRA && node < walks->hierarchy.core_count; node++) {
        csa->walked.at[node].time = search->departure + search->from_origin.at[walks->node_slots.at[node]];
        csa->node_stops.at[node] = NO_ID;
    }
    for (StopId stop = 0; changes == BY_DIJKSTRA && stop < count; stop++)
        csa->node_stops.at[walks->hierarchy.node_of.at[stop]] = stop;
}

static inline void reach_stop(Csa *csa, StopId stop, Seconds time, uint32_t leg)
{
    Seconds ready = time + csa->search->buffers[stop];
    if (ready < csa->ready.at[stop].time)
        csa->ready.at[stop] = (Label){ready, leg};
}

static inline void reach_node(Csa *csa, NodeId node, Seconds time, uint32_t leg)
{
    if (time < csa->walked.at[node].time && time < csa->best.time) {
        csa->walked.at[node] = (Label){time, leg};
        heap_push(&csa->queue, time, node);
    }
}

static inline void walk_until(Csa *csa, Seconds time)
{
    const Core *core = &csa->search->walks.hierarchy.core;
    while (csa->queue.count > 0 && heap_least_key(&csa->queue) <= time) {
        HeapItem item = heap_pop(&csa->queue);
        Label label = csa->walked.at[item.id];
        if (label.time != item.key)
            continue;
        if (csa->node_stops.at[item.id] != NO_ID)
            reach_stop(csa, csa->node_stops.at[item.id], label.time, label.leg);
        for (EdgeId e = core->first_edge.at[item.id]; e < core->first_edge.at[item.id + 1]; e++)
            reach_node(csa, core->edges.at[e].head, label.time + core->edges.at[e].seconds, label.leg);
    }
}

static void alight(Csa *csa, const Connection *hop, Changes changes)
{
    const Search *search = csa->search;
    const Footpaths *footpaths = &search->slice->extras.footpaths;
    Entry entry = csa->entries.at[hop->trip];
    uint32_t leg = (uint32_t)csa->legs.count;
    ARRAY_PUSH(csa->legs, (Leg){entry.event, hop->event + 1, entry.leg});
    csa->ridden.at[hop->to] = hop->arrival;
    Seconds arrival = hop->arrival + search->last_legs[search->walks.slot_of.at[hop->to]];
    if (arrival < csa->best.time)
        csa->best = (Label){arrival, leg};
    if (changes == BY_DIJKSTRA) {
        reach_node(csa, search->walks.hierarchy.node_of.at[hop->to], hop->arrival, leg);
        return;
    }
    reach_stop(csa, hop->to, hop->arrival, leg);
    for (EdgeId e = footpaths->first_edge.at[hop->to]; e < footpaths->first_edge.at[hop->to + 1]; e++)
        reach_stop(csa, footpaths->edges.at[e].head, hop->arrival + footpaths->edges.at[e].seconds, leg);
}

static size_t first_departure_from(const Connections *connections, Seconds time)
{
    size_t first = 0;
    for (size_t end = connections->count; first < end;) {
        size_t middle = (first + end) / 2;
        if (connections->at[middle].departure < time)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

/* A hop of zero seconds can lead to one that was scanned before it, so its moment is then scanned again. That is also
 * why a trip remembers where it was boarded: its earlier hops may come up once more. */
static inline __attribute__((always_inline)) void scan_connections(Csa *csa, Changes changes)
{
    const Connections *connections = &csa->search->slice->extras.connections;
    Seconds again = INT32_MAX;
    for (size_t c = first_departure_from(connections, csa->search->departure);; c++) {
        if (c == connections->count || connections->at[c].departure > again) {
            if (again == INT32_MAX)
                return;
            c = first_departure_from(connections, again);
            again = INT32_MAX;
        }
        const Connection *hop = &connections->at[c];
        if (hop->departure >= csa->best.time)
            return;
        if (changes == BY_DIJKSTRA)
            walk_until(csa, hop->departure);
        Entry *entry = &csa->entries.at[hop->trip];
        if (entry->event > hop->event) {
            if (csa->ready.at[hop->from].time > hop->departure)
                continue;
            *entry = (Entry){hop->event, csa->ready.at[hop->from].leg};
        }
        if (hop->arrival < csa->ridden.at[hop->to]) {
            alight(csa, hop, changes);
            again = hop->arrival == hop->departure ? hop->departure : again;
        }
    }
}

/* It takes the place of the direct walk. */
static void add_outcome(const Csa *csa)
{
    Search *search = csa->search;
    const Timetable *timetable = &search->slice->timetable;
    uint32_t trips = 0;
    for (uint32_t leg = csa->best.leg; leg != NO_ID; leg = csa->legs.at[leg].before)
        trips++;
    if (trips == 0)
        return;
    search->outcomes.count = search->first_ride.count = 0;
    Ride *rides = search_add_outcome(search, trips, csa->best.time);
    for (uint32_t index = csa->best.leg; trips-- > 0; index = csa->legs.at[index].before) {
        Leg leg = csa->legs.at[index];
        const Route *route = timetable_route_of(timetable, leg.board);
        uint32_t trip = (leg.board - route->first_event) / route->stop_count;
        EventId first = route_event(route, trip, 0);
        rides[trips] = (Ride){(RouteId)(route - timetable->routes.at), trip, leg.board - first, leg.alight - first};
    }
}

static inline __attribute__((always_inline)) void route_with(Csa *csa, Search *search, Changes changes)
{
    csa->search = search;
    take_initial_transfers(csa, changes);
    scan_connections(csa, changes);
    add_outcome(csa);
}

static void csa_route(void *state, Search *search, Place destination)
{
    (void)destination;
    route_with(state, search, BY_FOOTPATHS);
}

static void mcsa_route(void *state, Search *search, Place destination)
{
    (void)destination;
    route_with(state, search, BY_DIJKSTRA);
}

const Engine csa_engine = {"csa", sizeof(Csa), csa_bind, csa_fini, csa_bytes, .route = csa_route};
const Engine mcsa_engine = {"mcsa", sizeof(Csa), csa_bind, csa_fini, csa_bytes, .route = mcsa_route};
