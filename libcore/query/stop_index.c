#include "query/stop_index.h"

#include "shortcuts/rule_effects.h"

const Schema stop_index_schema = SCHEMA(ARRAY_FIELD(StopIndex, board_slots), ARRAY_FIELD(StopIndex, alight_slots),
                                        ARRAY_FIELD(StopIndex, first_buffers), ARRAY_FIELD(StopIndex, least_rides),
                                        ARRAY_FIELD(StopIndex, longest_gaps), ARRAY_FIELD(StopIndex, events),
                                        ARRAY_FIELD(StopIndex, last_buffers), ARRAY_FIELD(StopIndex, first_boardable),
                                        ARRAY_FIELD(StopIndex, boardable), OPTIONAL_ARRAY(StopIndex, head_starts));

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

static void list_end_buffers(StopIndex *index, const Timetable *timetable, const Walks *walks)
{
    for (StopId stop = 0; !timetable->first_boarding_is_free && stop < timetable->buffers.count; stop++) {
        if (timetable->buffers.at[stop] > 0) {
            ARRAY_RESIZE(index->first_buffers, walks_slot_count(walks));
            index->first_buffers.at[walks->slot_of.at[stop]] = timetable->buffers.at[stop];
        }
        if (timetable->exit_buffers.at[stop] > 0) {
            ARRAY_RESIZE(index->last_buffers, walks_slot_count(walks));
            index->last_buffers.at[walks->slot_of.at[stop]] = timetable->exit_buffers.at[stop];
        }
    }
}

static void list_boardable(StopIndex *index, size_t route_stop_count, const Walks *walks)
{
    const uint32_t *slots = index->board_slots.at;
    ARRAY_RESIZE(index->first_boardable, walks_slot_count(walks) + 1);
    for (RouteStopId at = 0; at < route_stop_count; at++)
        index->first_boardable.at[slots[at]] += slots[at] < walks->slot_of.count;
    counts_to_offsets(index->first_boardable.at, index->first_boardable.count);
    ARRAY_RESIZE(index->boardable, index->first_boardable.at[walks_slot_count(walks)]);
    for (RouteStopId at = 0; at < route_stop_count; at++)
        if (slots[at] < walks->slot_of.count)
            index->boardable.at[--index->first_boardable.at[slots[at]]] = at;
}

static void list_head_starts(StopIndex *index, const Timetable *timetable, const Walks *walks)
{
    RuleEffects effects;
    rule_effects_init(&effects, timetable, walks);
    for (RouteStopId at = 1; at < timetable->route_stops.count; at++) {
        uint32_t slot = index->alight_slots.at[at];
        SideId side = side_at(&timetable->rules.alighting, at);
        Seconds head_start = slot == walks->slot_of.count      ? 0
                             : walks_has_own_exit(walks, slot) ? NEVER
                             : side != NO_ID                   ? effects.alighting.at[side].slack
                                                               : 0;
        if (head_start > 0) {
            ARRAY_RESIZE(index->head_starts, index->events.count);
            index->head_starts.at[at - 1] = head_start;
        }
    }
    rule_effects_fini(&effects);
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
    ARRAY_RESIZE(index->least_rides, count + LANES);
    ARRAY_RESIZE(index->longest_gaps, count + LANES);
    for (RouteStopId at = 0; at < count; at++) {
        Hop hop = timetable_hop_to(timetable, at);
        index->longest_gaps.at[at] = hop.longest_gap;
        if (at > 0)
            index->least_rides.at[at - 1] = hop.least_ride;
    }
    list_end_buffers(index, timetable, walks);
    list_boardable(index, count, walks);
    list_head_starts(index, timetable, walks);
}

static bool is_gap(Seconds seconds)
{
    return seconds >= 0 && seconds <= 2 * MAX_SECONDS;
}

static bool are_end_buffers(const Seconds *buffers, size_t count, size_t slot_count)
{
    bool valid = count == 0 || count == slot_count;
    for (size_t slot = 0; valid && slot < count; slot++)
        valid = is_gap(buffers[slot]);
    return valid;
}

bool stop_index_is_valid(const StopIndex *index, const Timetable *timetable, const Walks *walks)
{
    size_t count = timetable->route_stops.count + LANES;
    bool valid = index->board_slots.count == count && index->alight_slots.count == count &&
                 index->least_rides.count == count && index->longest_gaps.count == count &&
                 index->events.count == count && (index->head_starts.count == 0 || index->head_starts.count == count);
    for (size_t at = 0; valid && at < index->head_starts.count; at++)
        valid = index->head_starts.at[at] >= 0 && index->head_starts.at[at] <= NEVER;
    for (RouteStopId at = 0; valid && at < count; at++) {
        EventColumn events = events_at(timetable, at);
        valid = index->board_slots.at[at] == slot_for(timetable, walks, at, CAN_BOARD) &&
                index->alight_slots.at[at] == slot_for(timetable, walks, at, CAN_ALIGHT) &&
                memcmp(&index->events.at[at], &events, sizeof events) == 0 && is_gap(index->least_rides.at[at]) &&
                is_gap(index->longest_gaps.at[at]);
    }
    for (size_t b = 0; valid && b < index->boardable.count; b++)
        valid = index->boardable.at[b] < timetable->route_stops.count;
    size_t slot_count = walks_slot_count(walks);
    return valid && are_end_buffers(index->first_buffers.at, index->first_buffers.count, slot_count) &&
           are_end_buffers(index->last_buffers.at, index->last_buffers.count, slot_count) &&
           offsets_are_valid(index->first_boardable.at, index->first_boardable.count, slot_count,
                             index->boardable.count);
}
