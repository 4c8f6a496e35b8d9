/* The second step of a build: walks and shortcuts, computed where the store lacks them. */
#include "preprocessor/state.h"

static bool store_streets(Build *build, BuildProfile *profile)
{
    if (!profile->is_imported) {
        build->counts.streets_reused++;
        return true;
    }
    if (!tell_progress(build, (Progress){"walks", 0, -1}))
        return false;
    double start = seconds_now();
    walks_build_within(&profile->index.walks, &profile->index.streets.graph, usual_walk_sizes, build->options->threads);
    build->seconds.walks += seconds_now() - start;
    build->counts.streets_built++;
    if (!artifacts_put_new(build->artifacts, &street_index_schema, &profile->index, build->options->threads,
                           &profile->object, build->error))
        return false;
    schema_free(&street_index_schema, &profile->index);
    profile->is_imported = false;
    return artifacts_remember(build->artifacts, profile->recipe, &profile->object, profile->import_report,
                              build->error) &&
           artifacts_view(build->artifacts, &profile->object, &street_index_schema, &profile->index, build->error);
}

static bool store_timetable(Build *build, size_t day)
{
    Timetable timetable = {0};
    bool ok = import_timetable(build, day, ARRIVE_BY, &timetable) &&
              artifacts_put(build->artifacts, &timetable_schema, &timetable,
                            &build->days.at[day].trips[ARRIVE_BY].timetable, build->error);
    schema_free(&timetable_schema, &timetable);
    return ok;
}

static bool store_day(Build *build, size_t day)
{
    for (TimeKind kind = 0; kind < TIME_KINDS; kind++) {
        BuildTrips *trips = &build->days.at[day].trips[kind];
        if (!artifacts_put(build->artifacts, &day_schema, &trips->day, &trips->object, build->error))
            return false;
    }
    return build->days.at[day].trips[ARRIVE_BY].first_alike != day || store_timetable(build, day);
}

bool store_objects(Build *build)
{
    for (size_t p = 0; p < build->options->profile_count; p++)
        if (!store_streets(build, &build->profiles[p]))
            return false;
    if (!build_publishes(build))
        return store_slices(build);
    for (size_t d = 0; d < build->days.count; d++)
        if (!store_day(build, d))
            return false;
    return artifacts_put(build->artifacts, &catalog_schema, build->catalog, &build->catalog_object, build->error) &&
           store_slices(build);
}
