#include "planner/moment.h"

/* All times in this file are own times. */
#define NO_TIME INT64_MAX

/* Bounds are bisected down to this. A looser one costs labels, and no journeys. */
enum { BOUND_PRECISION = 120 };

typedef struct {
    MomentScratch *scratch;
    RouteJob *job;
    Goal goal;
    int64_t latest[MOST_STAGES]; /* per step: no later finish matters; or NO_TIME */
} Sweep;

void moment_scratch_fini(MomentScratch *scratch)
{
    ARRAY_FREE(scratch->before);
    ARRAY_FREE(scratch->reversed);
}

static size_t stage_of(const Sweep *sweep, size_t step)
{
    return stage_at_step(sweep->job->itinerary, step, sweep->goal.arrive_by);
}

static Seconds stay_before(const Sweep *sweep, size_t step)
{
    return step == 0 ? 0 : sweep->job->itinerary->stages[stage_of(sweep, step) + sweep->goal.arrive_by].stay;
}

/* The earliest finish of a step, however much it walks; or NO_TIME. */
static bool find_earliest(const Sweep *sweep, size_t step, int64_t start, int64_t *finish, Error *error)
{
    bool arrive_by = sweep->goal.arrive_by;
    Goal goal = {own_time(start, arrive_by), arrive_by, .most_walking = NEVER, .most_trips = UINT32_MAX};
    Pareto found;
    if (!route_job_search(sweep->job, stage_of(sweep, step), &goal, 0, &found, error))
        return false;
    *finish = NO_TIME;
    if (found.count > 0) {
        Outcome best = found.outcomes[found.count - 1];
        *finish = own_time(sweep->job->binding->day->midnight + (arrive_by ? best.departure : best.arrival), arrive_by);
    }
    return true;
}

/* Works back from the deadline to the time by which each step before must be over. */
static bool bound_steps(Sweep *sweep, int64_t deadline, Error *error)
{
    size_t last = sweep->job->itinerary->stage_count - 1;
    for (size_t step = 0; step <= last; step++)
        sweep->latest[step] = deadline;
    for (size_t step = last; step > 0 && deadline != NO_TIME && goal_counts_walking(&sweep->goal); step--) {
        Seconds stay = stay_before(sweep, step);
        int64_t low = own_time(sweep->goal.time, sweep->goal.arrive_by), high = sweep->latest[step] - stay;
        while (high - low > BOUND_PRECISION) {
            int64_t middle = low + (high - low) / 2, finish;
            if (!find_earliest(sweep, step, middle + stay, &finish, error))
                return false;
            if (finish <= sweep->latest[step])
                low = middle;
            else
                high = middle - 1;
        }
        sweep->latest[step - 1] = high;
    }
    return true;
}

/* Under a cap, walking is a criterion in all but the last step, since the later ones need what is left of it. */
static bool extend(const Sweep *sweep, size_t step, const Draft *base, Drafts *drafts, Error *error)
{
    Goal goal = sweep->goal;
    int64_t start = draft_finish(base, goal.arrive_by) + stay_before(sweep, step), latest = sweep->latest[step];
    goal.time = own_time(start, goal.arrive_by);
    goal.less_walking |= goal.most_walking < NEVER && step + 1 < sweep->job->itinerary->stage_count;
    goal.most_walking -= goal.most_walking < NEVER ? base->walking : 0;
    goal.most_trips -= goal.most_trips < UINT32_MAX ? base->trips : 0;
    goal.slack = MAX_SECONDS;
    if (goal.less_walking && latest != NO_TIME) {
        int64_t earliest;
        if (!find_earliest(sweep, step, start, &earliest, error))
            return false;
        if (earliest > latest)
            return true;
        goal.slack = (Seconds)MIN(latest - earliest, MAX_SECONDS);
    }
    return route_job_extend(sweep->job, stage_of(sweep, step), &goal, 0, base, drafts, error);
}

static void drop_later(Drafts *drafts, int64_t latest, bool arrive_by)
{
    size_t kept = 0;
    for (size_t d = 0; d < drafts->count; d++)
        if (draft_finish(&drafts->at[d], arrive_by) <= latest)
            drafts->at[kept++] = drafts->at[d];
    drafts->count = kept;
}

/* The Pareto set of the journeys that finish by the deadline. The goal's slack is not used. */
static bool sweep_until(Sweep *sweep, int64_t deadline, Drafts *drafts, Error *error)
{
    const Goal *goal = &sweep->goal;
    if (!bound_steps(sweep, deadline, error))
        return false;
    drafts->count = 0;
    ARRAY_PUSH(*drafts, (Draft){.departure = goal->time, .arrival = goal->time});
    for (size_t step = 0, count = sweep->job->itinerary->stage_count; step < count; step++) {
        Drafts before = *drafts;
        *drafts = sweep->scratch->before;
        sweep->scratch->before = before;
        drafts->count = 0;
        for (size_t b = 0; b < before.count; b++)
            if (!extend(sweep, step, &before.at[b], drafts, error))
                return false;
        drop_later(drafts, sweep->latest[step], goal->arrive_by);
        drafts_keep_best(drafts, goal->arrive_by, step + 1 < count ? goal_counts_walking(goal) : goal->less_walking);
    }
    return true;
}

