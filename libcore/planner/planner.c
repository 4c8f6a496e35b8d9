/* The public planner: from a request to a search, and from the search's outcomes to journeys. */
#include "planner/choice.h"
#include "planner/explain.h"
#include "planner/journeys.h"
#include "planner/window.h"
#include "query/engines.h"

struct UltraPlanner {
    Binding binding;
    const Engine *engine; /* for plain depart-at requests; NULL for the default */
    Itinerary itinerary;
    DraftRides rides;
    Drafts drafts;
    MomentScratch scratch;
    Journeys journeys;
    Window window;
    Notices notices;
    uint64_t budget;
    bool ran_out;
};

UltraPlanner *ultra_planner_new(void)
{
    UltraPlanner *planner = g_new0(UltraPlanner, 1);
    planner->budget = USUAL_LABEL_BUDGET;
    binding_init(&planner->binding);
    itinerary_init(&planner->itinerary);
    journeys_init(&planner->journeys);
    return planner;
}

void ultra_planner_free(UltraPlanner *planner)
{
    if (!planner)
        return;
    binding_fini(&planner->binding);
    itinerary_fini(&planner->itinerary);
    ARRAY_FREE(planner->rides);
    ARRAY_FREE(planner->drafts);
    moment_scratch_fini(&planner->scratch);
    journeys_fini(&planner->journeys);
    window_fini(&planner->window);
    notices_fini(&planner->notices);
    g_free(planner);
}

Binding *planner_binding(UltraPlanner *planner)
{
    return &planner->binding;
}

void planner_set_budget(UltraPlanner *planner, uint64_t labels)
{
    planner->budget = labels;
}

bool planner_ran_out(const UltraPlanner *planner)
{
    return planner->ran_out;
}

bool ultra_planner_set_engine(UltraPlanner *planner, const char *name, UltraError *error)
{
    const Engine *engine = engine_named(name, error);
    if (engine)
        planner->engine = engine;
    return engine != NULL;
}

static bool plan_moment(UltraPlanner *planner, RouteJob *job, Error *error)
{
    if (!moment_plan(&planner->scratch, job, &job->goal, &planner->drafts, error))
        return false;
    for (size_t d = 0; d < planner->drafts.count; d++)
        if (!moment_start_late(&planner->scratch, job, &planner->drafts.at[d], error))
            return false;
    return true;
}

static bool check_window(const UltraRequest *request, Error *error)
{
    if (request->window_seconds > ULTRA_MAX_WINDOW_SECONDS)
        return FAIL(error, ULTRA_INVALID, "window: it is longer than %d s", ULTRA_MAX_WINDOW_SECONDS);
    return !request->cursor || request->window_seconds || FAIL(error, ULTRA_INVALID, "cursor: it needs a window");
}

static bool add_journeys(UltraPlanner *planner, const UltraSnapshot *snapshot, const char *language, Error *error)
{
    live_legs_begin(&planner->journeys.live, snapshot, language);
    journeys_begin(
        &planner->journeys,
        (JourneyScope){.catalog = &snapshot->catalog, .itinerary = &planner->itinerary, .rides = &planner->rides});
    for (size_t d = 0; d < planner->drafts.count; d++)
        if (!journeys_add(&planner->journeys, &planner->drafts.at[d]))
            return FAIL(error, ULTRA_CORRUPT, "snapshot %s: its streets do not join a journey's rides", snapshot->id);
    return true;
}

/* The moment furthest from the request's time at which a journey goes on from its last place on the way. */
static int64_t furthest_stay(const UltraPlanner *planner, const UltraRequest *request)
{
    int64_t time = request->time;
    for (size_t d = 0; d < planner->drafts.count; d++) {
        const DraftStage *stages = planner->drafts.at[d].stages;
        time = request->arrive_by ? MIN(time, stages[0].arrival) : MAX(time, stages[request->via_count].departure);
    }
    return time;
}

/* A page after a cursor may well be empty, and needs no excuse. */
static void add_notices(UltraPlanner *planner, const RouteJob *job, const UltraRequest *request)
{
    Notices *notices = &planner->notices;
    notices_clear(notices);
    if (request->window_seconds)
        notices_check_times(notices, job->snapshot, planner->window.moments.first, planner->window.moments.last);
    else if (request->via_count)
        notices_check_times(notices, job->snapshot, request->time, furthest_stay(planner, request));
    else if (job->final_day)
        notices_check_dates(notices, job->snapshot, (DateRange){job->final_day->date, job->final_day->date});
    if (!notices->count && !request->cursor)
        explain_journeys(notices, job, &planner->drafts, &planner->scratch);
    explain_places(notices, &planner->itinerary);
    notices_check_live(notices, job->snapshot);
}

/* The engines that are kept for comparison answer nothing else. */
static bool is_plain(const UltraRequest *request, const Itinerary *itinerary, const Goal *goal)
{
    return !request->window_seconds && !request->arrive_by && !request->options.max_trips && !request->via_count &&
           !goal_counts_walking(goal) && criteria_fit_profile(&itinerary->rider);
}

bool ultra_route(UltraPlanner *planner, const UltraSnapshot *snapshot, const UltraRequest *request, UltraAnswer *answer,
                 UltraError *error)
{
    *answer = (UltraAnswer){0};
    planner->ran_out = false;
    const UltraOptions *options = &request->options;
    snapshot = snapshot_for(snapshot, options->schedule_only);
    const SnapshotProfile *profile = profile_find(snapshot, request->profile, options, error);
    if (!profile || !check_window(request, error) || !options_check(options, error) ||
        !itinerary_resolve(&planner->itinerary, snapshot, profile, request, planner->binding.search, error))
        return false;
    bool has_window = request->window_seconds > 0;
    RouteJob job = {.snapshot = snapshot,
                    .binding = &planner->binding,
                    .itinerary = &planner->itinerary,
                    .rides = &planner->rides,
                    .settings = {.profile = profile, .options = options},
                    .goal = goal_of(request),
                    .has_window = has_window,
                    .budget = planner->budget,
                    .ran_out = &planner->ran_out};
    job.settings.engine = is_plain(request, &planner->itinerary, &job.goal) ? planner->engine : NULL;
    planner->rides.count = 0;
    if (!(has_window ? window_plan(&planner->window, &planner->scratch, &job, request, &planner->drafts, error)
                     : plan_moment(planner, &job, error)) ||
        !add_journeys(planner, snapshot, request->language, error))
        return false;
    add_notices(planner, &job, request);
    *answer = journeys_finish(&planner->journeys);
    if (options->max_journeys)
        answer->journey_count = choose_journeys(planner->journeys.journeys.at, answer->journey_count,
                                                options->max_journeys, request->arrive_by);
    answer->profile = profile->name;
    answer->engine = job.engine;
    answer->earlier_cursor = has_window ? planner->window.earlier.text : "";
    answer->later_cursor = has_window ? planner->window.later.text : "";
    answer->notices = planner->notices.at;
    answer->notice_count = planner->notices.count;
    return true;
}
