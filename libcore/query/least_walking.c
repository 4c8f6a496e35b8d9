#include "query/least_walking.h"

static void list_trips(LeastWalking *scratch, const JourneyFrame *frame, const RideArray *rides)
{
    const Timetable *timetable = &frame->slice->timetable;
    const StopIndex *index = &frame->slice->stops;
    size_t step_count = 0;
    for (size_t r = 0; r < rides->count; r++)
        step_count += timetable->routes.at[rides->at[r].route].stop_count;
    ARRAY_RESERVE(scratch->steps, step_count);
    ARRAY_RESERVE(scratch->alightings, step_count);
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
                                          steps,
                                          scratch->alightings.at + (steps - scratch->steps.at),
                                          .first_alighting = 1};
    }
}

static void list_vehicles(LeastWalking *scratch, const RideArray *rides)
{
    scratch->vehicles.count = 0;
    for (uint32_t r = 0; r < rides->count; r++) {
        if (!rides->at[r].stays_seated)
            ARRAY_PUSH(scratch->vehicles, (Vehicle){.begin = r, .board = {r, rides->at[r].board}});
        Vehicle *vehicle = &scratch->vehicles.at[scratch->vehicles.count - 1];
        vehicle->end = r + 1;
        vehicle->alight = (RidePosition){r, rides->at[r].alight};
    }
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

static inline Seconds least_walk(Bearing alighting, Bearing boarding)
{
    return MAX(boarding.from_origin - alighting.from_origin, alighting.to_destination - boarding.to_destination);
}

static inline Bearing bearing_to_board(const JourneyFrame *frame, const WalkTrip *trip, uint32_t position)
{
    uint32_t slot = trip->board_slots[position];
    if (slot == frame->walks->slot_of.count)
        return (Bearing){NEVER, -NEVER / 2};
    bool fails = side_at(&frame->slice->timetable.rules.boarding, trip->first_stop + position) != NO_ID ||
                 walks_has_own_exit(frame->walks, slot);
    return (Bearing){frame->from_origin[slot], fails ? NEVER : frame->to_destination[slot]};
}

static void take_bearings(const JourneyFrame *frame, const WalkTrip *trip)
{
    for (uint32_t p = 0; p < trip->length; p++) {
        uint32_t slot = trip->alight_slots[p];
        bool is_banned = slot == frame->walks->slot_of.count;
        bool fails = is_banned || side_at(&frame->slice->timetable.rules.alighting, trip->first_stop + p) != NO_ID ||
                     walks_has_own_exit(frame->walks, slot);
        trip->alightings[p] = (Bearing){fails ? NEVER : frame->from_origin[slot], frame->to_destination[slot]};
    }
}

/* The walk of a change, or NEVER if it cannot be made or walks for more than `longest`. */
static Seconds change_walk(const JourneyFrame *frame, const WalkTrip *trips, RidePosition alight, RidePosition board,
                           Seconds longest)
{
    const WalkTrip *before = &trips[alight.ride], *trip = &trips[board.ride];
    const Rules *rules = &frame->slice->timetable.rules;
    RouteStop left = before->stops[alight.position], boarded = trip->stops[board.position];
    Seconds time = trip->departures[board.position] - before->arrivals[alight.position];
    Seconds buffers = frame->buffers[boarded.stop] + frame->exit_buffers[left.stop];
    if (!(left.allows & CAN_ALIGHT) || !(boarded.allows & CAN_BOARD) || longest < 0 || buffers >= CLOSED)
        return NEVER;
    SideId side = side_at(&rules->boarding, trip->first_stop + board.position);
    Seconds rule = side == NO_ID
                       ? ORDINARY_CHANGE
                       : rules_find(rules, side_at(&rules->alighting, before->first_stop + alight.position), side);
    if (rule == ORDINARY_CHANGE ? buffers > time : rule > time)
        return NEVER;
    if (rule == ORDINARY_CHANGE && frame->pace.own == frame->pace.profile)
        return walks_between_stops_within(frame->walks, left.stop, boarded.stop, MIN(longest, time - buffers));
    Seconds walk = pace_seconds(frame->pace, walks_between_stops(frame->walks, left.stop, boarded.stop));
    if (rule == ORDINARY_CHANGE)
        return walk <= MIN(longest, time - buffers) ? walk : NEVER;
    Seconds needed = rule_time(rule, walk, frame->changer);
    walk = rule_walk(rule, walk, frame->changer);
    return needed <= time && walk <= longest ? walk : NEVER;
}

/* Tries every way from one trip to a position of another. */
static void change_from(const JourneyFrame *frame, const WalkTrip *trips, uint32_t ride, RidePosition board,
                        WalkStep *best)
{
    const WalkTrip *before = &trips[ride];
    Seconds departure = trips[board.ride].departures[board.position];
    Bearing boarding = bearing_to_board(frame, &trips[board.ride], board.position);
    for (uint32_t a = before->first_alighting; a < before->length && before->arrivals[a] <= departure; a++) {
        Seconds longest = MIN(best->walked - 1 - before->steps[a - 1].walked, departure - before->arrivals[a]);
        if (MAX(least_walk(before->alightings[a], boarding), 0) > longest)
            continue;
        Seconds walk = change_walk(frame, trips, (RidePosition){ride, a}, board, longest);
        if (walk < NEVER)
            *best = (WalkStep){before->steps[a - 1].walked + walk, board, {ride, a}};
    }
}

/* Fills the steps of a vehicle's trips. `before` is NULL for the first. */
static void board_vehicle(const JourneyFrame *frame, WalkTrip *trips, const Vehicle *before, const Vehicle *vehicle,
                          Seconds limit)
{
    WalkStep best = {.walked = limit};
    for (uint32_t r = vehicle->begin; r < vehicle->end; r++)
        for (uint32_t p = 0; p < trips[r].length; p++) {
            bool can_board = (trips[r].stops[p].allows & CAN_BOARD) && trips[r].departures[p] <= frame->arrival;
            if (can_board && !before)
                board_first(frame, &trips[r], (RidePosition){r, p}, &best);
            else if (can_board)
                for (uint32_t left = before->begin; left < before->end; left++)
                    change_from(frame, trips, left, (RidePosition){r, p}, &best);
            trips[r].steps[p] = best;
            trips[r].first_alighting += best.walked == limit;
        }
}

static void walk_least(const JourneyFrame *frame, WalkTrip *trips, Vehicle *vehicles, size_t count)
{
    Vehicle *last = &vehicles[count - 1];
    Seconds last_walk = last_walk_from(frame, &trips[last->alight.ride], last->alight.position);
    Seconds total = seconds_add(frame->from_origin[trips[0].board_slots[vehicles[0].board.position]], last_walk);
    for (size_t v = 1; v < count; v++)
        total = seconds_add(total, change_walk(frame, trips, vehicles[v - 1].alight, vehicles[v].board, NEVER));
    for (uint32_t r = last->begin; r < last->end; r++)
        for (uint32_t p = 1; p < trips[r].length; p++)
            last_walk = MIN(last_walk, last_walk_from(frame, &trips[r], p));
    for (size_t v = 0; v < count; v++)
        board_vehicle(frame, trips, v > 0 ? &vehicles[v - 1] : NULL, &vehicles[v], total - last_walk);

    RidePosition alight = {0, 0};
    for (uint32_t r = last->begin; r < last->end; r++)
        for (uint32_t p = 1; p < trips[r].length; p++)
            if (trips[r].steps[p - 1].walked + last_walk_from(frame, &trips[r], p) < total) {
                total = trips[r].steps[p - 1].walked + last_walk_from(frame, &trips[r], p);
                alight = (RidePosition){r, p};
            }
    for (size_t v = count; alight.position > 0 && v-- > 0;) {
        WalkStep step = trips[alight.ride].steps[alight.position - 1];
        vehicles[v].board = step.board;
        vehicles[v].alight = alight;
        alight = step.alight_before;
    }
}

static RidePosition next_position(const WalkTrip *trips, RidePosition at)
{
    return at.position + 1 < trips[at.ride].length ? (RidePosition){at.ride, at.position + 1}
                                                   : (RidePosition){at.ride + 1, 0};
}

static bool is_before(RidePosition one, RidePosition other)
{
    return one.ride != other.ride ? one.ride < other.ride : one.position < other.position;
}

static void cut_detour(const JourneyFrame *frame, const WalkTrip *trips, Seconds most_added, Vehicle *before,
                       Vehicle *after)
{
    RidePosition alight = before->alight, board = after->board;
    Seconds walk = change_walk(frame, trips, alight, board, NEVER), best_gain = 0;
    Seconds wait = trips[board.ride].departures[board.position] - trips[alight.ride].arrivals[alight.position];
    for (RidePosition b = board; is_before(b, after->alight); b = next_position(trips, b)) {
        Bearing boarding = bearing_to_board(frame, &trips[b.ride], b.position);
        for (RidePosition a = next_position(trips, before->board); !is_before(alight, a); a = next_position(trips, a)) {
            Seconds least = least_walk(trips[a.ride].alightings[a.position], boarding);
            if (least - walk > most_added)
                continue;
            Seconds spared =
                trips[b.ride].departures[b.position] - trips[a.ride].arrivals[a.position] - wait - best_gain;
            Seconds longest = walk + MIN((spared - 1) / RIDE_PER_WALK, most_added);
            Seconds other = spared <= 0 || least > longest ? NEVER : change_walk(frame, trips, a, b, longest);
            if (other < NEVER) {
                best_gain += spared - RIDE_PER_WALK * MAX(other - walk, 0);
                before->alight = a;
                after->board = b;
            }
        }
    }
}

static void read_rides(LeastWalking *scratch, const JourneyFrame *frame, const RideArray *rides)
{
    list_trips(scratch, frame, rides);
    list_vehicles(scratch, rides);
    for (uint32_t r = 0; r < scratch->vehicles.at[scratch->vehicles.count - 1].begin; r++)
        take_bearings(frame, &scratch->trips.at[r]);
}

static void cut_detours_and_write(LeastWalking *scratch, const JourneyFrame *frame, Seconds most_added,
                                  RideArray *rides)
{
    const WalkTrip *trips = scratch->trips.at;
    Vehicle *vehicles = scratch->vehicles.at;
    for (size_t v = 1; v < scratch->vehicles.count; v++)
        cut_detour(frame, trips, most_added, &vehicles[v - 1], &vehicles[v]);
    rides->count = 0;
    for (const Vehicle *v = vehicles; v < vehicles + scratch->vehicles.count; v++)
        for (uint32_t r = v->board.ride; r <= v->alight.ride; r++)
            rides->at[rides->count++] =
                (Ride){rides->at[r].route, rides->at[r].trip, r == v->board.ride ? v->board.position : 0,
                       r == v->alight.ride ? v->alight.position : trips[r].length - 1, r > v->board.ride};
}

void least_walking_apply(LeastWalking *scratch, const JourneyFrame *frame, RideArray *rides)
{
    read_rides(scratch, frame, rides);
    walk_least(frame, scratch->trips.at, scratch->vehicles.at, scratch->vehicles.count);
    cut_detours_and_write(scratch, frame, MOST_WALK_TO_SPARE_A_RIDE, rides);
}

void least_walking_cut_detours(LeastWalking *scratch, const JourneyFrame *frame, Seconds most_added, RideArray *rides)
{
    read_rides(scratch, frame, rides);
    cut_detours_and_write(scratch, frame, most_added, rides);
}
