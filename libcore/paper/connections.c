#include "paper/connections.h"

#include "base/sort.h"
#include "paper/pairs.h"

static Connection connection_from(const Timetable *timetable, EventId event)
{
    const Route *route = timetable_route_of(timetable, event);
    uint32_t offset = event - route->first_event;
    RouteStopId id = route->first_stop + offset % route->stop_count;
    const RouteStop *at = &timetable->route_stops.at[id];
    StopId nowhere = (StopId)timetable->buffers.count;
    return (Connection){timetable->departures.at[event],
                        timetable->arrivals.at[event + 1],
                        at[0].allows & CAN_BOARD ? footpath_end(timetable, &timetable->rules.boarding, id) : nowhere,
                        at[1].allows & CAN_ALIGHT ? footpath_end(timetable, &timetable->rules.alighting, id + 1)
                                                  : nowhere,
                        route->first_trip + offset / route->stop_count,
                        event};
}

static bool begins_a_hop(const Timetable *timetable, EventId event)
{
    const Route *route = timetable_route_of(timetable, event);
    return (event - route->first_event + 1) % route->stop_count != 0;
}

void connections_build(Connections *connections, const Timetable *timetable)
{
    size_t count = timetable->departures.count;
    uint64_t *keys = g_new0(uint64_t, count + 1);
    for (EventId event = 0; event < count; event++)
        keys[event] = (uint64_t)((int64_t)timetable->departures.at[event] + MAX_SECONDS);
    g_autofree EventId *events = order_by_key(keys, count);
    g_free(keys);
    *connections = (Connections){0};
    ARRAY_RESERVE(*connections, count);
    for (size_t i = 0; i < count; i++)
        if (begins_a_hop(timetable, events[i]))
            ARRAY_PUSH(*connections, connection_from(timetable, events[i]));
}

bool connections_are_valid(const Connections *connections, const Timetable *timetable)
{
    bool valid = connections->count == timetable->arrivals.count - timetable->trip_count;
    for (size_t c = 0; valid && c < connections->count; c++) {
        const Connection *stored = &connections->at[c];
        if (stored->event >= timetable->arrivals.count || !begins_a_hop(timetable, stored->event))
            return false;
        Connection right = connection_from(timetable, stored->event);
        valid = memcmp(stored, &right, sizeof right) == 0 && (c == 0 || stored[-1].departure <= stored->departure);
    }
    return valid;
}
