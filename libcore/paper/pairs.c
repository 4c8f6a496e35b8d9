#include "paper/pairs.h"

const Schema footpaths_schema = SCHEMA(ARRAY_FIELD(Footpaths, first_edge), ARRAY_FIELD(Footpaths, edges));

StopId *timetable_event_stops(const Timetable *timetable)
{
    StopId *stops = g_new0(StopId, timetable->arrivals.count + 1);
    for (RouteStopId at = 0; at < timetable->route_stops.count; at++) {
        const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
        for (uint32_t trip = 0; trip < route->trip_count; trip++)
            stops[route_event(route, trip, at - route->first_stop)] = timetable->route_stops.at[at].stop;
    }
    return stops;
}

void shortcuts_from_pairs(Shortcuts *shortcuts, IdPairs *pairs, const Timetable *timetable)
{
    Lists lists;
    lists_from_pairs(&lists, timetable->arrivals.count, pairs);
    *shortcuts = (Shortcuts){lists.first, lists.items};
}

static size_t start_count(const Timetable *timetable)
{
    return has_rules(&timetable->rules) ? footpath_end_count(timetable, &timetable->rules.alighting)
                                        : timetable->buffers.count;
}

static Seconds footpath_seconds(const Timetable *timetable, const Walks *walks, IdPair ends)
{
    const Rules *rules = &timetable->rules;
    uint32_t first_side = (uint32_t)timetable->buffers.count + 1;
    SideId from = ends.from < first_side ? NO_ID : ends.from - first_side,
           to = ends.to < first_side ? NO_ID : ends.to - first_side;
    StopId boarded = to == NO_ID ? ends.to : rules->boarding.sides.at[to].stop;
    Seconds walk =
        walks_between_stops(walks, from == NO_ID ? ends.from : rules->alighting.sides.at[from].stop, boarded);
    Seconds rule = rules_find(rules, from, to);
    if (rule != ORDINARY_CHANGE)
        return rule_time(rule, walk, (Changer){.is_slow = walks->is_slow});
    return to == NO_ID ? walk : walk + timetable->buffers.at[boarded];
}

void footpaths_project(Footpaths *footpaths, const Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks)
{
    IdPairs pairs = {0};
    ARRAY_RESERVE(pairs, shortcuts->boardings.count + 1);
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        for (uint32_t s = shortcuts->first_boarding.at[event]; s < shortcuts->first_boarding.at[event + 1]; s++) {
            IdPair ends = {
                footpath_end(timetable, &timetable->rules.alighting, timetable_route_stop_of(timetable, event)),
                footpath_end(timetable, &timetable->rules.boarding,
                             timetable_route_stop_of(timetable, shortcuts->boardings.at[s]))};
            if (ends.from != ends.to || ends.from > timetable->buffers.count)
                ARRAY_PUSH(pairs, ends);
        }
    id_pairs_sort(&pairs);
    *footpaths = (Footpaths){0};
    ARRAY_RESIZE(footpaths->first_edge, start_count(timetable) + 1);
    for (size_t i = 0; i < pairs.count; i++) {
        footpaths->first_edge.at[pairs.at[i].from + 1]++;
        ARRAY_PUSH(footpaths->edges, (Edge){pairs.at[i].to, footpath_seconds(timetable, walks, pairs.at[i])});
    }
    counts_to_offsets(footpaths->first_edge.at, footpaths->first_edge.count);
    ARRAY_FREE(pairs);
}

bool footpaths_are_valid(const Footpaths *footpaths, const Timetable *timetable)
{
    bool valid = offsets_are_valid(footpaths->first_edge.at, footpaths->first_edge.count, start_count(timetable),
                                   footpaths->edges.count);
    for (size_t e = 0; valid && e < footpaths->edges.count; e++) {
        Edge edge = footpaths->edges.at[e];
        valid = edge.head < footpath_end_count(timetable, &timetable->rules.boarding) &&
                edge.head != timetable->buffers.count && is_duration(edge.seconds);
    }
    return valid;
}
