#include "shortcuts/pairs.h"

const Schema footpaths_schema = SCHEMA(ARRAY_FIELD(Footpaths, first_edge), ARRAY_FIELD(Footpaths, edges));

static int compare_pairs(const void *one, const void *other)
{
    const IdPair *a = one, *b = other;
    return a->from != b->from ? COMPARE(a->from, b->from) : COMPARE(a->to, b->to);
}

void id_pairs_sort(IdPairs *pairs)
{
    ARRAY_SORT_DISTINCT(*pairs, compare_pairs);
}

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
    *shortcuts = (Shortcuts){0};
    id_pairs_sort(pairs);
    ARRAY_RESIZE(shortcuts->first_boarding, timetable->arrivals.count + 1);
    ARRAY_RESIZE(shortcuts->boardings, pairs->count);
    for (size_t i = 0; i < pairs->count; i++) {
        shortcuts->first_boarding.at[pairs->at[i].from + 1]++;
        shortcuts->boardings.at[i] = pairs->at[i].to;
    }
    counts_to_offsets(shortcuts->first_boarding.at, shortcuts->first_boarding.count);
    ARRAY_FREE(*pairs);
}

void footpaths_project(Footpaths *footpaths, const Shortcuts *shortcuts, const Timetable *timetable, const Walks *walks)
{
    StopId *stops = timetable_event_stops(timetable);
    IdPairs pairs = {0};
    ARRAY_RESERVE(pairs, shortcuts->boardings.count + 1);
    for (EventId event = 0; event < timetable->arrivals.count; event++)
        for (uint32_t s = shortcuts->first_boarding.at[event]; s < shortcuts->first_boarding.at[event + 1]; s++)
            if (stops[event] != stops[shortcuts->boardings.at[s]])
                ARRAY_PUSH(pairs, (IdPair){stops[event], stops[shortcuts->boardings.at[s]]});
    g_free(stops);
    id_pairs_sort(&pairs);
    *footpaths = (Footpaths){0};
    ARRAY_RESIZE(footpaths->first_edge, timetable->buffers.count + 1);
    for (size_t i = 0; i < pairs.count; i++) {
        IdPair pair = pairs.at[i];
        footpaths->first_edge.at[pair.from + 1]++;
        ARRAY_PUSH(footpaths->edges, (Edge){pair.to, walks_between_stops(walks, pair.from, pair.to)});
    }
    counts_to_offsets(footpaths->first_edge.at, footpaths->first_edge.count);
    ARRAY_FREE(pairs);
}

bool footpaths_are_valid(const Footpaths *footpaths, size_t stop_count)
{
    bool valid =
        offsets_are_valid(footpaths->first_edge.at, footpaths->first_edge.count, stop_count, footpaths->edges.count);
    for (size_t e = 0; valid && e < footpaths->edges.count; e++)
        valid = footpaths->edges.at[e].head < stop_count && is_duration(footpaths->edges.at[e].seconds);
    return valid;
}
