#include "paper/connections.h"
#include "paper/pairs.h"

const Schema extras_schema =
    SCHEMA(NESTED_FIELD(Extras, footpaths, footpaths_schema), ARRAY_FIELD(Extras, connections));

void extras_build(Extras *extras, const Timetable *timetable, const TripTransfers *transfers, const Walks *walks)
{
    Shortcuts shortcuts = {.first_boarding = {transfers->first.at, transfers->first.count, 0}};
    for (size_t t = 0; t < transfers->targets.count; t++) {
        RouteStopId at = transfers->targets.at[t] - 1;
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        ARRAY_PUSH(shortcuts.boardings, route_event(route, transfers->trips.at[t] & LOW_HALF, at - route->first_stop));
    }
    footpaths_project(&extras->footpaths, &shortcuts, timetable, walks);
    ARRAY_FREE(shortcuts.boardings);
    connections_build(&extras->connections, timetable);
}

bool extras_are_valid(const Extras *extras, const Timetable *timetable)
{
    return !has_extras(extras) || (footpaths_are_valid(&extras->footpaths, timetable) &&
                                   connections_are_valid(&extras->connections, timetable));
}
