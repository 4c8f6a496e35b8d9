#include "query/seats.h"

void seats_fini(Seats *seats)
{
    ARRAY_FREE(seats->marks);
    ARRAY_FREE(seats->ride_of);
    ARRAY_FREE(seats->rides);
    ARRAY_FREE(seats->pending);
}

size_t seats_bytes(const Seats *seats)
{
    return ARRAY_BYTES(seats->marks) + ARRAY_BYTES(seats->ride_of) + ARRAY_BYTES(seats->rides) +
           ARRAY_BYTES(seats->pending);
}

void seats_begin(Seats *seats, const Timetable *timetable)
{
    seats->marks.count = seats->rides.count = 0;
    if (!has_continuations(timetable))
        return;
    ARRAY_RESIZE(seats->marks, timetable->trip_count);
    ARRAY_RESIZE(seats->ride_of, timetable->routes.count);
}

static void keep_earliest(Seats *seats, SeatedRide ride)
{
    uint32_t index = seats->ride_of.at[ride.route] - 1;
    if (index >= seats->rides.count || seats->rides.at[index].route != ride.route) {
        ARRAY_PUSH(seats->rides, ride);
        seats->ride_of.at[ride.route] = (uint32_t)seats->rides.count;
    } else if (ride.through.last_trip < seats->rides.at[index].through.last_trip) {
        seats->rides.at[index] = ride;
    }
}

void seats_follow(Seats *seats, Fleet fleet, Ride boarded, uint32_t before, uint32_t trips, Seconds best)
{
    const Timetable *timetable = fleet.timetable;
    const Route *route = &timetable->routes.at[boarded.route];
    const uint32_t *first_next = timetable->next_trips.first.at + route->first_trip;
    for (uint32_t trip = boarded.trip; first_next[trip] < first_next[route->trip_count] &&
                                       timetable->arrivals.at[route_event(route, trip, route->stop_count - 1U)] < best;
         trip++)
        if (!fleet_lacks(fleet, route->first_trip + trip))
            ARRAY_PUSH(seats->pending, route->first_trip + trip);
    while (seats->pending.count > 0) {
        TripId trip = seats->pending.at[--seats->pending.count];
        FOR_EACH_IN_LIST (next, &timetable->next_trips, trip) {
            if ((seats->marks.at[next] != 0 && seats->marks.at[next] <= trips) || fleet_lacks(fleet, next))
                continue;
            seats->marks.at[next] = trips;
            RouteId id = timetable_route_of_trip(timetable, next);
            const Route *onto = &timetable->routes.at[id];
            if (timetable->departures.at[route_event(onto, next - onto->first_trip, 0)] >= best)
                continue;
            keep_earliest(seats, (SeatedRide){id, {boarded, next}, before});
            ARRAY_PUSH(seats->pending, next);
        }
    }
}

/* Leaves the way to the last trip in the marks, counted from 1, if there is one. */
static bool leads_to(Seats *seats, Fleet fleet, TripId first, TripId last)
{
    seats->pending.count = 0;
    if (!fleet_lacks(fleet, first))
        ARRAY_PUSH(seats->pending, first);
    for (size_t done = 0; done < seats->pending.count; done++)
        FOR_EACH_IN_LIST (next, &fleet.timetable->next_trips, seats->pending.at[done])
            if (seats->marks.at[next] == 0 && !fleet_lacks(fleet, next)) {
                seats->marks.at[next] = seats->pending.at[done] + 1;
                ARRAY_PUSH(seats->pending, next);
            }
    seats->pending.count = 0;
    return seats->marks.at[last] != 0;
}

static Ride whole_trip(const Timetable *timetable, TripId trip)
{
    RouteId id = timetable_route_of_trip(timetable, trip);
    const Route *route = &timetable->routes.at[id];
    return (Ride){id, trip - route->first_trip, 0, route->stop_count - 1U, .stays_seated = true};
}

void seats_unfold(Seats *seats, Fleet fleet, ThroughRide through, RideArray *rides)
{
    if (through.last_trip == NO_ID) {
        ARRAY_PUSH(*rides, through.ride);
        return;
    }
    const Route *route = &fleet.timetable->routes.at[through.ride.route];
    seats_begin(seats, fleet.timetable);
    TripId first = route->first_trip + route->trip_count - 1;
    while (!leads_to(seats, fleet, first, through.last_trip)) {
        g_assert(first > route->first_trip + through.ride.trip);
        first--;
    }
    for (TripId trip = through.last_trip; seats->pending.count == 0 || trip != first; trip = seats->marks.at[trip] - 1)
        ARRAY_PUSH(seats->pending, trip);
    ARRAY_PUSH(*rides, (Ride){through.ride.route, first - route->first_trip, through.ride.board, route->stop_count - 1U,
                              false});
    while (seats->pending.count > 0)
        ARRAY_PUSH(*rides, whole_trip(fleet.timetable, seats->pending.at[--seats->pending.count]));
    rides->at[rides->count - 1].alight = through.ride.alight;
}
