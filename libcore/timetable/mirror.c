#include "timetable/mirror.h"

/* A buffer before boarding becomes one after alighting. The part of it that all stops with streets share can be paid
 * at either end of a change, and stays at the boarding, where it costs the search for shortcuts no precision. */
static void mirror_buffers(Timetable *mirrored, const Timetable *timetable, const Graph *graph)
{
    const Seconds *buffers = timetable->buffers.at;
    Seconds shared = timetable->first_boarding_is_free ? MAX_SECONDS : 0;
    for (VertexId tail = 0; tail < graph->points.count; tail++)
        for (EdgeId e = graph->first_edge.at[tail]; e < graph->first_edge.at[tail + 1]; e++) {
            VertexId head = graph->edges.at[e].head;
            shared = MIN(shared, tail < graph->stop_count ? buffers[tail] : shared);
            shared = MIN(shared, head < graph->stop_count ? buffers[head] : shared);
        }
    for (StopId stop = 0; stop < timetable->buffers.count; stop++) {
        ARRAY_PUSH(mirrored->buffers, MIN(buffers[stop], shared));
        ARRAY_PUSH(mirrored->exit_buffers, MAX(buffers[stop] - shared, 0));
    }
}

static void mirror_sides(Sides *mirrored, const Sides *sides, const Timetable *timetable)
{
    schema_copy(&sides_schema, mirrored, sides);
    for (RouteStopId at = 0; at < sides->side_of.count; at++) {
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        mirrored->side_of.at[2 * route->first_stop + route->stop_count - 1 - at] = sides->side_of.at[at];
    }
    sides_index(mirrored);
}

TripId mirror_trip(const Timetable *timetable, TripId trip)
{
    const Route *route = &timetable->routes.at[timetable_route_of_trip(timetable, trip)];
    return 2 * route->first_trip + route->trip_count - 1 - trip;
}

static void mirror_continuations(Timetable *mirrored, const Timetable *timetable)
{
    IdPairs pairs = {0};
    for (TripId trip = 0; trip < timetable->trip_count; trip++)
        FOR_EACH_IN_LIST (next, &timetable->next_trips, trip)
            ARRAY_PUSH(pairs, (IdPair){mirror_trip(timetable, next), mirror_trip(timetable, trip)});
    lists_from_pairs(&mirrored->next_trips, timetable->trip_count, &pairs);
}

void timetable_mirror(Timetable *mirrored, const Timetable *timetable, const Graph *graph)
{
    *mirrored = (Timetable){.first_boarding_is_free = timetable->first_boarding_is_free,
                            .is_mirrored = 1,
                            .trip_count = timetable->trip_count};
    mirror_buffers(mirrored, timetable, graph);
    mirror_sides(&mirrored->rules.alighting, &timetable->rules.boarding, timetable);
    mirror_sides(&mirrored->rules.boarding, &timetable->rules.alighting, timetable);
    if (has_continuations(timetable))
        mirror_continuations(mirrored, timetable);
    for (size_t i = 0; i < timetable->routes_without_bikes.count; i++)
        ARRAY_PUSH(mirrored->routes_without_bikes, timetable->routes_without_bikes.at[i]);
    for (RouteId r = 0; r < timetable->routes.count; r++) {
        Route route = timetable->routes.at[r];
        ARRAY_PUSH(mirrored->routes, route);
        for (RouteStopId at = route.first_stop + route.stop_count; at-- > route.first_stop;) {
            RouteStop stop = timetable->route_stops.at[at];
            stop.allows = (stop.allows & CAN_BOARD ? CAN_ALIGHT : 0) | (stop.allows & CAN_ALIGHT ? CAN_BOARD : 0);
            ARRAY_PUSH(mirrored->route_stops, stop);
        }
        for (EventId event = route_event(&route, route.trip_count, 0); event-- > route.first_event;) {
            ARRAY_PUSH(mirrored->arrivals, -timetable->departures.at[event]);
            ARRAY_PUSH(mirrored->departures, -timetable->arrivals.at[event]);
        }
    }
}
