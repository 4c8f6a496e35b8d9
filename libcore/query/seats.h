/* Staying seated, for the engines that scan routes, and for showing their rides trip by trip. Both follow the vehicles
 * themselves, so they can obey a filter. */
#pragma once

#include "query/query.h"
#include "timetable/mirror.h"

/* A ride as the engines find it. Where it stays seated, `ride.trip` is the earliest that the rider is ready for, and
 * they may have to wait for a later one. */
typedef struct {
    Ride ride;
    TripId last_trip; /* that `ride.alight` is a position of; NO_ID if the rider does not stay seated */
} ThroughRide;

/* The earliest trip of a route that a round gets onto by staying seated. */
typedef struct {
    RouteId route;
    ThroughRide through;
    uint32_t before; /* what the engine gave with the boarding */
} SeatedRide;

/* The trips that a rider can use. */
typedef struct {
    const Timetable *timetable;
    const bool *trip_is_off; /* per trip of the real timetable; may be NULL */
} Fleet;

static inline bool fleet_lacks(Fleet fleet, TripId trip)
{
    return fleet.trip_is_off &&
           fleet.trip_is_off[fleet.timetable->is_mirrored ? mirror_trip(fleet.timetable, trip) : trip];
}

typedef ARRAY(Ride) RideArray;

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    Indexes marks; /* per trip: the fewest rides that reach it seated, or the trip before it; 0 if it is not reached */
    Indexes ride_of;         /* per route: 1 + its index in `rides`, if that is about the route */
    ARRAY(SeatedRide) rides; /* the engine empties it */
    Indexes pending;
} Seats;

void seats_fini(Seats *seats);
size_t seats_bytes(const Seats *seats);

/* Forgets the search before. */
void seats_begin(Seats *seats, const Timetable *timetable);

/* Adds to `rides` what is new after a boarding, which is a journey's ride number `trips`. Nothing matters from `best`
 * on. */
void seats_follow(Seats *seats, Fleet fleet, Ride boarded, uint32_t before, uint32_t trips, Seconds best);

/* Appends a ride for each trip. Of the vehicles that lead to the last trip, it takes the one that leaves last. */
void seats_unfold(Seats *seats, Fleet fleet, ThroughRide through, RideArray *rides);
