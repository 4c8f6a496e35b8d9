#include "query/transfers.h"

enum { MOST_SHIFT = 8 };
_Static_assert(2 * MAX_SECONDS >> MOST_SHIFT <= LOW_HALF, "every time has a coarse time");

const Schema transfers_schema =
    SCHEMA(VALUE_FIELD(TripTransfers, origin), VALUE_FIELD(TripTransfers, shift), ARRAY_FIELD(TripTransfers, first),
           ARRAY_FIELD(TripTransfers, targets), ARRAY_FIELD(TripTransfers, trips));

void transfers_build(TripTransfers *transfers, const Shortcuts *shortcuts, const Timetable *timetable)
{
    TimeSpan span = timetable_span(timetable);
    *transfers = (TripTransfers){.origin = span.first};
    while ((span.last - span.first) >> transfers->shift > LOW_HALF)
        transfers->shift++;
    ARRAY_RESERVE(transfers->first, shortcuts->first_boarding.count);
    for (size_t event = 0; event < shortcuts->first_boarding.count; event++)
        ARRAY_PUSH(transfers->first, shortcuts->first_boarding.at[event]);
    ARRAY_RESIZE(transfers->targets, shortcuts->boardings.count);
    ARRAY_RESIZE(transfers->trips, shortcuts->boardings.count);
    for (size_t s = 0; s < shortcuts->boardings.count; s++) {
        EventId event = shortcuts->boardings.at[s] + 1;
        const Route *route = timetable_route_of(timetable, event);
        uint32_t coarse_time = (uint32_t)(timetable->arrivals.at[event] - span.first) >> transfers->shift;
        transfers->targets.at[s] = route->first_stop + (event - route->first_event) % route->stop_count;
        transfers->trips.at[s] = coarse_time << HALF_BITS | (event - route->first_event) / route->stop_count;
    }
}

void transfers_unpack(Shortcuts *shortcuts, const TripTransfers *transfers, const Timetable *timetable)
{
    *shortcuts = (Shortcuts){0};
    ARRAY_RESIZE(shortcuts->first_boarding, transfers->first.count);
    memcpy(shortcuts->first_boarding.at, transfers->first.at, transfers->first.count * sizeof *transfers->first.at);
    ARRAY_RESIZE(shortcuts->boardings, transfers->targets.count);
    for (size_t t = 0; t < transfers->targets.count; t++) {
        RouteStopId target = transfers->targets.at[t];
        const Route *route = &timetable->routes.at[timetable->route_stops.at[target].route];
        shortcuts->boardings.at[t] =
            route_event(route, transfers->trips.at[t] & LOW_HALF, target - 1 - route->first_stop);
    }
}

bool transfers_are_valid(const TripTransfers *transfers, const Timetable *timetable)
{
    size_t count = transfers->targets.count;
    bool valid = is_time(transfers->origin) && transfers->shift <= MOST_SHIFT && transfers->trips.count == count &&
                 offsets_are_valid(transfers->first.at, transfers->first.count, timetable->arrivals.count, count);
    for (size_t t = 0; valid && t < count; t++) {
        RouteStopId target = transfers->targets.at[t];
        if (target >= timetable->route_stops.count)
            return false;
        const Route *route = &timetable->routes.at[timetable->route_stops.at[target].route];
        valid = target != route->first_stop && (transfers->trips.at[t] & LOW_HALF) < route->trip_count;
    }
    return valid;
}
