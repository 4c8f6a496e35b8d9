#include "query/reference.h"

#include "base/heap.h"

/* All times count from the departure. */
struct Reference {
    const Graph *graph;
    const Timetable *timetable;
    Seconds *elapsed;   /* per vertex: for riders whom no rule holds back */
    Seconds *own;       /* per vertex: for the one rider who is being followed; otherwise NEVER */
    Seconds *ready;     /* per route stop: to board */
    Seconds *alighted;  /* per route stop */
    Seconds *at_side;   /* per alighting side */
    uint32_t *first_on; /* per trip: the first position that one can leave on board, or NO_ID */
    Lists boardings;    /* the route stops of each stop */
    Heap queue;
    Indexes reached, improved, trips;
    Seconds arrival; /* at the destination */
    ARRAY(Outcome) outcomes;
};

Reference *reference_new(const Graph *graph, const Timetable *timetable)
{
    Reference *reference = g_new(Reference, 1);
    *reference = (Reference){graph,
                             timetable,
                             .elapsed = g_new(Seconds, graph->points.count + 1),
                             .own = g_new(Seconds, graph->points.count + 1),
                             .ready = g_new(Seconds, timetable->route_stops.count + 1),
                             .alighted = g_new(Seconds, timetable->route_stops.count + 1),
                             .at_side = g_new(Seconds, timetable->rules.alighting.sides.count + 1),
                             .first_on = g_new(uint32_t, (size_t)timetable->trip_count + 1)};
    IdPairs pairs = {0};
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        ARRAY_PUSH(pairs, (IdPair){timetable->route_stops.at[at].stop, at});
    lists_from_pairs(&reference->boardings, graph->stop_count, &pairs);
    return reference;
}

void reference_free(Reference *reference)
{
    if (!reference)
        return;
    void *arrays[] = {reference->elapsed,     reference->own,      reference->ready,      reference->alighted,
                      reference->at_side,     reference->first_on, reference->queue.at,   reference->reached.at,
                      reference->improved.at, reference->trips.at, reference->outcomes.at};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    schema_free(&lists_schema, &reference->boardings);
    g_free(reference);
}

static void forget(Seconds *times, size_t count)
{
    for (size_t i = 0; i < count; i++)
        times[i] = NEVER;
}

/* `times` is `elapsed` or `own`. A rule can spare a rider the buffer, so only who is that much earlier beats them. */
static void reach(Reference *reference, Seconds *times, VertexId vertex, Seconds elapsed)
{
    if (elapsed < times[vertex] &&
        (times == reference->elapsed || elapsed - reference->timetable->buffers.at[0] < reference->elapsed[vertex])) {
        times[vertex] = elapsed;
        heap_push(&reference->queue, elapsed, vertex);
    }
}

/* Lists the vertices that it settles in `reached`. */
static void walk(Reference *reference, Seconds *times, Place destination)
{
    const Graph *graph = reference->graph;
    reference->reached.count = 0;
    while (reference->queue.count > 0) {
        HeapItem item = heap_pop(&reference->queue);
        if (item.key != times[item.id])
            continue;
        ARRAY_PUSH(reference->reached, item.id);
        for (EdgeId e = graph->first_edge.at[item.id]; e < graph->first_edge.at[item.id + 1]; e++)
            reach(reference, times, graph->edges.at[e].head, item.key + graph->edges.at[e].seconds);
    }
    for (size_t a = 0; a < destination.anchor_count; a++)
        reference->arrival =
            MIN(reference->arrival, times[destination.anchors[a].vertex] + destination.anchors[a].seconds);
}

/* For riders who set out, if `is_first`, and else for those who alighted at a side, which may be NO_ID. */
static void get_ready(Reference *reference, const Seconds *times, bool is_first, SideId side)
{
    const Timetable *timetable = reference->timetable;
    for (size_t r = 0; r < reference->reached.count; r++) {
        VertexId stop = reference->reached.at[r];
        if (stop >= reference->graph->stop_count)
            continue;
        Seconds time = times[stop] + (is_first ? timetable_first_buffer(timetable, stop) : timetable->buffers.at[stop]);
        FOR_EACH_IN_LIST (at, &reference->boardings, stop) {
            Seconds rule = rules_find(&timetable->rules, side, side_at(&timetable->rules.boarding, at));
            reference->ready[at] =
                MIN(reference->ready[at],
                    rule == ORDINARY_CHANGE ? time : MAX(times[stop], reference->at_side[side] + rule));
        }
    }
}

