#include "query/reference.h"

#include "base/heap.h"

/* All times count from the departure. */
struct ReferenceQuery {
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

ReferenceQuery *reference_query_new(const Graph *graph, const Timetable *timetable)
{
    ReferenceQuery *query = g_new(ReferenceQuery, 1);
    *query = (ReferenceQuery){graph, timetable, .elapsed = g_new(Seconds, graph->points.count + 1),
                              .own = g_new(Seconds, graph->points.count + 1),
                              .ready = g_new(Seconds, timetable->route_stops.count + 1),
                              .alighted = g_new(Seconds, timetable->route_stops.count + 1),
                              .at_side = g_new(Seconds, timetable->rules.alighting.sides.count + 1),
                              .first_on = g_new(uint32_t, (size_t)timetable->trip_count + 1)};
    IdPairs pairs = {0};
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        ARRAY_PUSH(pairs, (IdPair){timetable->route_stops.at[at].stop, at});
    lists_from_pairs(&query->boardings, graph->stop_count, &pairs);
    return query;
}

void reference_query_free(ReferenceQuery *query)
{
    if (!query)
        return;
    void *arrays[] = {query->elapsed, query->own, query->ready, query->alighted, query->at_side, query->first_on, query->queue.at,
        query->reached.at, query->improved.at, query->trips.at, query->outcomes.at};
    for (size_t i = 0; i < G_N_ELEMENTS(arrays); i++)
        g_free(arrays[i]);
    schema_free(&lists_schema, &query->boardings);
    g_free(query);
}

static void forget(Seconds *times, size_t count)
{
    for (size_t i = 0; i < count; i++)
        times[i] = NEVER;
}

/* `times` is `elapsed` or `own`. A rule can spare a rider the buffer, so only who is that much earlier beats them. */
static void reach(ReferenceQuery *query, Seconds *times, VertexId vertex, Seconds elapsed)
{
    if (elapsed < times[vertex] && (times == query->elapsed || elapsed - query->timetable->buffers.at[0] < query->elapsed[vertex])) {
        times[vertex] = elapsed;
        heap_push(&query->queue, elapsed, vertex);
    }
}

/* Lists the vertices that it settles in `reached`. */
static void walk(ReferenceQuery *query, Seconds *times, Place destination)
{
    const Graph *graph = query->graph;
    query->reached.count = 0;
    while (query->queue.count > 0) {
        HeapItem item = heap_pop(&query->queue);
        if (item.key != times[item.id])
            continue;
        ARRAY_PUSH(query->reached, item.id);
        for (EdgeId e = graph->first_edge.at[item.id]; e < graph->first_edge.at[item.id + 1]; e++)
            reach(query, times, graph->edges.at[e].head, item.key + graph->edges.at[e].seconds);
    }
    for (size_t a = 0; a < destination.anchor_count; a++)
        query->arrival = MIN(query->arrival, times[destination.anchors[a].vertex] + destination.anchors[a].seconds);
}

/* For riders who set out, if `is_first`, and else for those who alighted at a side, which may be NO_ID. */
static void get_ready(ReferenceQuery *query, const Seconds *times, bool is_first, SideId side)
{
    const Timetable *timetable = query->timetable;
    for (size_t r = 0; r < query->reached.count; r++) {
        VertexId stop = query->reached.at[r];
        if (stop >= query->graph->stop_count)
            continue;
        Seconds time = times[stop] + (is_first ? timetable_first_buffer(timetable, stop) : timetable->buffers.at[stop]);
        FOR_EACH_IN_LIST(at, &query->boardings, stop) {
            Seconds rule = rules_find(&timetable->rules, side, side_at(&timetable->rules.boarding, at));
            query->ready[at] = MIN(query->ready[at], rule == ORDINARY_CHANGE ? time : MAX(times[stop], query->at_side[side] + rule));
        }
    }
}

/* For a rider who is not slow, and so needs no street. */
static void take_rules(ReferenceQuery *query, SideId side)
{
    const Rules *rules = &query->timetable->rules;
    const Side *from = &rules->alighting.sides.at[side];
    for (size_t g = 0; g < side_group_count(from); g++)
        for (uint32_t r = rules->alighting.first_rule.at[from->groups[g]]; r < rules->alighting.first_rule.at[from->groups[g] + 1]; r++)
            FOR_EACH_IN_LIST(to, &rules->boarding.members, rules->alighting.rules.at[r].other) {
                Seconds rule = rules_find(rules, side, to);
                FOR_EACH_IN_LIST(at, &rules->boarding.route_stops, to)
                    if (rule != ORDINARY_CHANGE)
                        query->ready[at] = MIN(query->ready[at], query->at_side[side] + rule);
            }
}

static void walk_alone(ReferenceQuery *query, SideId side, Place destination)
{
    StopId stop = query->timetable->rules.alighting.sides.at[side].stop;
    reach(query, query->own, graph_exit(query->graph, stop), query->at_side[side]);
    walk(query, query->own, destination);
    get_ready(query, query->own, false, side);
    for (size_t r = 0; r < query->reached.count; r++)
        query->own[query->reached.at[r]] = NEVER;
    if (!query->graph->is_slow)
        take_rules(query, side);
}

/* Riders from a side with rules walk alone. They also join the others, as late as their longest rule asks. */
static void change(ReferenceQuery *query, Place destination)
{
    const Timetable *timetable = query->timetable;
    const Sides *sides = &timetable->rules.alighting;
    query->improved.count = 0;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        StopId stop = timetable->route_stops.at[at].stop;
        SideId side = side_at(sides, at);
        Seconds delay = side == NO_ID ? 0 : MAX(sides->sides.at[side].longest, 0);
        reach(query, query->elapsed, graph_exit(query->graph, stop), query->alighted[at] + delay);
        if (side != NO_ID && query->alighted[at] < query->at_side[side]) {
            query->at_side[side] = query->alighted[at];
            ARRAY_PUSH(query->improved, side);
        }
    }
    walk(query, query->elapsed, destination);
    get_ready(query, query->elapsed, false, NO_ID);
    ARRAY_SORT_DISTINCT(query->improved, compare_uint32);
    for (size_t i = 0; i < query->improved.count; i++)
        walk_alone(query, query->improved.at[i], destination);
}

