/* A trip's stops are taken from the last to the first. A change is kept if it gets somewhere sooner than staying on
 * board or a change kept before it.
 *
 * Footpaths that are not closed need one more rule, so it always holds: only an arrival by walk that is strictly
 * earlier makes an arrival by trip useless, since the walker may not take the next footpath. */
#include "bench/paper/tb_transfers.h"

#include "query/stop_index.h"
#include "timetable/columns.h"

typedef struct {
    const Timetable *timetable;
    const Footpaths *footpaths;
    const StopIndex *stops;
    const Columns *columns;
    const uint32_t *slot_of;
    Seconds *by_trip, *by_walk; /* per stop */
    uint32_t *riding;           /* per route stop: the earliest trip whose arrival there has been looked at */
    ARRAY(StopId) reached;
    ARRAY(RouteStopId) ridden;
    IdPairs kept;
} Reduction;

static bool arrive(Reduction *reduction, StopId stop, Seconds time)
{
    if (time >= reduction->by_trip[stop] || time > reduction->by_walk[stop])
        return false;
    reduction->by_trip[stop] = time;
    ARRAY_PUSH(reduction->reached, stop);
    const Footpaths *footpaths = reduction->footpaths;
    for (EdgeId e = footpaths->first_edge.at[stop]; e < footpaths->first_edge.at[stop + 1]; e++) {
        Edge edge = footpaths->edges.at[e];
        if (reduction->by_walk[edge.head] == NEVER)
            ARRAY_PUSH(reduction->reached, edge.head);
        reduction->by_walk[edge.head] = MIN(reduction->by_walk[edge.head], time + edge.seconds);
    }
    return true;
}

/* Whether a ride from a boarding improves any arrival. */
static bool ride(Reduction *reduction, const Route *route, uint32_t trip, RouteStopId boarding)
{
    const Timetable *timetable = reduction->timetable;
    bool improves = false;
    for (RouteStopId at = boarding + 1; at < route->first_stop + route->stop_count && trip < reduction->riding[at];
         at++) {
        if (reduction->riding[at] == NO_ID)
            ARRAY_PUSH(reduction->ridden, at);
        reduction->riding[at] = trip;
        RouteStop stop = timetable->route_stops.at[at];
        if (stop.allows & CAN_ALIGHT)
            improves |=
                arrive(reduction, stop.stop, timetable->arrivals.at[route_event(route, trip, at - route->first_stop)]);
    }
    return improves;
}

static void change_by(Reduction *reduction, EventId alighting, Edge walk)
{
    const Timetable *timetable = reduction->timetable;
    const uint32_t *first = reduction->stops->first_boardable.at + reduction->slot_of[walk.head];
    Seconds ready = timetable->arrivals.at[alighting] + walk.seconds + timetable->buffers.at[walk.head];
    for (uint32_t v = first[0]; v < first[1]; v++) {
        RouteStopId at = reduction->stops->boardable.at[v];
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        uint32_t position = at - route->first_stop;
        uint32_t trip = columns_earliest_trip(reduction->columns, at, ready, route->trip_count);
        if (trip < route->trip_count && ride(reduction, route, trip, at))
            ARRAY_PUSH(reduction->kept, (IdPair){alighting, route_event(route, trip, position)});
    }
}

static void reduce_trip(Reduction *reduction, const Route *route, uint32_t trip)
{
    const Footpaths *footpaths = reduction->footpaths;
    for (uint32_t position = route->stop_count - 1U; position > 0; position--) {
        RouteStop at = reduction->timetable->route_stops.at[route->first_stop + position];
        EventId event = route_event(route, trip, position);
        if (!(at.allows & CAN_ALIGHT))
            continue;
        arrive(reduction, at.stop, reduction->timetable->arrivals.at[event]);
        change_by(reduction, event, (Edge){at.stop, 0});
        for (EdgeId e = footpaths->first_edge.at[at.stop]; e < footpaths->first_edge.at[at.stop + 1]; e++)
            change_by(reduction, event, footpaths->edges.at[e]);
    }
    for (size_t i = 0; i < reduction->reached.count; i++)
        reduction->by_trip[reduction->reached.at[i]] = reduction->by_walk[reduction->reached.at[i]] = NEVER;
    for (size_t i = 0; i < reduction->ridden.count; i++)
        reduction->riding[reduction->ridden.at[i]] = NO_ID;
    reduction->reached.count = reduction->ridden.count = 0;
}

static void reduce_share_of_routes(Reduction reduction, IdPairs *all)
{
    const Timetable *timetable = reduction.timetable;
    size_t stop_count = timetable->buffers.count;
    g_autofree Seconds *times = g_new(Seconds, 2 * stop_count + 1);
    g_autofree uint32_t *riding = g_new(uint32_t, timetable->route_stops.count + 1);
    for (size_t i = 0; i < 2 * stop_count; i++)
        times[i] = NEVER;
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        riding[at] = NO_ID;
    reduction.by_trip = times;
    reduction.by_walk = times + stop_count;
    reduction.riding = riding;
#pragma omp for schedule(dynamic) nowait
    for (size_t r = 0; r < timetable->routes.count; r++)
        for (uint32_t trip = 0; trip < timetable->routes.at[r].trip_count; trip++)
            reduce_trip(&reduction, &timetable->routes.at[r], trip);
#pragma omp critical(tb_transfers)
    for (size_t i = 0; i < reduction.kept.count; i++)
        ARRAY_PUSH(*all, reduction.kept.at[i]);
    ARRAY_FREE(reduction.reached);
    ARRAY_FREE(reduction.ridden);
    ARRAY_FREE(reduction.kept);
}

void tb_transfers_build(Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks,
                        const Footpaths *footpaths, int threads)
{
    StopIndex stops;
    Columns columns;
    stop_index_build(&stops, timetable, walks);
    columns_build(&columns, timetable);
    IdPairs all = {0};
#pragma omp parallel num_threads(threads)
    reduce_share_of_routes((Reduction){.timetable = timetable,
                                       .footpaths = footpaths,
                                       .stops = &stops,
                                       .columns = &columns,
                                       .slot_of = walks->slot_of.at},
                           &all);
    shortcuts_from_pairs(shortcuts, &all, timetable);
    schema_free(&stop_index_schema, &stops);
    schema_free(&columns_schema, &columns);
}
