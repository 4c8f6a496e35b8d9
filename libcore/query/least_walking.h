/* Moves a journey's boardings and alightings along its trips to where it walks least, at the same arrival. */
#pragma once

#include "query/criteria.h"
#include "query/seats.h"
#include "query/slice.h"

/* The buffer of a stop that a filter closes: longer than any timetable. */
enum { CLOSED = 4 * MAX_SECONDS };

typedef struct {
    const Slice *slice;
    const Walks *walks;
    const Seconds *from_origin, *to_destination; /* per slot; they may be cut at a time that the journey beats */
    const Seconds *first_legs, *last_legs;       /* the same with buffers */
    const Seconds *buffers, *exit_buffers;       /* per stop, between rides */
    Changer changer;
    Seconds departure, arrival;
    Pace pace;
} JourneyFrame;

/* A position on one of the journey's trips. */
typedef struct {
    uint32_t ride, position;
} RidePosition;

/* The least walking with which one can leave a position of one of the trips on board. */
typedef struct {
    Seconds walked;
    RidePosition board;         /* where that way boards this vehicle */
    RidePosition alight_before; /* and where it left the one before */
} WalkStep;

/* The walks from the origin to a stop, and from there to the destination. By the triangle inequality these two rule
 * most changes out without a look at labels. It fails where a rule applies or a stop is no way through. */
typedef struct {
    Seconds from_origin, to_destination;
} Bearing;

/* One of the journey's trips, by position. */
typedef struct {
    RouteStopId first_stop;
    const RouteStop *stops;
    const Seconds *arrivals, *departures;
    const uint32_t *board_slots, *alight_slots;
    uint32_t length;
    WalkStep *steps;
    Bearing *alightings;
    uint32_t first_alighting; /* before it, no way to be on board walks little enough */
} WalkTrip;

/* The rides from `begin` up to `end`, for which the rider is in one vehicle, and where they get in and out. */
typedef struct {
    uint32_t begin, end;
    RidePosition board, alight;
} Vehicle;

/* A change is moved to where the rider is spared so many seconds on board for each more on foot, up to a limit. Only
 * riding past the change and back can spare that much. */
enum { RIDE_PER_WALK = 8, MOST_WALK_TO_SPARE_A_RIDE = 120 };

/* One thread's scratch. Zeroed, it is ready. */
typedef struct {
    ARRAY(WalkTrip) trips;
    ARRAY(Vehicle) vehicles;
    ARRAY(Bearing) alightings;
    ARRAY(WalkStep) steps; /* for all positions of all trips */
} LeastWalking;

/* The rides must make a journey with the frame's arrival. They change only if that saves walking or a detour, and may
 * then be fewer: a vehicle can be boarded on a later trip, or left on an earlier one. */
void least_walking_apply(LeastWalking *scratch, const JourneyFrame *frame, RideArray *rides);

/* Cuts the detours alone, each for at most so much more walking. */
void least_walking_cut_detours(LeastWalking *scratch, const JourneyFrame *frame, Seconds most_added, RideArray *rides);
