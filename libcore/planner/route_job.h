/* One request while it is being answered: asks the search that suits it about one stage at a time. */
#pragma once

#include "planner/binding.h"
#include "planner/draft.h"

/* What one search, or one chain of them over all stages, looks for. The fields are those of Criteria. */
typedef struct {
    int64_t time;
    bool arrive_by, less_walking;
    Seconds slack, most_walking;
    uint32_t most_trips;
} Goal;

typedef struct {
    const UltraSnapshot *snapshot;
    Binding *binding;
    Itinerary *itinerary;
    DraftRides *rides;
    SearchSettings settings; /* without a time */
    Goal goal;               /* the request's own */
    bool has_window;
    uint64_t budget;      /* labels, for all its searches together */
    bool *ran_out;        /* of the budget; shared with its copies */
    const char *engine;   /* that answered */
    const Day *final_day; /* the last in own time that was searched */
} RouteJob;

Goal goal_of(const UltraRequest *request);

static inline bool goal_counts_walking(const Goal *goal)
{
    return goal->less_walking || goal->most_walking < NEVER;
}

/* Whether two drafts are the same in what the goal optimises. */
static inline bool draft_equals(const Draft *one, const Draft *other, const Goal *goal)
{
    return one->trips == other->trips && draft_finish(one, goal->arrive_by) == draft_finish(other, goal->arrive_by) &&
           (!goal->less_walking || one->walking == other->walking);
}

/* Unix times. Both ends are included. */
typedef struct {
    int64_t first, last;
} Moments;

/* Those that a request may ask about. */
Moments moments_covered(const UltraSnapshot *snapshot);

/* Searches one stage for the goal's moment, or for a window from it on in own time. The outcomes' times count from the
 * midnight of the binding's day. Unless the goal counts walking, they may have more trips than it allows. */
bool route_job_search(RouteJob *job, size_t stage, const Goal *goal, Seconds window, Pareto *found, Error *error);

/* The same, but appends a copy of `base` for each outcome, with that stage filled in and added to its sums. */
bool route_job_extend(RouteJob *job, size_t stage, const Goal *goal, Seconds window, const Draft *base, Drafts *drafts,
                      Error *error);
