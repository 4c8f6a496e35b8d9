#include "timetable/timetable.h"

#include "base/scratch.h"

const Schema timetable_schema =
    SCHEMA(VALUE_FIELD(Timetable, first_boarding_is_free), VALUE_FIELD(Timetable, trip_count),
           VALUE_FIELD(Timetable, is_mirrored), ARRAY_FIELD(Timetable, buffers), ARRAY_FIELD(Timetable, exit_buffers),
           ARRAY_FIELD(Timetable, routes), ARRAY_FIELD(Timetable, route_stops), ARRAY_FIELD(Timetable, arrivals),
           ARRAY_FIELD(Timetable, departures), OPTIONAL_FIELD(Timetable, rules, rules_schema),
           OPTIONAL_FIELD(Timetable, next_trips, lists_schema), OPTIONAL_ARRAY(Timetable, routes_without_bikes));

TimeSpan timetable_span(const Timetable *timetable)
{
    Seconds any = timetable->arrivals.count > 0 ? timetable->arrivals.at[0] : 0;
    TimeSpan span = {any, any};
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        span =
            (TimeSpan){MIN(span.first, timetable->arrivals.at[event]), MAX(span.last, timetable->departures.at[event])};
    return span;
}

const Route *timetable_route_of(const Timetable *timetable, EventId event)
{
    const Route *route = timetable->routes.at;
    for (size_t count = timetable->routes.count; count > 1; count -= count / 2)
        route += route[count / 2].first_event <= event ? count / 2 : 0;
    return route;
}

RouteId timetable_route_of_trip(const Timetable *timetable, TripId trip)
{
    size_t route = 0;
    for (size_t count = timetable->routes.count; count > 1; count -= count / 2)
        route += timetable->routes.at[route + count / 2].first_trip <= trip ? count / 2 : 0;
    return (RouteId)route;
}

RouteStopId timetable_route_stop_of(const Timetable *timetable, EventId event)
{
    const Route *route = timetable_route_of(timetable, event);
    return route->first_stop + (event - route->first_event) % route->stop_count;
}

Hop timetable_hop_to(const Timetable *timetable, RouteStopId at)
{
    const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
    if (at == route->first_stop)
        return (Hop){0};
    const Seconds *arrivals = timetable->arrivals.at, *departures = timetable->departures.at;
    Hop hop = {NEVER, NEVER, 0, 0};
    for (uint32_t trip = 0; trip < route->trip_count; trip++) {
        EventId event = route_event(route, trip, at - route->first_stop);
        hop.least_ride = MIN(hop.least_ride, arrivals[event] - departures[event - 1]);
        hop.least_gap = MIN(hop.least_gap, arrivals[event] - arrivals[event - 1]);
        hop.longest_gap = MAX(hop.longest_gap, departures[event] - departures[event - 1]);
        hop.longest_arrival_gap = MAX(hop.longest_arrival_gap, arrivals[event] - arrivals[event - 1]);
    }
    return hop;
}

void timetable_list_calls(const Timetable *timetable, TripList *list)
{
    ARRAY_RESIZE(list->first_call, 1);
    ARRAY_RESERVE(list->calls, timetable->arrivals.count);
    for (const Route *route = timetable->routes.at; route < timetable->routes.at + timetable->routes.count; route++)
        for (uint32_t trip = 0; trip < route->trip_count; trip++) {
            for (uint32_t position = 0; position < route->stop_count; position++)
                ARRAY_PUSH(list->calls, timetable_call(timetable, route, trip, position));
            ARRAY_PUSH(list->first_call, (uint32_t)list->calls.count);
        }
}

void timetable_keep_to_bikes(Timetable *timetable)
{
    g_autofree bool *bars_bikes = SCRATCH_NEW(bool, timetable->trip_count);
    for (size_t i = 0; i < timetable->routes_without_bikes.count; i++) {
        const Route *route = &timetable->routes.at[timetable->routes_without_bikes.at[i]];
        memset(bars_bikes + route->first_trip, true, route->trip_count);
        for (uint32_t position = 0; position < route->stop_count; position++)
            timetable->route_stops.at[route->first_stop + position].allows = 0;
    }
    if (!has_continuations(timetable))
        return;
    IdPairs kept = {0};
    for (TripId trip = 0; trip < timetable->trip_count; trip++)
        FOR_EACH_IN_LIST (next, &timetable->next_trips, trip)
            if (!bars_bikes[trip] && !bars_bikes[next])
                ARRAY_PUSH(kept, (IdPair){trip, next});
    schema_free(&lists_schema, &timetable->next_trips);
    lists_from_pairs(&timetable->next_trips, timetable->trip_count, &kept);
}

bool timetable_has_trips_of(const Timetable *one, const Timetable *other)
{
    Timetable rest = *one;
    bool is_alike = one->route_stops.count == other->route_stops.count;
    for (RouteStopId at = 0; is_alike && at < one->route_stops.count; at++)
        is_alike = one->route_stops.at[at].stop == other->route_stops.at[at].stop;
    rest.route_stops = other->route_stops;
    rest.next_trips = other->next_trips;
    rest.buffers = other->buffers;
    rest.exit_buffers = other->exit_buffers;
    return is_alike && schema_equal(&timetable_schema, &rest, other);
}

static bool routes_are_valid(const Timetable *timetable, size_t stop_count)
{
    size_t stops = 0, trips = 0, events = 0;
    for (RouteId r = 0; r < timetable->routes.count; r++) {
        Route route = timetable->routes.at[r];
        if (route.first_stop != stops || route.first_trip != trips || route.first_event != events ||
            route.stop_count < 2 || route.trip_count < 1 || stops + route.stop_count > timetable->route_stops.count)
            return false;
        for (uint32_t p = 0; p < route.stop_count; p++) {
            RouteStop at = timetable->route_stops.at[stops++];
            if (at.route != r || at.stop >= stop_count || (p + 1 == route.stop_count && (at.allows & CAN_BOARD)))
                return false;
        }
        trips += route.trip_count;
        events += (size_t)route.trip_count * route.stop_count;
    }
    return stops == timetable->route_stops.count && trips == timetable->trip_count &&
           events == timetable->arrivals.count && events == timetable->departures.count;
}

static bool is_buffer(Seconds seconds)
{
    return seconds >= 0 && seconds <= MAX_SECONDS;
}

bool timetable_check(const Timetable *timetable, size_t stop_count, Error *error)
{
    bool valid = timetable->buffers.count == stop_count && timetable->exit_buffers.count == stop_count &&
                 routes_are_valid(timetable, stop_count) &&
                 rules_are_valid(&timetable->rules, stop_count, timetable->route_stops.count) &&
                 (!has_continuations(timetable) ||
                  lists_are_valid(&timetable->next_trips, timetable->trip_count, timetable->trip_count));
    for (size_t i = 0; valid && i < timetable->routes_without_bikes.count; i++)
        valid = timetable->routes_without_bikes.at[i] < timetable->routes.count;
    for (StopId stop = 0; valid && stop < stop_count; stop++)
        valid = is_buffer(timetable->buffers.at[stop]) && is_buffer(timetable->exit_buffers.at[stop]);
    for (EventId event = 0; valid && event < timetable->arrivals.count; event++)
        valid = is_time(timetable->arrivals.at[event]) && is_time(timetable->departures.at[event]);
    return valid || FAIL(error, ULTRA_CORRUPT, "the timetable is inconsistent");
}
