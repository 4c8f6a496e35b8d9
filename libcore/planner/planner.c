/* The public planner: from a request to a search, and from the search's outcomes to journeys. */
#include <string.h>

#include "planner/journeys.h"
#include "query/engines.h"
#include "snapshot/snapshot.h"
#include "street/profile.h"

struct UltraPlanner {
    Search *query;
    const Engine *engine;
    End origin, destination;
    Journeys journeys;
};

UltraPlanner *ultra_planner_new(void)
{
    UltraPlanner *planner = g_new0(UltraPlanner, 1);
    planner->query = search_new();
    planner->engine = &tb_engine;
    journeys_init(&planner->journeys);
    return planner;
}

void ultra_planner_free(UltraPlanner *planner)
{
    if (!planner)
        return;
    search_free(planner->query);
    ARRAY_FREE(planner->origin.anchors);
    ARRAY_FREE(planner->destination.anchors);
    journeys_fini(&planner->journeys);
    g_free(planner);
}

bool ultra_planner_set_engine(UltraPlanner *planner, const char *name, UltraError *error)
{
    const Engine *engine = engine_named(name, error);
    if (engine)
        planner->engine = engine;
    return engine != NULL;
}

static bool has_profile(const UltraSnapshot *snapshot, const char *name, size_t *profile)
{
    for (*profile = 0; *profile < snapshot->profiles.count; ++*profile)
        if (strcmp(snapshot->profiles.at[*profile].name, name) == 0)
            return true;
    return false;
}

/* Any spelling of a profile will do: "walk:4.5" is "walk". */
static bool find_profile(const UltraSnapshot *snapshot, const char *name, size_t *profile, Error *error)
{
    *profile = 0;
    Profile parsed;
    if (!name || has_profile(snapshot, name, profile) ||
        (profile_parse(name, &parsed, error) && has_profile(snapshot, profile_name(parsed).text, profile)))
        return true;
    g_autoptr(GString) names = g_string_new(NULL);
    for (size_t i = 0; i < snapshot->profiles.count; i++)
        g_string_append_printf(names, "%s%s", i ? ", " : "", snapshot->profiles.at[i].name);
    return FAIL(error, ULTRA_NOT_FOUND, "profile: there is no \"%.100s\"; this snapshot has %s", name, names->str);
}

bool ultra_route(UltraPlanner *planner, const UltraSnapshot *snapshot, const UltraRequest *request, UltraAnswer *answer,
                 UltraError *error)
{
    *answer = (UltraAnswer){0};
    size_t index;
    if (!find_profile(snapshot, request->profile, &index, error))
        return false;
    const SnapshotProfile *profile = &snapshot->profiles.at[index];
    const Catalog *catalog = &snapshot->catalog;
    if (!end_resolve(&planner->origin, catalog, &profile->streets, &request->origin, LEAVING, error) ||
        !end_resolve(&planner->destination, catalog, &profile->streets, &request->destination, ARRIVING, error))
        return false;
    const SnapshotDay *day = snapshot_day_at(snapshot, request->depart_at, DEPART_AT, error);
    if (!day)
        return false;

    const Slice *slice = &day->slices[index];
    if (!engine_fits(planner->engine, slice, error))
        return false;
    Journeys *journeys = &planner->journeys;
    journeys_begin(journeys, (JourneyScope){catalog, &day->day, &slice->timetable, &profile->streets, &profile->walks,
                                            &planner->origin, &planner->destination, request->depart_at});
    Question question = {end_place(&planner->origin), end_place(&planner->destination),
                         (Seconds)(request->depart_at - day->day.midnight),
                         walk_legs_direct_seconds(&journeys->walk_legs)};
    search_bind(planner->query, planner->engine, &profile->walks, slice, NULL);
    Pareto pareto = search_route(planner->query, &question);
    for (size_t i = 0; i < pareto.count; i++)
        if (!journeys_add(journeys, search_rides(planner->query, i), pareto.outcomes[i].trips))
            return FAIL(error, ULTRA_CORRUPT, "snapshot %s: its streets do not join a journey's rides", snapshot->id);
    *answer = journeys_finish(journeys);
    return true;
}
