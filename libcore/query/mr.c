/* MR: RAPTOR rounds with a Dijkstra search of the core between them. It needs no shortcuts, so it can obey a filter. */
#include "query/round_labels.h"

/* A ride, and the one before it. */
typedef struct {
    Ride ride;
    uint32_t before;
} Trace;

/* When a rider can board at a route stop in the coming round, and after which ride. */
typedef struct {
    Seconds ready; /* INT32_MAX if the stop is not marked */
    uint32_t trace;
} Mark;

typedef struct {
    Search *search;
    RoundLabels labels; /* per node of the core: when one can walk on from there, as label_at gives it */
    uint32_t *row;
    ARRAY(uint32_t) node_traces;
    ARRAY(Mark) marks;
    ARRAY(uint32_t) first_marked; /* per route: a route stop, or NO_ID */
    ARRAY(RouteId) marked_routes;
    ARRAY(Trace) traces;
    Heap queue;
    Seconds best;
    uint32_t best_trace, trips;
    Reach *by_ride; /* NULL if there is a destination */
} Mr;

static uint32_t label_at(Seconds time)
{
    return (uint32_t)(time + 2 * MAX_SECONDS);
}

static void mr_bind(void *state, const Search *search)
{
    Mr *mr = state;
    const Timetable *timetable = &search->slice->timetable;
    ARRAY_RESERVE(mr->node_traces, search->walks.hierarchy.core_count);
    ARRAY_RESERVE(mr->marked_routes, timetable->routes.count);
    while (mr->marks.count < timetable->route_stops.count)
        ARRAY_PUSH(mr->marks, (Mark){INT32_MAX, NO_ID});
    while (mr->first_marked.count < timetable->routes.count)
        ARRAY_PUSH(mr->first_marked, NO_ID);
}

static void mr_fini(void *state)
{
    Mr *mr = state;
    round_labels_fini(&mr->labels);
    ARRAY_FREE(mr->node_traces);
    ARRAY_FREE(mr->marks);
    ARRAY_FREE(mr->first_marked);
    ARRAY_FREE(mr->marked_routes);
    ARRAY_FREE(mr->traces);
    ARRAY_FREE(mr->queue);
}

static size_t mr_bytes(const void *state)
{
    const Mr *mr = state;
    return ARRAY_BYTES(mr->labels.items) + ARRAY_BYTES(mr->node_traces) + ARRAY_BYTES(mr->marks) +
           ARRAY_BYTES(mr->first_marked) + ARRAY_BYTES(mr->marked_routes) + ARRAY_BYTES(mr->traces) +
           ARRAY_BYTES(mr->queue);
}

static void mark(Mr *mr, RouteStopId at, Mark mark)
{
    RouteId route = mr->search->slice->timetable.route_stops.at[at].route;
    if (mr->first_marked.at[route] == NO_ID)
        mr->marked_routes.at[mr->marked_routes.count++] = route;
    mr->first_marked.at[route] = MIN(mr->first_marked.at[route], at);
    mr->marks.at[at] = mark;
}

/* Whether a time at a node beats the best arrival, the labels so far, and walking there from the origin. */
static inline bool is_news(const Mr *mr, NodeId node, Seconds time)
{
    const Search *search = mr->search;
    return label_at(time) < mr->row[node] && time < mr->best &&
           time - search->departure < search->from_origin.at[search->walks.node_slots.at[node]];
}

static inline void set_label(Mr *mr, NodeId node, Seconds time, uint32_t trace)
{
    for (uint32_t *label = mr->row + node; label < round_labels_end(&mr->labels); label += mr->labels.length)
        *label = MIN(*label, label_at(time));
    mr->node_traces.at[node] = trace;
}