/* For a rider who is not slow, and so needs no street. */
static void take_rules(Reference *reference, SideId side)
{
    const Rules *rules = &reference->timetable->rules;
    const Side *from = &rules->alighting.sides.at[side];
    for (size_t g = 0; g < side_group_count(from); g++)
        for (uint32_t r = rules->alighting.first_rule.at[from->groups[g]];
             r < rules->alighting.first_rule.at[from->groups[g] + 1]; r++)
            FOR_EACH_IN_LIST (to, &rules->boarding.members, rules->alighting.rules.at[r].other) {
                Seconds rule = rules_find(rules, side, to);
                FOR_EACH_IN_LIST (at, &rules->boarding.route_stops, to)
                    if (rule != ORDINARY_CHANGE)
                        reference->ready[at] = MIN(reference->ready[at], reference->at_side[side] + rule);
            }
}

static void walk_alone(Reference *reference, SideId side, Place destination)
{
    StopId stop = reference->timetable->rules.alighting.sides.at[side].stop;
    reach(reference, reference->own, graph_exit(reference->graph, stop), reference->at_side[side]);
    walk(reference, reference->own, destination);
    get_ready(reference, reference->own, false, side);
    for (size_t r = 0; r < reference->reached.count; r++)
        reference->own[reference->reached.at[r]] = NEVER;
    if (!reference->graph->is_slow)
        take_rules(reference, side);
}

/* Riders from a side with rules walk alone. They also join the others, as late as their longest rule asks. */
static void change(Reference *reference, Place destination)
{
    const Timetable *timetable = reference->timetable;
    const Sides *sides = &timetable->rules.alighting;
    reference->improved.count = 0;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        StopId stop = timetable->route_stops.at[at].stop;
        SideId side = side_at(sides, at);
        Seconds delay = side == NO_ID ? 0 : MAX(sides->sides.at[side].longest, 0);
        reach(reference, reference->elapsed, graph_exit(reference->graph, stop), reference->alighted[at] + delay);
        if (side != NO_ID && reference->alighted[at] < reference->at_side[side]) {
            reference->at_side[side] = reference->alighted[at];
            ARRAY_PUSH(reference->improved, side);
        }
    }
    walk(reference, reference->elapsed, destination);
    get_ready(reference, reference->elapsed, false, NO_ID);
    ARRAY_SORT_DISTINCT(reference->improved, compare_uint32);
    for (size_t i = 0; i < reference->improved.count; i++)
        walk_alone(reference, reference->improved.at[i], destination);
}

static void get_on(Reference *reference, TripId trip, uint32_t position)
{
    if (position < reference->first_on[trip]) {
        reference->first_on[trip] = position;
        ARRAY_PUSH(reference->trips, trip);
    }
}

/* Returns whether any trip was boarded sooner than before. */
static bool ride(Reference *reference, Seconds departure)
{
    const Timetable *timetable = reference->timetable;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        uint32_t position = at - route->first_stop;
        for (uint32_t trip = route->trip_count;
             (timetable->route_stops.at[at].allows & CAN_BOARD) && trip-- > 0 &&
             departure + reference->ready[at] <= timetable->departures.at[route_event(route, trip, position)];)
            get_on(reference, route->first_trip + trip, position);
    }
    bool is_news = reference->trips.count > 0;
    while (reference->trips.count > 0) {
        TripId trip = reference->trips.at[--reference->trips.count];
        const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, trip)];
        const Seconds *arrivals = timetable->arrivals.at + route_event(route, trip - route->first_trip, 0);
        for (uint32_t p = reference->first_on[trip] + 1; p < route->stop_count; p++)
            if (timetable->route_stops.at[route->first_stop + p].allows & CAN_ALIGHT)
                reference->alighted[route->first_stop + p] =
                    MIN(reference->alighted[route->first_stop + p], arrivals[p] - departure);
        if (has_continuations(timetable))
            FOR_EACH_IN_LIST (next, &timetable->next_trips, trip)
                get_on(reference, next, 0);
    }
    return is_news;
}

Pareto reference_search(Reference *reference, const Query *query)
{
    const Timetable *timetable = reference->timetable;
    reference->outcomes.count = 0;
    forget(reference->elapsed, reference->graph->points.count);
    forget(reference->own, reference->graph->points.count);
    forget(reference->ready, timetable->route_stops.count);
    forget(reference->alighted, timetable->route_stops.count);
    forget(reference->at_side, timetable->rules.alighting.sides.count);
    memset(reference->first_on, 0xff, timetable->trip_count * sizeof *reference->first_on);
    reference->arrival = query->direct;
    for (size_t a = 0; a < query->origin.anchor_count; a++)
        reach(reference, reference->elapsed, query->origin.anchors[a].vertex, query->origin.anchors[a].seconds);
    walk(reference, reference->elapsed, query->destination);
    get_ready(reference, reference->elapsed, true, NO_ID);
    Seconds best = NEVER;
    for (uint32_t trips = 0;; trips++) {
        if (reference->arrival < best) {
            best = reference->arrival;
            ARRAY_PUSH(reference->outcomes, (Outcome){trips, query->time + best, query->time});
        }
        if (!ride(reference, query->time))
            return (Pareto){reference->outcomes.at, reference->outcomes.count};
        change(reference, query->destination);
    }
}
