#include "query/least_walking.h"

/* One of the journey's trips, by position. */
typedef struct {
    const RouteStop *stops;
    const Seconds *arrivals, *departures;
    const uint32_t *board_slots, *alight_slots;
    uint32_t length;
    WalkStep *steps;
} Trip;

static Trip trip_of(const Errand *errand, Ride ride, WalkStep *steps)
{
    const Timetable *timetable = &errand->slice->timetable;
    const StopIndex *index = &errand->slice->stops;
    const Route *route = &timetable->routes.at[ride.route];
    EventId event = route_event(route, ride.trip, 0);
    return (Trip){timetable->route_stops.at + route->first_stop,
                  timetable->arrivals.at + event,
                  timetable->departures.at + event,
                  index->board_slots.at + route->first_stop,
                  index->alight_slots.at + route->first_stop,
                  route->stop_count,
                  steps};
}

/* All but the last walk. */
static Seconds walked_as_found(const Errand *errand, const Ride *rides, size_t count)
{
    Trip trip = trip_of(errand, rides[0], NULL);
    Seconds walked = errand->from_origin[trip.board_slots[rides[0].board]];
    for (size_t r = 1; r < count; r++) {
        StopId from = trip.stops[rides[r - 1].alight].stop;
        trip = trip_of(errand, rides[r], NULL);
        walked = seconds_add(walked, walks_between_stops(errand->walks, from, trip.stops[rides[r].board].stop));
    }
    return walked;
}

/* The walk from a position to the destination, or NEVER if that arrives too late. */
static Seconds last_walk_from(const Errand *errand, const Trip *trip, uint32_t position)
{
    uint32_t slot = trip->alight_slots[position];
    return trip->arrivals[position] + errand->last_legs[slot] <= errand->arrival ? errand->to_destination[slot] : NEVER;
}

static void board_first(const Errand *errand, const Trip *trip, Seconds limit)
{
    WalkStep best = {.walked = limit};
    for (uint32_t p = 0; p < trip->length; p++) {
        Seconds walk = errand->from_origin[trip->board_slots[p]];
        Seconds ready = errand->departure + errand->first_legs[trip->board_slots[p]];
        if (walk < best.walked && ready <= trip->departures[p] && (trip->stops[p].allows & CAN_BOARD))
            best = (WalkStep){walk, p, 0};
        trip->steps[p] = best;
    }
}

/* Tries every way to board at one position. The triangle inequality rules most of them out without a look at labels. */
static void change_at(const Errand *errand, const Trip *before, const Trip *trip, uint32_t position, WalkStep *best)
{
    StopId stop = trip->stops[position].stop;
    Seconds latest = trip->departures[position] - errand->buffers[stop];
    Seconds from_origin = errand->from_origin[trip->board_slots[position]];
    Seconds to_destination = errand->to_destination[trip->board_slots[position]];
    for (uint32_t a = 1; a < before->length && before->arrivals[a] <= latest; a++) {
        uint32_t slot = before->alight_slots[a];
        Seconds longest = MIN(best->walked - 1 - before->steps[a - 1].walked,
                              latest - before->arrivals[a] - errand->exit_buffers[before->stops[a].stop]);
        Seconds least = MAX(from_origin - errand->from_origin[slot], errand->to_destination[slot] - to_destination);
        if (MAX(least, 0) > longest || !(before->stops[a].allows & CAN_ALIGHT))
            continue;
        Seconds walk = walks_between_stops(errand->walks, before->stops[a].stop, stop);
        if (walk <= longest)
            *best = (WalkStep){before->steps[a - 1].walked + walk, position, a};
    }
}

static void change(const Errand *errand, const Trip *before, const Trip *trip, Seconds limit)
{
    WalkStep best = {.walked = limit};
    for (uint32_t p = 0; p < trip->length; p++) {
        if ((trip->stops[p].allows & CAN_BOARD) && trip->departures[p] <= errand->arrival)
            change_at(errand, before, trip, p, &best);
        trip->steps[p] = best;
    }
}

void least_walking_apply(LeastWalking *scratch, const Errand *errand, Ride *rides, size_t count)
{
    if (count == 0)
        return;
    Trip last = trip_of(errand, rides[count - 1], NULL);
    Seconds last_walk = last_walk_from(errand, &last, rides[count - 1].alight);
    Seconds total = seconds_add(walked_as_found(errand, rides, count), last_walk);
    for (uint32_t p = 1; p < last.length; p++)
        last_walk = MIN(last_walk, last_walk_from(errand, &last, p));
    Seconds limit = total - last_walk;

    size_t step_count = 0;
    for (size_t r = 0; r < count; r++)
        step_count += errand->slice->timetable.routes.at[rides[r].route].stop_count;
    ARRAY_RESERVE(scratch->steps, step_count);
    Trip trip = trip_of(errand, rides[0], scratch->steps.at);
    board_first(errand, &trip, limit);
    for (size_t r = 1; r < count; r++) {
        Trip before = trip;
        trip = trip_of(errand, rides[r], before.steps + before.length);
        change(errand, &before, &trip, limit);
    }

    uint32_t alight = 0;
    for (uint32_t p = 1; p < trip.length; p++)
        if (trip.steps[p - 1].walked + last_walk_from(errand, &trip, p) < total) {
            total = trip.steps[p - 1].walked + last_walk_from(errand, &trip, p);
            alight = p;
        }
    for (size_t r = count; alight > 0 && r-- > 0;) {
        step_count -= errand->slice->timetable.routes.at[rides[r].route].stop_count;
        WalkStep step = scratch->steps.at[step_count + alight - 1];
        rides[r].board = step.board;
        rides[r].alight = alight;
        alight = step.alight_before;
    }
}
