/* The public planner: from a request to a search, and from the search's outcomes to journeys. */
#include "planner/notices.h"
#include "planner/window.h"
#include "query/engines.h"

struct UltraPlanner {
    Binding binding;
    const Engine *engine; /* for plain depart-at requests; NULL for the default */
    End origin, destination;
    Journeys journeys;
    Window window;
    Notices notices;
};

UltraPlanner *ultra_planner_new(void)
{
    UltraPlanner *planner = g_new0(UltraPlanner, 1);
    binding_init(&planner->binding);
    journeys_init(&planner->journeys);
    return planner;
}

void ultra_planner_free(UltraPlanner *planner)
{
    if (!planner)
        return;
    binding_fini(&planner->binding);
    end_fini(&planner->origin);
    end_fini(&planner->destination);
    journeys_fini(&planner->journeys);
    window_fini(&planner->window);
    notices_fini(&planner->notices);
    g_free(planner);
}

Binding *planner_binding(UltraPlanner *planner)
{
    return &planner->binding;
}

bool ultra_planner_set_engine(UltraPlanner *planner, const char *name, UltraError *error)
{
    const Engine *engine = engine_named(name, error);
    if (engine)
        planner->engine = engine;
    return engine != NULL;
}

static bool plan_moment(Inquiry *inquiry, Error *error)
{
    const Binding *binding = inquiry->binding;
    if (!inquiry_bind(inquiry, inquiry->terms.time, error))
        return false;
    Pareto pareto = search_route(binding->search, &inquiry->question);
    for (size_t i = 0; i < pareto.count && pareto.outcomes[i].trips <= binding->most_trips; i++)
        if (!inquiry_add(inquiry, search_rides(binding->search, i), error))
            return false;
    return true;
}

static bool check_window(const UltraRequest *request, Error *error)
{
    if (request->window_seconds > ULTRA_MAX_WINDOW_SECONDS)
        return FAIL(error, ULTRA_INVALID, "window: it is longer than %d s", ULTRA_MAX_WINDOW_SECONDS);
    return !request->cursor || request->window_seconds || FAIL(error, ULTRA_INVALID, "cursor: it needs a window");
}

static void add_notices(UltraPlanner *planner, const UltraSnapshot *snapshot, bool has_window, UltraAnswer *answer)
{
    Date date = planner->binding.day->date;
    notices_clear(&planner->notices);
    if (has_window)
        notices_check_times(&planner->notices, snapshot, planner->window.first_moment, planner->window.last_moment);
    else
        notices_check_dates(&planner->notices, snapshot, (DateRange){date, date});
    answer->notices = planner->notices.at;
    answer->notice_count = planner->notices.count;
}

bool ultra_route(UltraPlanner *planner, const UltraSnapshot *snapshot, const UltraRequest *request, UltraAnswer *answer,
                 UltraError *error)
{
    *answer = (UltraAnswer){0};
    const SnapshotProfile *profile = profile_find(snapshot, request->profile, &request->options, error);
    const Catalog *catalog = &snapshot->catalog;
    if (!profile || !check_window(request, error))
        return false;
    EndScope scope = {catalog, &profile->streets, request->options.wheelchair};
    if (!end_resolve(&planner->origin, scope, &request->origin, LEAVING, error) ||
        !end_resolve(&planner->destination, scope, &request->destination, ARRIVING, error))
        return false;

    Journeys *journeys = &planner->journeys;
    journeys_begin(journeys, (JourneyScope){.catalog = catalog,
                                            .profile = profile->name,
                                            .streets = &profile->streets,
                                            .walks = &profile->walks,
                                            .origin = &planner->origin,
                                            .destination = &planner->destination,
                                            .search = planner->binding.search,
                                            .time = request->time,
                                            .arrive_by = request->arrive_by});
    bool has_window = request->window_seconds > 0;
    bool is_plain = !has_window && !request->arrive_by && !request->options.max_trips;
    Inquiry inquiry = {
        snapshot,
        &planner->binding,
        journeys,
        {profile, request->time, request->arrive_by, &request->options, is_plain ? planner->engine : NULL},
        {end_place(&planner->origin), end_place(&planner->destination), 0,
         walk_legs_direct_seconds(&journeys->walk_legs)}};
    if (!(has_window ? window_plan(&planner->window, &inquiry, request->window_seconds, request->cursor, error)
                     : plan_moment(&inquiry, error)))
        return false;
    *answer = journeys_finish(journeys);
    answer->profile = profile->name;
    answer->engine = engine_name(planner->binding.engine);
    answer->earlier_cursor = has_window ? planner->window.earlier.text : "";
    answer->later_cursor = has_window ? planner->window.later.text : "";
    add_notices(planner, snapshot, has_window, answer);
    return true;
}
