#include "query/least_walking.h"

/* The rides from `begin` up to `end`, for which the rider stays in one vehicle. */
typedef struct {
    uint32_t begin, end;
} Vehicle;

static void list_trips(LeastWalking *scratch, const JourneyFrame *frame, const RideArray *rides)
{
    const Timetable *timetable = &frame->slice->timetable;
    const StopIndex *index = &frame->slice->stops;
    size_t step_count = 0;
    for (size_t r = 0; r < rides->count; r++)
        step_count += timetable->routes.at[rides->at[r].route].stop_count;
    ARRAY_RESERVE(scratch->steps, step_count);
    ARRAY_RESERVE(scratch->trips, rides->count);
    WalkStep *steps = scratch->steps.at;
    for (size_t r = 0; r < rides->count; steps += scratch->trips.at[r++].length) {
        const Route *route = &timetable->routes.at[rides->at[r].route];
        EventId event = route_event(route, rides->at[r].trip, 0);
        scratch->trips.at[r] = (WalkTrip){route->first_stop,
                                          timetable->route_stops.at + route->first_stop,
                                          timetable->arrivals.at + event,
                                          timetable->departures.at + event,
                                          index->board_slots.at + route->first_stop,
                                          index->alight_slots.at + route->first_stop,
                                          route->stop_count,
                                          steps};
    }
}

static Seconds rule_between(const JourneyFrame *frame, const WalkTrip *before, uint32_t alight, const WalkTrip *trip, uint32_t board)
{
    const Rules *rules = &frame->slice->timetable.rules;
    SideId to = side_at(&rules->boarding, trip->first_stop + board);
    return to == NO_ID ? ORDINARY_CHANGE : rules_find(rules, side_at(&rules->alighting, before->first_stop + alight), to);
}

/* All but the last walk. */
static Seconds walked_as_found(const JourneyFrame *frame, const WalkTrip *trips, const RideArray *rides)
{
    Seconds walked = frame->from_origin[trips[0].board_slots[rides->at[0].board]];
    for (size_t r = 1; r < rides->count; r++) {
        uint32_t alight = rides->at[r - 1].alight, board = rides->at[r].board;
        if (rides->at[r].stays_seated)
            continue;
        Seconds walk = walks_between_stops(frame->walks, trips[r - 1].stops[alight].stop, trips[r].stops[board].stop);
        walked = seconds_add(walked, rule_walk(rule_between(frame, &trips[r - 1], alight, &trips[r], board), walk, frame->changer));
    }
    return walked;
}

/* The walk from a position to the destination, or NEVER if that arrives too late. */
static Seconds last_walk_from(const JourneyFrame *frame, const WalkTrip *trip, uint32_t position)
{
    uint32_t slot = trip->alight_slots[position];
    return trip->arrivals[position] + frame->last_legs[slot] <= frame->arrival ? frame->to_destination[slot] : NEVER;
}

static void board_first(const JourneyFrame *frame, const WalkTrip *trip, RidePosition board, WalkStep *best)
{
    Seconds walk = frame->from_origin[trip->board_slots[board.position]];
    Seconds ready = frame->departure + frame->first_legs[trip->board_slots[board.position]];
    if (walk < best->walked && ready <= trip->departures[board.position])
        *best = (WalkStep){.walked = walk, .board = board};
}

/* The triangle inequality rules most changes out without a look at labels. It fails where a stop is no way through. */
static Seconds least_walk(const JourneyFrame *frame, uint32_t from_slot, uint32_t to_slot)
{
    Seconds by_origin = frame->from_origin[to_slot] - frame->from_origin[from_slot];
    Seconds by_destination = frame->to_destination[from_slot] - frame->to_destination[to_slot];
    Seconds least = MAX(by_origin > 0 && !walks_has_own_exit(frame->walks, from_slot) ? by_origin : 0, 0);
    return by_destination > least && !walks_has_own_exit(frame->walks, to_slot) ? by_destination : least;
}

