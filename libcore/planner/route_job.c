#include "planner/route_job.h"

/* What each search takes from the budget for its first and last walks, whether or not it makes labels. */
enum { LABELS_PER_SEARCH = 1000 };

Goal goal_of(const UltraRequest *request)
{
    const UltraOptions *options = &request->options;
    return (Goal){.time = request->time,
                  .arrive_by = request->arrive_by,
                  .less_walking = options->less_walking,
                  .slack = options->has_slack ? (Seconds)options->slack_seconds : ULTRA_DEFAULT_SLACK_SECONDS,
                  .most_walking = options->has_max_walking ? (Seconds)options->max_walking_seconds : NEVER,
                  .most_trips = options->max_trips ? options->max_trips : UINT32_MAX};
}

Moments moments_covered(const UltraSnapshot *snapshot)
{
    return (Moments){zone_midnight(snapshot->zone, snapshot->first_date),
                     zone_midnight(snapshot->zone, snapshot->last_date + 1) - 1};
}

/* A stage may begin past the snapshot's dates, where the nearest date still has the trips of its horizon. */
static bool bind(RouteJob *job, const Goal *goal, Error *error)
{
    SearchSettings settings = job->settings;
    settings.time = goal->time;
    settings.arrive_by = goal->arrive_by;
    if (goal->time != job->goal.time) {
        Moments covered = moments_covered(job->snapshot);
        settings.time = CLAMP(goal->time, covered.first, covered.last);
    }
    return binding_bind(job->binding, job->snapshot, &settings, error);
}

static void note_search(RouteJob *job, const Goal *goal)
{
    if (goal->arrive_by != job->goal.arrive_by)
        return;
    const Day *day = job->binding->day;
    if (!job->final_day || own_time(day->date, goal->arrive_by) > own_time(job->final_day->date, goal->arrive_by))
        job->final_day = day;
    bool is_mc = goal_counts_walking(&job->goal) || !criteria_fit_profile(&job->itinerary->rider);
    job->engine = is_mc ? "mc" : engine_name(job->binding->engine);
}

static bool fail_as_too_large(const RouteJob *job, Error *error)
{
    const Goal *goal = &job->goal;
    *job->ran_out = true;
    const char *remedies[] = {goal->less_walking ? "a shorter options.slack" : NULL,
                              goal_counts_walking(goal) ? "a lower options.max_walking" : NULL,
                              job->itinerary->stage_count > 1 ? "fewer places in via" : NULL,
                              job->has_window ? "a shorter window" : NULL};
    g_autoptr(GString) text = g_string_new(NULL);
    for (size_t r = 0; r < G_N_ELEMENTS(remedies); r++)
        if (remedies[r])
            g_string_append_printf(text, "%s%s", text->len ? ", or " : "", remedies[r]);
    return FAIL(error, ULTRA_TOO_LARGE, "the search needs more than %d labels; ask for %s", USUAL_LABEL_BUDGET,
                text->len ? text->str : "a lower options.max_trips");
}

bool route_job_search(RouteJob *job, size_t stage, const Goal *goal, Seconds window, Pareto *found, Error *error)
{
    *found = (Pareto){0};
    if (!bind(job, goal, error))
        return false;
    if (job->budget < LABELS_PER_SEARCH)
        return fail_as_too_large(job, error);
    job->budget -= LABELS_PER_SEARCH;
    int64_t time = goal->time - job->binding->day->midnight;
    if (time < -MAX_SECONDS || time > MAX_SECONDS)
        return true;
    Query query = job->itinerary->stages[stage].query;
    query.time = (Seconds)time;
    Criteria criteria = itinerary_criteria(job->itinerary, stage);
    Search *search = job->binding->search;
    note_search(job, goal);
    if (!goal_counts_walking(goal) && criteria_fit_profile(&criteria)) {
        *found = window ? search_window(search, &query, window) : search_route(search, &query);
        return true;
    }
    criteria.less_walking = goal->less_walking;
    criteria.slack = goal->slack;
    criteria.most_walking = goal->most_walking;
    criteria.most_trips = goal->most_trips;
    return (window ? search_window_by_criteria(search, &query, &criteria, window, &job->budget, found)
                   : search_by_criteria(search, &query, &criteria, &job->budget, found)) ||
           fail_as_too_large(job, error);
}

static DraftStage keep_outcome(RouteJob *job, const Goal *goal, Outcome outcome, size_t index)
{
    const Binding *binding = job->binding;
    Rides rides = search_rides(binding->search, index);
    DraftStage stage = {binding->day,
                        binding->timetable,
                        (uint32_t)job->rides->count,
                        (uint32_t)rides.count,
                        binding->day->midnight + outcome.departure,
                        binding->day->midnight + outcome.arrival,
                        outcome.trips,
                        goal_counts_walking(goal) ? search_walking(binding->search, index) : 0};
    for (size_t r = 0; r < rides.count; r++)
        ARRAY_PUSH(*job->rides, rides.at[r]);
    return stage;
}

bool route_job_extend(RouteJob *job, size_t stage, const Goal *goal, Seconds window, const Draft *base, Drafts *drafts,
                      Error *error)
{
    Pareto found;
    if (!route_job_search(job, stage, goal, window, &found, error))
        return false;
    for (size_t i = 0; i < found.count; i++) {
        if (found.outcomes[i].trips > goal->most_trips)
            continue;
        ARRAY_PUSH(*drafts, *base);
        Draft *draft = &drafts->at[drafts->count - 1];
        draft->stages[stage] = keep_outcome(job, goal, found.outcomes[i], i);
        draft->trips += draft->stages[stage].trips;
        draft->walking += draft->stages[stage].walking;
        if (goal->arrive_by)
            draft->departure = draft->stages[stage].departure;
        else
            draft->arrival = draft->stages[stage].arrival;
    }
    return true;
}
