#include "query/stop_index.h"

const Schema stop_index_schema = SCHEMA(ARRAY_FIELD(StopIndex, board_slots), ARRAY_FIELD(StopIndex, alight_slots),
                                        ARRAY_FIELD(StopIndex, first_buffers), ARRAY_FIELD(StopIndex, least_rides),
                                        ARRAY_FIELD(StopIndex, longest_gaps), ARRAY_FIELD(StopIndex, events));

static uint32_t slot_for(const Timetable *timetable, const Walks *walks, size_t at, uint32_t action)
{
    bool allowed = at < timetable->route_stops.count && (timetable->route_stops.at[at].allows & action);
    return allowed ? walks->slot_of.at[timetable->route_stops.at[at].stop] : (uint32_t)walks->slot_of.count;
}

static EventColumn events_at(const Timetable *timetable, RouteStopId at)
{
    if (at >= timetable->route_stops.count)
        return (EventColumn){0};
    const Route *route = &timetable->routes.at[timetable->route_stops.at[at].route];
    uint32_t position = at - route->first_stop;
    return (EventColumn){route->first_event + position, route->stop_count, (uint16_t)(route->stop_count - position)};
}

void stop_index_build(StopIndex *index, const Timetable *timetable, const Walks *walks)
{
    size_t count = timetable->route_stops.count;
    *index = (StopIndex){0};
    for (RouteStopId at = 0; at < count + LANES; at++) {
        ARRAY_PUSH(index->board_slots, slot_for(timetable, walks, at, CAN_BOARD));
        ARRAY_PUSH(index->alight_slots, slot_for(timetable, walks, at, CAN_ALIGHT));
        ARRAY_PUSH(index->events, events_at(timetable, at));
    }
    ARRAY_RESIZE(index->first_buffers, count + LANES);
    ARRAY_RESIZE(index->least_rides, count + LANES);
    ARRAY_RESIZE(index->longest_gaps, count + LANES);
    for (RouteStopId at = 0; at < count; at++) {
        Hop hop = timetable_hop_to(timetable, at);
        index->first_buffers.at[at] = timetable_first_buffer(timetable, timetable->route_stops.at[at].stop);
        index->longest_gaps.at[at] = hop.longest_gap;
        if (at > 0)
            index->least_rides.at[at - 1] = hop.least_ride;
    }
}

static bool is_gap(Seconds seconds)
{
    return seconds >= 0 && seconds <= 2 * MAX_SECONDS;
}

bool stop_index_is_valid(const StopIndex *index, const Timetable *timetable, const Walks *walks)
{
    size_t count = timetable->route_stops.count + LANES;
    bool valid = index->board_slots.count == count && index->alight_slots.count == count &&
                 index->first_buffers.count == count && index->least_rides.count == count &&
                 index->longest_gaps.count == count && index->events.count == count;
    for (RouteStopId at = 0; valid && at < count; at++) {
        EventColumn events = events_at(timetable, at);
        valid = index->board_slots.at[at] == slot_for(timetable, walks, at, CAN_BOARD) &&
                index->alight_slots.at[at] == slot_for(timetable, walks, at, CAN_ALIGHT) &&
                memcmp(&index->events.at[at], &events, sizeof events) == 0 && is_gap(index->first_buffers.at[at]) &&
                is_gap(index->least_rides.at[at]) && is_gap(index->longest_gaps.at[at]);
    }
    return valid;
}