static void get_on(ReferenceQuery *query, TripId trip, uint32_t position)
{
    if (position < query->first_on[trip]) {
        query->first_on[trip] = position;
        ARRAY_PUSH(query->trips, trip);
    }
}

/* Returns whether any trip was boarded sooner than before. */
static bool ride(ReferenceQuery *query, Seconds departure)
{
    const Timetable *timetable = query->timetable;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        uint32_t position = at - route->first_stop;
        for (uint32_t trip = route->trip_count; (timetable->route_stops.at[at].allows & CAN_BOARD) && trip-- > 0 &&
             departure + query->ready[at] <= timetable->departures.at[route_event(route, trip, position)];)
            get_on(query, route->first_trip + trip, position);
    }
    bool is_news = query->trips.count > 0;
    while (query->trips.count > 0) {
        TripId trip = query->trips.at[--query->trips.count];
        const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, trip)];
        const Seconds *arrivals = timetable->arrivals.at + route_event(route, trip - route->first_trip, 0);
        for (uint32_t p = query->first_on[trip] + 1; p < route->stop_count; p++)
            if (timetable->route_stops.at[route->first_stop + p].allows & CAN_ALIGHT)
                query->alighted[route->first_stop + p] = MIN(query->alighted[route->first_stop + p], arrivals[p] - departure);
        if (has_continuations(timetable))
            FOR_EACH_IN_LIST(next, &timetable->next_trips, trip)
                get_on(query, next, 0);
    }
    return is_news;
}

Pareto reference_search(ReferenceQuery *query, const Question *question)
{
    const Timetable *timetable = query->timetable;
    query->outcomes.count = 0;
    forget(query->elapsed, query->graph->points.count);
    forget(query->own, query->graph->points.count);
    forget(query->ready, timetable->route_stops.count);
    forget(query->alighted, timetable->route_stops.count);
    forget(query->at_side, timetable->rules.alighting.sides.count);
    memset(query->first_on, 0xff, timetable->trip_count * sizeof *query->first_on);
    query->arrival = question->direct;
    for (size_t a = 0; a < question->origin.anchor_count; a++)
        reach(query, query->elapsed, question->origin.anchors[a].vertex, question->origin.anchors[a].seconds);
    walk(query, query->elapsed, question->destination);
    get_ready(query, query->elapsed, true, NO_ID);
    Seconds best = NEVER;
    for (uint32_t trips = 0;; trips++) {
        if (query->arrival < best) {
            best = query->arrival;
            ARRAY_PUSH(query->outcomes, (Outcome){trips, question->time + best, question->time});
        }
        if (!ride(query, question->time))
            return (Pareto){query->outcomes.at, query->outcomes.count};
        change(query, question->destination);
    }
}
