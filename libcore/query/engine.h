/* What the query framework and its engines share. Engines see only the slice's own time, mirrored or not. */
#pragma once

#include "query/criteria.h"
#include "query/least_walking.h"
#include "query/reach.h"

/* A place where a journey's first trip is worth boarding. */
typedef struct {
    RouteStopId at;
    Seconds lead; /* from setting out to being ready there */
} Boarding;

/* All such places, by route stop. Each array has room for LANES more. */
typedef struct {
    ARRAY(RouteStopId) at;
    ARRAY(Seconds) ridden; /* the lead, and the least ride to the next stop */
    size_t count;
} Boardings;

/* A trip that a rider who sets out at some moment just catches. */
typedef struct {
    Boarding boarding;
    uint32_t trip;
    Seconds moment;
} FirstTrip;

struct Engine {
    const char *name;
    size_t state_size; /* the state starts zeroed */
    void (*bind)(void *state, const Search *search);
    void (*fini)(void *state);
    size_t (*bytes)(const void *state);
    /* Adds the outcomes that beat the direct walk, by rising trips. */
    void (*route)(void *state, Search *search, Place destination);
    /* Goes on from an earlier departure with the labels so far, and adds the outcomes that are new. */
    void (*resume)(void *state, Search *search, const FirstTrip *trips, size_t count);
    /* Lowers each slot of `by_ride` to the best ride that ends there sooner than the direct walk would. */
    void (*reach)(void *state, Search *search, uint32_t most_trips, Reach *by_ride);
};

typedef ARRAY(Seconds) SecondsArray;
typedef ARRAY(Outcome) OutcomeArray;
typedef ARRAY(ThroughRide) ThroughRides;

typedef struct {
    const Engine *engine;
    void *state;
} EngineState;

struct Search {
    EngineState bound;
    Walks walks; /* reversed for a mirrored slice */
    const Slice *slice;
    Filter filter;
    const Seconds *buffers, *exit_buffers; /* per stop, between two rides, with the filter's changes */

    Seconds departure;
    Seconds direct;      /* the walk all the way, or NEVER; no longer journey matters */
    uint32_t most_trips; /* no round after it matters to `route` */
    bool keeps_labels;   /* `resume` will follow */
    Climb up, down;
    ARRAY(Anchor) destination;
    Pace pace; /* and these two as Criteria has them */
    bool is_slow;
    bool counts_walking;                      /* as a criterion, or against a cap */
    SecondsArray from_origin, to_destination; /* per slot: the walk, cut at `direct` */
    const Seconds *first_legs, *last_legs;    /* the same with buffers */
    Boardings boardings;

    OutcomeArray outcomes;
    Indexes first_ride; /* per outcome */
    ThroughRides rides;
    SecondsArray walkings; /* per outcome, after a search by criteria */
    size_t untied_count;   /* so many of the first outcomes may also be had by leaving later */
    OutcomeArray probed;   /* in place of `outcomes` during a probe, so that a Pareto lasts */

    ARRAY(EngineState) states; /* of every engine that has been bound */
    SecondsArray own_buffers, own_exit_buffers, own_first_legs, own_last_legs;
    ARRAY(FirstTrip) first_trips, unsorted_trips;
    ARRAY(Reach) by_ride;
    RideArray shown_rides;
    Seats seats;
    LeastWalking least_walking;
};

/* Returns the place for the outcome's rides, which the engine fills in at once. */
ThroughRide *search_add_outcome(Search *search, uint32_t trips, Seconds arrival);

static inline Boarding search_boarding(const Search *search, size_t index)
{
    RouteStopId at = search->boardings.at.at[index];
    return (Boarding){at, search->first_legs[search->slice->stops.board_slots.at[at]]};
}

static inline Changer search_changer(const Search *search)
{
    return (Changer){search->is_slow, search->filter.change_time};
}

static inline Fleet search_fleet(const Search *search)
{
    return (Fleet){&search->slice->timetable, search->filter.trip_is_off};
}

/* A real time in the slice's, or the other way around. */
static inline Seconds search_own_time(const Search *search, Seconds time)
{
    return search->slice->timetable.is_mirrored ? -time : time;
}

static inline Seconds search_own_arrival(const Search *search, size_t outcome)
{
    return search->slice->timetable.is_mirrored ? -search->outcomes.at[outcome].departure
                                                : search->outcomes.at[outcome].arrival;
}

/* The earliest journey of a probe. Its rides last until the next. */
typedef struct {
    uint32_t trips; /* 0 if there is none, and the arrival is then the limit */
    Seconds arrival;
    const ThroughRide *rides;
} Probed;

/* Runs the engine once more between the same ends, for a journey that arrives before `until`. The outcomes stay. */
Probed search_probe(Search *search, Seconds departure, Seconds until, uint32_t most_trips);

/* When an outcome with rides can set out at the latest, if it keeps to its routes and stops. */
Seconds search_leave_late(Search *search, size_t outcome);

/* The steps of the framework that the other kinds of search share with search.c. */
EngineState search_state_of(Search *search, const Engine *engine);
void search_set_ends(Search *search, const Query *query, const Walks *first, const Walks *last);
void search_add_end_buffers(Search *search);
void search_forget_outcomes(Search *search);
void search_walk_from_origin(Search *search, const uint32_t *read_next);
void search_begin(Search *search, const Query *query, Seconds departure);

/* Fills `boardings` from `first_legs`. Meanwhile it fetches a row with an item for each route stop, if one is given. */
typedef void BoardingKernel(Search *search, const uint32_t *read_next);
KERNEL_DECLARE(BoardingKernel, list_boardings);

/* Appends to `unsorted_trips` the first trips of the moments in [from, until). */
typedef void FirstTripKernel(Search *search, Seconds from, Seconds until);
KERNEL_DECLARE(FirstTripKernel, list_first_trips);
