/* A journey before it has legs: the rides and times of each stage. Times are Unix times. */
#pragma once

#include "planner/itinerary.h"

typedef ARRAY(Ride) DraftRides;

typedef struct {
    const Day *day;
    const Timetable *timetable;
    uint32_t first_ride, ride_count; /* among the request's DraftRides */
    int64_t departure, arrival;
    uint32_t trips;
    Seconds walking;
} DraftStage;

typedef struct {
    int64_t departure, arrival;
    uint32_t trips;
    Seconds walking; /* 0 unless the searches counted it */
    DraftStage stages[MOST_STAGES];
} Draft;

typedef ARRAY(Draft) Drafts;

/* A search's own time runs backward for arrive-by, so that less is better for both kinds. This converts either way. */
static inline int64_t own_time(int64_t time, bool arrive_by)
{
    return arrive_by ? -time : time;
}

/* In own time: the end that the request gives a time for, and the one that is optimised. */
static inline int64_t draft_start(const Draft *draft, bool arrive_by)
{
    return arrive_by ? -draft->arrival : draft->departure;
}

static inline int64_t draft_finish(const Draft *draft, bool arrive_by)
{
    return arrive_by ? -draft->departure : draft->arrival;
}

/* Takes the waiting off each stage's ends. Stages with no ride come just in time for the first ride, and after it as
 * soon as they can. With no ride at all, the journey starts at `time`, or for arrive-by ends then. */
void draft_settle(Draft *draft, Itinerary *itinerary, const DraftRides *rides, int64_t time, bool arrive_by);

/* Keeps those that no other beats or equals in finish, trips and, if it counts, walking; by trips, then by finish. */
void drafts_keep_best(Drafts *drafts, bool arrive_by, bool counts_walking);
