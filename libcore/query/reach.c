#include "query/engine.h"

const Reach *search_reach_stops(Search *search, const Start *start)
{
    const Walks *walks = &search->walks;
    const StopIndex *stops = &search->slice->stops;
    size_t slot_count = walks_slot_count(walks);
    search->keeps_labels = false;
    search_forget_outcomes(search);
    search->departure = search_own_time(search, start->time);
    search->direct = start->longest + 1;
    walks_climb_from(walks, &search->up, start->place);
    search_walk_from_origin(search, NULL);
    ARRAY_RESERVE(search->by_ride, slot_count);
    Reach *by_ride = search->by_ride.at;
    for (size_t slot = 0; slot < slot_count; slot++)
        by_ride[slot] = OUT_OF_REACH;
    if (start->most_trips > 0)
        search->bound.engine->reach(search->bound.state, search, start->most_trips, by_ride);
    for (size_t slot = 0; slot < stops->last_buffers.count; slot++)
        by_ride[slot] =
            reach_of(reach_seconds(by_ride[slot]) + stops->last_buffers.at[slot], reach_trips(by_ride[slot]));
    for (StopId stop = 0; search->filter.stop_is_off && stop < walks->slot_of.count; stop++)
        if (search->filter.stop_is_off[stop])
            by_ride[walks->slot_of.at[stop]] = OUT_OF_REACH;
    return by_ride;
}

static void sweep_core_up(const Hierarchy *hierarchy, Seconds *seconds)
{
    const Ascent *up = &hierarchy->forward;
    for (NodeId node = hierarchy->core_count; node-- > 0;) {
        Seconds here = seconds[node];
        for (const Arc *arc = up->arcs.at + up->first_arc.at[node], *end = up->arcs.at + up->first_arc.at[node + 1];
             arc < end; arc++)
            seconds[arc->higher] = MIN(seconds[arc->higher], here + arc->seconds);
    }
}

static void sweep_all_down(const Hierarchy *hierarchy, Seconds *seconds, Seconds longest)
{
    const Ascent *down = &hierarchy->backward;
    for (NodeId node = 0; node < hierarchy->node_of.count; node++) {
        Seconds best = seconds[node];
        for (const Arc *arc = down->arcs.at + down->first_arc.at[node],
                       *end = down->arcs.at + down->first_arc.at[node + 1];
             arc < end; arc++)
            best = MIN(best, seconds[arc->higher] + arc->seconds);
        seconds[node] = best <= longest ? best : NEVER;
    }
}

void search_reach_all(Search *search, const Start *start, Seconds *seconds)
{
    const Walks *walks = &search->walks;
    const Reach *by_ride = search_reach_stops(search, start);
    for (NodeId node = 0; node < walks->hierarchy.node_of.count; node++)
        seconds[node] = NEVER;
    for (size_t slot = 0; slot < walks->slot_nodes.count; slot++)
        seconds[walks_exit_node(walks, slot)] = reach_seconds(by_ride[slot]);
    sweep_core_up(&walks->hierarchy, seconds);
    for (size_t v = 0; v < search->up.visits.count; v++) {
        Visit visit = search->up.visits.at[v];
        seconds[visit.node] = MIN(seconds[visit.node], visit.seconds);
    }
    sweep_all_down(&walks->hierarchy, seconds, start->longest);
}