/* Tries every way from one trip to a position of another. */
static void change_from(const JourneyFrame *frame, const WalkTrip *trips, uint32_t ride, RidePosition board, WalkStep *best)
{
    const WalkTrip *before = &trips[ride], *trip = &trips[board.ride];
    StopId stop = trip->stops[board.position].stop;
    for (uint32_t a = 1; a < before->length && before->arrivals[a] <= trip->departures[board.position]; a++) {
        StopId left = before->stops[a].stop;
        Seconds time = trip->departures[board.position] - before->arrivals[a], buffers = frame->buffers[stop] + frame->exit_buffers[left];
        Seconds longest = best->walked - 1 - before->steps[a - 1].walked;
        if (!(before->stops[a].allows & CAN_ALIGHT) || longest < 0 || buffers >= CLOSED)
            continue;
        Seconds rule = rule_between(frame, before, a, trip, board.position);
        if (rule == ORDINARY_CHANGE ? least_walk(frame, before->alight_slots[a], trip->board_slots[board.position]) > MIN(longest, time - buffers) : rule > time)
            continue;
        Seconds walk = walks_between_stops(frame->walks, left, stop);
        Seconds needed = rule == ORDINARY_CHANGE ? walk + buffers : rule_time(rule, walk, frame->changer);
        walk = rule_walk(rule, walk, frame->changer);
        if (needed <= time && walk <= longest)
            *best = (WalkStep){before->steps[a - 1].walked + walk, board, {ride, a}};
    }
}

/* Fills the steps of a vehicle's trips. `before` is empty for the first. */
static void board_vehicle(const JourneyFrame *frame, const WalkTrip *trips, Vehicle before, Vehicle vehicle, Seconds limit)
{
    WalkStep best = {.walked = limit};
    for (uint32_t r = vehicle.begin; r < vehicle.end; r++)
        for (uint32_t p = 0; p < trips[r].length; p++) {
            bool can_board = (trips[r].stops[p].allows & CAN_BOARD) && trips[r].departures[p] <= frame->arrival;
            if (can_board && before.end == 0)
                board_first(frame, &trips[r], (RidePosition){r, p}, &best);
            for (uint32_t left = before.begin; can_board && left < before.end; left++)
                change_from(frame, trips, left, (RidePosition){r, p}, &best);
            trips[r].steps[p] = best;
        }
}

/* Follows the steps back from the last alighting, and keeps only the rides that they use. */
static void take_steps(const WalkTrip *trips, RidePosition alight, RideArray *rides)
{
    size_t first = rides->count;
    while (alight.position > 0) {
        WalkStep step = trips[alight.ride].steps[alight.position - 1];
        for (uint32_t r = alight.ride + 1; r-- > step.board.ride;)
            rides->at[--first] = (Ride){rides->at[r].route, rides->at[r].trip, r == step.board.ride ? step.board.position : 0,
                                        r == alight.ride ? alight.position : trips[r].length - 1, r > step.board.ride};
        alight = step.alight_before;
    }
    rides->count -= first;
    memmove(rides->at, rides->at + first, rides->count * sizeof *rides->at);
}

void least_walking_apply(LeastWalking *scratch, const JourneyFrame *frame, RideArray *rides)
{
    uint32_t count = (uint32_t)rides->count;
    if (count == 0)
        return;
    list_trips(scratch, frame, rides);
    const WalkTrip *trips = scratch->trips.at;
    Seconds last_walk = last_walk_from(frame, &trips[count - 1], rides->at[count - 1].alight);
    Seconds total = seconds_add(walked_as_found(frame, trips, rides), last_walk);
    for (uint32_t r = count; r-- > 0 && (r + 1 == count || rides->at[r + 1].stays_seated);)
        for (uint32_t p = 1; p < trips[r].length; p++)
            last_walk = MIN(last_walk, last_walk_from(frame, &trips[r], p));

    Vehicle vehicle = {0, 0};
    while (vehicle.end < count) {
        Vehicle before = vehicle;
        vehicle = (Vehicle){before.end, before.end + 1};
        while (vehicle.end < count && rides->at[vehicle.end].stays_seated)
            vehicle.end++;
        board_vehicle(frame, trips, before, vehicle, total - last_walk);
    }

    RidePosition alight = {0, 0};
    for (uint32_t r = vehicle.begin; r < count; r++)
        for (uint32_t p = 1; p < trips[r].length; p++)
            if (trips[r].steps[p - 1].walked + last_walk_from(frame, &trips[r], p) < total) {
                total = trips[r].steps[p - 1].walked + last_walk_from(frame, &trips[r], p);
                alight = (RidePosition){r, p};
            }
    if (alight.position > 0)
        take_steps(trips, alight, rides);
}