static inline void alight(Mr *mr, Trace trace, RouteStopId at, Seconds arrival)
{
    const Search *search = mr->search;
    uint32_t slot = search->slice->stops.alight_slots.at[at];
    if (slot == search->walks.slot_nodes.count)
        return;
    if (mr->by_ride) {
        mr->by_ride[slot] = MIN(mr->by_ride[slot], reach_of(arrival - search->departure, mr->trips));
    } else if (arrival + search->last_legs[slot] < mr->best) {
        mr->best = arrival + search->last_legs[slot];
        mr->best_trace = (uint32_t)mr->traces.count;
        ARRAY_PUSH(mr->traces, trace);
    }
    NodeId node = walks_exit_node(&search->walks, slot);
    Seconds exit_buffer = search->exit_buffers[search->slice->timetable.route_stops.at[at].stop];
    if (is_news(mr, node, arrival + exit_buffer) && exit_buffer < CLOSED) {
        set_label(mr, node, arrival + exit_buffer, (uint32_t)mr->traces.count);
        ARRAY_PUSH(mr->traces, trace);
        heap_push(&mr->queue, arrival + exit_buffer, node);
    }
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
    Trace trace = {.ride = {.route = id, .trip = route->trip_count}};
    const Seconds *arrivals = NULL;
    for (RouteStopId at = mr->first_marked.at[id]; at < route->first_stop + route->stop_count; at++) {
        trace.ride.alight = at - route->first_stop;
        if (arrivals && arrivals[trace.ride.alight] < mr->best)
            alight(mr, trace, at, arrivals[trace.ride.alight]);
        Mark marked = mr->marks.at[at];
        mr->marks.at[at].ready = INT32_MAX;
        uint32_t trip = marked.ready < mr->best ? earliest_trip(mr->search, route, at, marked.ready, trace.ride.trip)
                                                : trace.ride.trip;
        if (trip < trace.ride.trip) {
            trace = (Trace){{id, trip, trace.ride.alight, 0}, marked.trace};
            arrivals = timetable->arrivals.at + route_event(route, trip, 0);
        }
    }
    mr->first_marked.at[id] = NO_ID;
}

/* Marks the stops that it settles. */
static void walk_the_core(Mr *mr)
{
    const Search *search = mr->search;
    const Core *core = &search->walks.hierarchy.core;
    const StopIndex *stops = &search->slice->stops;
    while (mr->queue.count > 0) {
        HeapItem item = heap_pop(&mr->queue);
        if (item.key >= mr->best)
            break;
        if (label_at(item.key) != mr->row[item.id])
            continue;
        uint32_t trace = mr->node_traces.at[item.id], slot = search->walks.node_slots.at[item.id];
        for (uint32_t b = stops->first_boardable.at[slot]; b < stops->first_boardable.at[slot + 1]; b++) {
            RouteStopId at = stops->boardable.at[b];
            mark(mr, at, (Mark){item.key + search->buffers[search->slice->timetable.route_stops.at[at].stop], trace});
        }
        for (EdgeId e = core->first_edge.at[item.id]; e < core->first_edge.at[item.id + 1]; e++) {
            Edge edge = core->edges.at[e];
            Seconds time = item.key + MIN(edge.seconds, CLOSED);
            if (is_news(mr, edge.head, time) && time <= MAX_SECONDS) {
                set_label(mr, edge.head, time, trace);
                heap_push(&mr->queue, time, edge.head);
            }
        }
    }
}

static void add_outcome(Mr *mr)
{
    round_set_best(&mr->labels, mr->trips, mr->best);
    Ride *rides = search_add_outcome(mr->search, mr->trips, mr->best);
    for (uint32_t r = mr->trips, trace = mr->best_trace; r-- > 0; trace = mr->traces.at[trace].before)
        rides[r] = mr->traces.at[trace].ride;
}

static void run_rounds(Mr *mr, uint32_t most_trips)
{
    mr->traces.count = 0;
    mr->best = mr->search->departure + mr->search->direct;
    for (mr->trips = 1; mr->marked_routes.count > 0; mr->trips++) {
        mr->row = round_labels_row(&mr->labels, mr->trips);
        mr->best = round_best(&mr->labels, mr->trips, mr->best);
        mr->best_trace = NO_ID;
        mr->queue.count = 0;
        while (mr->marked_routes.count > 0)
            scan_route(mr, mr->marked_routes.at[--mr->marked_routes.count]);
        if (mr->best_trace != NO_ID)
            add_outcome(mr);
        if (mr->trips < most_trips)
            walk_the_core(mr);
    }
}

static void mr_reach(void *state, Search *search, uint32_t most_trips, Reach *by_ride)
{
    Mr *mr = state;
    size_t node_count = search->walks.hierarchy.core_count;
    mr->search = search;
    mr->by_ride = by_ride;
    memset(round_labels_reset(&mr->labels, node_count, search->keeps_labels), 0xff, node_count * sizeof(uint32_t));
    for (size_t b = 0; b < search->boardings.count; b++)
        mark(mr, search->boardings.at[b].at, (Mark){search->departure + search->boardings.at[b].lead, NO_ID});
    run_rounds(mr, most_trips);
}

static void mr_route(void *state, Search *search, Place destination)
{
    (void)destination;
    mr_reach(state, search, UINT32_MAX, NULL);
}

static void mr_resume(void *state, Search *search, const FirstTrip *trips, size_t count)
{
    for (size_t t = 0; t < count; t++)
        mark(state, trips[t].boarding.at, (Mark){search->departure + trips[t].boarding.lead, NO_ID});
    run_rounds(state, UINT32_MAX);
}

const Engine mr_engine = {"mr", sizeof(Mr), mr_bind, mr_fini, mr_bytes, mr_route, mr_resume, mr_reach};
