#include "query/reference.h"

#include "base/heap.h"

struct ReferenceQuery {
    const Graph *graph;
    const Timetable *timetable;
    Seconds *elapsed; /* per vertex, since the departure */
    Seconds *before;  /* per stop: the same after the round before */
    Heap queue;
    ARRAY(Outcome) outcomes;
};

ReferenceQuery *reference_query_new(const Graph *graph, const Timetable *timetable)
{
    ReferenceQuery *query = g_new(ReferenceQuery, 1);
    *query = (ReferenceQuery){graph, timetable, .elapsed = g_new(Seconds, graph->points.count + 1),
                              .before = g_new(Seconds, (size_t)graph->stop_count + 1)};
    return query;
}

void reference_query_free(ReferenceQuery *query)
{
    if (!query)
        return;
    g_free(query->elapsed);
    g_free(query->before);
    ARRAY_FREE(query->queue);
    ARRAY_FREE(query->outcomes);
    g_free(query);
}

static void reach(ReferenceQuery *query, VertexId vertex, Seconds elapsed)
{
    if (elapsed < query->elapsed[vertex]) {
        query->elapsed[vertex] = elapsed;
        heap_push(&query->queue, elapsed, vertex);
    }
}

static void walk(ReferenceQuery *query)
{
    const Graph *graph = query->graph;
    while (query->queue.count > 0) {
        HeapItem item = heap_pop(&query->queue);
        if (item.key == query->elapsed[item.id])
            for (EdgeId e = graph->first_edge.at[item.id]; e < graph->first_edge.at[item.id + 1]; e++)
                reach(query, graph->edges.at[e].head, item.key + graph->edges.at[e].seconds);
    }
}

static void ride_route(ReferenceQuery *query, const Route *route, Seconds departure, bool is_first)
{
    const Timetable *timetable = query->timetable;
    uint32_t trip = route->trip_count;
    for (uint32_t position = 0; position < route->stop_count; position++) {
        RouteStop at = timetable->route_stops.at[route->first_stop + position];
        if (trip < route->trip_count && (at.allows & CAN_ALIGHT))
            reach(query, graph_exit(query->graph, at.stop),
                  timetable->arrivals.at[route_event(route, trip, position)] - departure);
        Seconds buffer = is_first ? timetable_first_buffer(timetable, at.stop) : timetable->buffers.at[at.stop];
        Seconds ready = departure + query->before[at.stop] + buffer;
        while ((at.allows & CAN_BOARD) && trip > 0 &&
               ready <= timetable->departures.at[route_event(route, trip - 1, position)])
            trip--;
    }
}

Pareto reference_search(ReferenceQuery *query, const Question *question)
{
    query->outcomes.count = 0;
    for (VertexId vertex = 0; vertex < query->graph->points.count; vertex++)
        query->elapsed[vertex] = NEVER;
    for (size_t a = 0; a < question->origin.anchor_count; a++)
        reach(query, question->origin.anchors[a].vertex, question->origin.anchors[a].seconds);
    Seconds best = NEVER;
    for (uint32_t trips = 0; trips == 0 || query->queue.count > 0; trips++) {
        walk(query);
        Seconds elapsed = question->direct;
        for (size_t a = 0; a < question->destination.anchor_count; a++)
            elapsed = MIN(elapsed, query->elapsed[question->destination.anchors[a].vertex] +
                                       question->destination.anchors[a].seconds);
        if (elapsed < best) {
            best = elapsed;
            ARRAY_PUSH(query->outcomes, (Outcome){trips, question->time + elapsed, question->time});
        }
        memcpy(query->before, query->elapsed, query->graph->stop_count * sizeof *query->before);
        for (RouteId route = 0; route < query->timetable->routes.count; route++)
            ride_route(query, &query->timetable->routes.at[route], question->time, trips == 0);
    }
    return (Pareto){query->outcomes.at, query->outcomes.count};
}
