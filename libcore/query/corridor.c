#include "query/corridor.h"

#include "query/engine.h"

enum { PACE_BITS = 10 };

void corridor_fini(Corridor *corridor)
{
    ARRAY_FREE(corridor->latest);
    ARRAY_FREE(corridor->latest_by_rule);
    ARRAY_FREE(corridor->trip_ends);
    ARRAY_FREE(corridor->latest_to_board);
    ARRAY_FREE(corridor->group_latest);
}

#define FILL(array, length, value)                                                                                     \
    do {                                                                                                               \
        ARRAY_RESERVE(array, length);                                                                                  \
        (array).count = (length);                                                                                      \
        for (size_t i_ = 0; i_ < (length); i_++)                                                                       \
            (array).at[i_] = (value);                                                                                  \
    } while (0)

static void begin(Corridor *corridor, const Search *search, Seconds time)
{
    const Timetable *timetable = &search->slice->timetable;
    size_t node_count = search->walks.hierarchy.core_count, count = timetable->route_stops.count;
    FILL(corridor->latest, node_count, time);
    FILL(corridor->latest_by_rule, timetable->rules.alighting.sides.count, time);
    FILL(corridor->latest_to_board, timetable->rules.boarding.sides.count, time);
    FILL(corridor->group_latest, timetable->rules.boarding.first_rule.count, time);
    FILL(corridor->trip_ends, count, 0);
}

void corridor_open(Corridor *corridor, const Search *search)
{
    const Timetable *timetable = &search->slice->timetable;
    begin(corridor, search, MAX_SECONDS);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++)
        corridor->trip_ends.at[at] = timetable->routes.at[timetable->route_stops.at[at].route].trip_count;
}

/* The end of a route's trips that go on as one that is worth being in. */
static uint32_t end_by_seats(const Corridor *corridor, const Timetable *timetable, const Route *route, Seconds deadline)
{
    uint32_t known = corridor->trip_ends.at[route->first_stop + route->stop_count - 1], end = known;
    for (uint32_t trip = known; trip < route->trip_count &&
                                timetable->arrivals.at[route_event(route, trip, route->stop_count - 1U)] <= deadline;
         trip++)
        FOR_EACH_IN_LIST (next, &timetable->next_trips, route->first_trip + trip) {
            const Route *onto = &timetable->routes.at[timetable_route_of_trip(timetable, next)];
            end = next - onto->first_trip < corridor->trip_ends.at[onto->first_stop] ? trip + 1 : end;
        }
    return end;
}

/* The end of the trips from `end` on that arrive in time. */
static inline uint32_t end_by_arrival(const Seconds *times, uint32_t end, uint32_t count, Seconds latest)
{
    if (times[end] > latest)
        return end;
    for (count -= end; count > 1; count -= count / 2)
        end += times[end + count / 2] <= latest ? count / 2 : 0;
    return end + 1;
}

/* Returns whether a later boarding is worth it. */
static inline bool board(Corridor *corridor, const Search *search, RouteStopId at, uint32_t trip)
{
    const Slice *slice = search->slice;
    uint32_t slot = slice->stops.board_slots.at[at];
    Column column = slice->columns.departures.at[at];
    Seconds departure = slice->columns.times.at[column.first + trip] + column.shift;
    if (slot == search->walks.slot_nodes.count || departure < search->departure)
        return false;
    SideId side = side_at(&slice->timetable.rules.boarding, at);
    if (side != NO_ID)
        corridor->latest_to_board.at[side] = MAX(corridor->latest_to_board.at[side], departure);
    Seconds *latest = &corridor->latest.at[search->walks.slot_nodes.at[slot]];
    Seconds time = departure - search->buffers[slice->timetable.route_stops.at[at].stop];
    bool is_later = time > *latest;
    *latest = MAX(*latest, time);
    return is_later || side != NO_ID || has_continuations(&slice->timetable);
}

