#include "timetable/columns.h"

const Schema columns_schema =
    SCHEMA(ARRAY_FIELD(Columns, times), ARRAY_FIELD(Columns, arrivals), ARRAY_FIELD(Columns, departures));

/* `times` has the first trip's time, and the others' a trip's length apart. `last` is the route's latest list. */
static Column add_column(Columns *columns, const Route *route, const Seconds *times, uint32_t *last)
{
    bool alike = *last != NO_ID;
    for (size_t t = 0; alike && t < route->trip_count; t++)
        alike = columns->times.at[*last + t] == times[t * route->stop_count] - times[0];
    if (!alike) {
        ARRAY_PUSH(columns->times, -NEVER);
        *last = (uint32_t)columns->times.count;
        for (size_t t = 0; t < route->trip_count; t++)
            ARRAY_PUSH(columns->times, times[t * route->stop_count] - times[0]);
        ARRAY_PUSH(columns->times, NEVER);
    }
    return (Column){*last, times[0]};
}

void columns_build(Columns *columns, const Timetable *timetable)
{
    *columns = (Columns){0};
    ARRAY_RESIZE(columns->times, LANES);
    for (RouteId r = 0; r < timetable->routes.count; r++) {
        const Route *route = &timetable->routes.at[r];
        uint32_t last = NO_ID;
        for (EventId event = route->first_event; event < route->first_event + route->stop_count; event++) {
            ARRAY_PUSH(columns->arrivals, add_column(columns, route, timetable->arrivals.at + event, &last));
            ARRAY_PUSH(columns->departures, add_column(columns, route, timetable->departures.at + event, &last));
        }
    }
    ARRAY_RESIZE(columns->times, columns->times.count + LANES);
}

static bool column_is_valid(const Columns *columns, Column column, size_t trip_count)
{
    return column.first >= LANES && column.first + trip_count + LANES < columns->times.count && is_time(column.shift);
}

bool columns_are_valid(const Columns *columns, const Timetable *timetable)
{
    size_t count = timetable->route_stops.count;
    bool valid = columns->arrivals.count == count && columns->departures.count == count;
    for (RouteStopId at = 0; valid && at < count; at++) {
        size_t trip_count = timetable->routes.at[timetable->route_stops.at[at].route].trip_count;
        valid = column_is_valid(columns, columns->arrivals.at[at], trip_count) &&
                column_is_valid(columns, columns->departures.at[at], trip_count);
    }
    for (size_t i = 0; valid && i < columns->times.count; i++)
        valid = columns->times.at[i] >= -NEVER && columns->times.at[i] <= NEVER;
    return valid;
}
