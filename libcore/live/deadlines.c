#include "live/deadlines.h"

void deadlines_init(Deadlines *deadlines, const Timetable *timetable, const Walks *walks)
{
    *deadlines = (Deadlines){.timetable = timetable, .walks = walks};
    rule_effects_init(&deadlines->effects, timetable, walks);
    ARRAY_RESIZE(deadlines->slacks, timetable->buffers.count);
    for (SideId side = 0; side < deadlines->effects.boarding.count; side++) {
        Seconds *slack = &deadlines->slacks.at[timetable->rules.boarding.sides.at[side].stop];
        *slack = MAX(*slack, deadlines->effects.boarding.at[side].slack);
    }
    ARRAY_RESIZE(deadlines->on_foot, walks->hierarchy.core_count);
    ARRAY_RESIZE(deadlines->by_trip, walks->hierarchy.core_count);
}

void deadlines_fini(Deadlines *deadlines)
{
    rule_effects_fini(&deadlines->effects);
    ARRAY_FREE(deadlines->slacks);
    ARRAY_FREE(deadlines->on_foot);
    ARRAY_FREE(deadlines->by_trip);
    ARRAY_FREE(deadlines->queue);
}

static Seconds earlier_by(Seconds time, Seconds duration)
{
    return MAX(time - duration, -NEVER);
}

static void offer(Deadlines *deadlines, Seconds *times, NodeId node, Seconds time)
{
    if (time > times[node] && time >= -MAX_SECONDS) {
        times[node] = time;
        heap_push(&deadlines->queue, -time, node);
    }
}

static void walk_back(Deadlines *deadlines, Seconds *times)
{
    const Core *core = &deadlines->walks->hierarchy.reversed_core;
    while (deadlines->queue.count > 0) {
        HeapItem item = heap_pop(&deadlines->queue);
        if (-item.key == times[item.id])
            for (EdgeId e = core->first_edge.at[item.id]; e < core->first_edge.at[item.id + 1]; e++)
                offer(deadlines, times, core->edges.at[e].head, earlier_by(times[item.id], core->edges.at[e].seconds));
    }
}

static Seconds price_at(const Sides *sides, const SideEffects *effects, RouteStopId at)
{
    return side_at(sides, at) == NO_ID ? 0 : effects->at[side_at(sides, at)].price;
}

static void ride_back(Deadlines *deadlines, const Route *route)
{
    const Timetable *timetable = deadlines->timetable;
    const Walks *walks = deadlines->walks;
    uint32_t in_time = 0; /* so many of the first trips get there from here */
    for (uint32_t position = route->stop_count; position-- > 0;) {
        RouteStopId at = route->first_stop + position;
        RouteStop stop = timetable->route_stops.at[at];
        uint32_t slot = walks->slot_of.at[stop.stop];
        if (in_time > 0 && (stop.allows & CAN_BOARD))
            offer(deadlines, deadlines->by_trip.at, walks->slot_nodes.at[slot],
                  earlier_by(timetable->departures.at[route_event(route, in_time - 1, position)] -
                                 timetable->buffers.at[stop.stop],
                             price_at(&timetable->rules.boarding, &deadlines->effects.boarding, at)));
        Seconds latest = earlier_by(deadlines->on_foot.at[walks_exit_node(walks, slot)],
                                    price_at(&timetable->rules.alighting, &deadlines->effects.alighting, at));
        while ((stop.allows & CAN_ALIGHT) && in_time < route->trip_count &&
               timetable->arrivals.at[route_event(route, in_time, position)] <= latest)
            in_time++;
    }
}

/* With rules, who walks all the way is still bound by those of the trip before, which a run does not know. */
void deadlines_lower(Deadlines *deadlines, StopId target, Seconds time, Seconds *latest)
{
    const Timetable *timetable = deadlines->timetable;
    const Walks *walks = deadlines->walks;
    for (NodeId node = 0; node < deadlines->on_foot.count; node++)
        deadlines->on_foot.at[node] = deadlines->by_trip.at[node] = -NEVER;
    offer(deadlines, deadlines->on_foot.at, walks_exit_node(walks, walks->slot_of.at[target]), time);
    walk_back(deadlines, deadlines->on_foot.at);
    for (RouteId route = 0; route < timetable->routes.count; route++)
        ride_back(deadlines, &timetable->routes.at[route]);
    walk_back(deadlines, deadlines->by_trip.at);
    for (StopId stop = 0; stop < timetable->buffers.count; stop++) {
        NodeId node = walks->slot_nodes.at[walks->slot_of.at[stop]];
        Seconds on_foot = has_rules(&timetable->rules) ? -NEVER : deadlines->on_foot.at[node];
        Seconds deadline = earlier_by(MAX(on_foot, deadlines->by_trip.at[node]), deadlines->slacks.at[stop]);
        latest[stop] = MIN(latest[stop], deadline);
    }
}