static bool scan_back(Corridor *corridor, const Search *search, const Route *route, Seconds deadline)
{
    const Slice *slice = search->slice;
    const Timetable *timetable = &slice->timetable;
    if (timetable->departures.at[route->first_event] > deadline ||
        timetable->arrivals.at[route_event(route, route->trip_count, 0) - 1] < search->departure)
        return false;
    uint32_t *ends = corridor->trip_ends.at;
    RouteStopId at = route->first_stop + route->stop_count - 1U;
    uint32_t end = ends[at] = has_continuations(timetable) ? end_by_seats(corridor, timetable, route, deadline) : 0;
    bool changed = false;
    for (; at > route->first_stop; at--) {
        uint32_t slot = slice->stops.alight_slots.at[at];
        end = MAX(end, ends[at - 1]);
        if (slot < search->walks.slot_nodes.count) {
            SideId side = side_at(&timetable->rules.alighting, at);
            Seconds latest = corridor->latest.at[walks_exit_node(&search->walks, slot)] -
                             search->exit_buffers[timetable->route_stops.at[at].stop];
            latest = MAX(MAX(latest, deadline - search->last_legs[slot]),
                         side == NO_ID ? latest : corridor->latest_by_rule.at[side]);
            Column column = slice->columns.arrivals.at[at];
            if (latest >= search->departure)
                end = end_by_arrival(slice->columns.times.at + column.first, end, route->trip_count,
                                     latest - column.shift);
        }
        if (end > ends[at - 1]) {
            ends[at - 1] = end;
            changed |= board(corridor, search, at - 1, end - 1) ||
                       (at - 1 == route->first_stop && has_continuations(timetable));
        }
    }
    return changed;
}

/* `factor` is the rider's time for 2^PACE_BITS seconds of the profile's, rounded down. */
static inline void walk_back(Corridor *corridor, const Search *search, int64_t factor)
{
    const Hierarchy *hierarchy = &search->walks.hierarchy;
    const Ascent *up = &hierarchy->forward, *down = &hierarchy->backward;
    Seconds *latest = corridor->latest.at;
    for (NodeId node = hierarchy->core_count; node-- > 0;) {
        Seconds here = latest[node];
        for (uint32_t a = down->first_arc.at[node], end = down->first_arc.at[node + 1];
             here >= search->departure && a < end; a++) {
            Arc arc = down->arcs.at[a];
            latest[arc.higher] = (Seconds)MAX(latest[arc.higher], here - (arc.seconds * factor >> PACE_BITS));
        }
    }
    for (NodeId node = 0; node < hierarchy->core_count; node++) {
        int64_t best = latest[node];
        for (uint32_t a = up->first_arc.at[node], end = up->first_arc.at[node + 1]; a < end; a++)
            best = MAX(best, latest[up->arcs.at[a].higher] - (up->arcs.at[a].seconds * factor >> PACE_BITS));
        latest[node] = (Seconds)best;
    }
}

static void change_back_by_rules(Corridor *corridor, const Rules *rules)
{
    for (GroupId group = 0; group + 1 < rules->boarding.first_rule.count; group++)
        FOR_EACH_IN_LIST (side, &rules->boarding.members, group)
            corridor->group_latest.at[group] =
                MAX(corridor->group_latest.at[group], corridor->latest_to_board.at[side]);
    for (GroupId group = 0; group + 1 < rules->alighting.first_rule.count; group++) {
        Seconds latest = -NEVER;
        for (uint32_t r = rules->alighting.first_rule.at[group]; r < rules->alighting.first_rule.at[group + 1]; r++) {
            Rule rule = rules->alighting.rules.at[r];
            if (rule.seconds != ORDINARY_CHANGE)
                latest = MAX(latest, corridor->group_latest.at[rule.other] - rule.seconds);
        }
        FOR_EACH_IN_LIST (side, &rules->alighting.members, group)
            corridor->latest_by_rule.at[side] = MAX(corridor->latest_by_rule.at[side], latest);
    }
}

void corridor_find(Corridor *corridor, const Search *search, Pace pace, Seconds deadline)
{
    const Timetable *timetable = &search->slice->timetable;
    begin(corridor, search, search->departure - 1);
    for (;;) {
        bool changed = false;
        for (RouteId route = 0; route < timetable->routes.count; route++)
            changed |= scan_back(corridor, search, &timetable->routes.at[route], deadline);
        if (!changed)
            return;
        if (pace.own == pace.profile)
            walk_back(corridor, search, 1 << PACE_BITS);
        else
            walk_back(corridor, search, ((int64_t)pace.profile << PACE_BITS) / pace.own);
        change_back_by_rules(corridor, &timetable->rules);
    }
}