static const Draft *first_to_finish(const Drafts *drafts, bool arrive_by)
{
    const Draft *best = NULL;
    for (size_t d = 0; d < drafts->count; d++)
        if (!best || draft_finish(&drafts->at[d], arrive_by) < draft_finish(best, arrive_by))
            best = &drafts->at[d];
    return best;
}

/* The slack counts from the earliest finish within the cap on walking. The one with no cap is cheap to find, and no
 * later, so the deadline starts from that and moves out until it is wide enough. */
static bool sweep_within_slack(Sweep *sweep, Drafts *drafts, Error *error)
{
    enum { FIRST_WIDENING = 1800, LAST_WIDENING = 24 * 3600, GROWTH = 4 };
    const Goal *goal = &sweep->goal;
    Sweep uncapped = *sweep;
    uncapped.goal.less_walking = false;
    uncapped.goal.most_walking = NEVER;
    if (!sweep_until(&uncapped, NO_TIME, drafts, error))
        return false;
    const Draft *best = first_to_finish(drafts, goal->arrive_by);
    if (!best)
        return true;
    int64_t deadline = draft_finish(best, goal->arrive_by) + goal->slack;
    for (int64_t widening = FIRST_WIDENING;; widening *= GROWTH) {
        if (!sweep_until(sweep, deadline, drafts, error))
            return false;
        best = first_to_finish(drafts, goal->arrive_by);
        int64_t needed = best ? draft_finish(best, goal->arrive_by) + goal->slack : NO_TIME;
        if (needed <= deadline) {
            drop_later(drafts, needed, goal->arrive_by);
            return true;
        }
        deadline = best || widening > LAST_WIDENING ? needed : deadline + widening;
    }
}

bool moment_plan(MomentScratch *scratch, RouteJob *job, const Goal *goal, Drafts *drafts, Error *error)
{
    drafts->count = 0;
    if (job->itinerary->stage_count == 1) {
        if (!route_job_extend(job, 0, goal, 0, &(Draft){0}, drafts, error))
            return false;
    } else {
        Sweep sweep = {.scratch = scratch, .job = job, .goal = *goal};
        if (!(goal->less_walking ? sweep_within_slack(&sweep, drafts, error)
                                 : sweep_until(&sweep, NO_TIME, drafts, error)))
            return false;
    }
    for (size_t d = 0; d < drafts->count; d++)
        draft_settle(&drafts->at[d], job->itinerary, job->rides, goal->time, goal->arrive_by);
    return true;
}

/* It is the best journey of the opposite kind of request, for the time at which the draft finishes. */
static bool start_whole_late(Sweep *back, Draft *draft, Error *error)
{
    Drafts *found = &back->scratch->reversed;
    bool arrive_by = back->goal.arrive_by;
    if (!sweep_until(back, draft_finish(draft, arrive_by) - 1, found, error))
        return false;
    if (found->count > 0)
        *draft = *first_to_finish(found, arrive_by);
    return true;
}

/* Moves each stage up to the one after it, with no more trips or walking than it has. */
static bool start_stages_late(const Sweep *back, Draft *draft, Error *error)
{
    Drafts *found = &back->scratch->reversed;
    Goal goal = back->goal;
    for (size_t step = 1; step < back->job->itinerary->stage_count; step++) {
        size_t index = stage_of(back, step);
        DraftStage *stage = &draft->stages[index];
        const DraftStage *next = &draft->stages[stage_of(back, step - 1)];
        Seconds stay = stay_before(back, step);
        goal.time = goal.arrive_by ? next->departure - stay : next->arrival + stay;
        int64_t wait = goal.time - (goal.arrive_by ? stage->arrival : stage->departure);
        if (stage->trips == 0) {
            stage->departure += wait;
            stage->arrival += wait;
            continue;
        }
        goal.most_trips = stage->trips;
        goal.most_walking = stage->walking;
        found->count = 0;
        if (wait != 0 && !route_job_extend(back->job, index, &goal, 0, &(Draft){0}, found, error))
            return false;
        const Draft *best = first_to_finish(found, goal.arrive_by);
        if (best && best->trips == stage->trips &&
            draft_finish(best, goal.arrive_by) < (goal.arrive_by ? -stage->departure : stage->arrival)) {
            draft->walking += best->walking - stage->walking;
            *stage = best->stages[index];
        }
    }
    return true;
}

/* Where walking counts, to share it out anew among the stages would take many times as long as the request itself. */
bool moment_start_late(MomentScratch *scratch, RouteJob *job, Draft *draft, Error *error)
{
    const Goal *asked = &job->goal;
    if (job->itinerary->stage_count == 1 || draft->trips == 0)
        return true;
    Sweep back = {.scratch = scratch,
                  .job = job,
                  .goal = {.time = asked->arrive_by ? draft->departure : draft->arrival,
                           .arrive_by = !asked->arrive_by,
                           .most_walking = NEVER,
                           .most_trips = draft->trips}};
    Draft later = *draft;
    if (!(goal_counts_walking(asked) ? start_stages_late(&back, &later, error)
                                     : start_whole_late(&back, &later, error)))
        return false;
    draft_settle(&later, job->itinerary, job->rides, asked->time, asked->arrive_by);
    /* The two kinds have different horizons, so the other may see a journey that the request's own did not. */
    if (draft_equals(&later, draft, asked))
        *draft = later;
    return true;
}
