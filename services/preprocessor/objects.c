/* The second step of a build: walks and shortcuts, computed where the store lacks them. */
#include "preprocessor/state.h"
#include "snapshot/sample.h"

typedef struct {
    size_t day, profile;
    Digest recipe;
} SliceJob;

/* Progress over all slices to be built, each weighted by its stop events. */
typedef struct {
    Build *build;
    ARRAY(SliceJob) jobs;
    double start, finished, current, total;
} SliceWork;

static bool store_streets(Build *build, BuildProfile *profile)
{
    if (!profile->is_imported) {
        build->counts.streets_reused++;
        return true;
    }
    if (!tell_progress(build, (Progress){"walks", 0, -1}))
        return false;
    double start = seconds_now();
    walks_build(&profile->index.walks, &profile->index.streets.graph);
    build->seconds.walks += seconds_now() - start;
    build->counts.streets_built++;
    if (!shelf_put(build->shelf, &street_index_schema, &profile->index, &profile->object, build->error))
        return false;
    schema_free(&street_index_schema, &profile->index);
    profile->is_imported = false;
    return shelf_remember(build->shelf, profile->recipe, &profile->object, profile->import_report, build->error) &&
           shelf_view(build->shelf, &profile->object, &street_index_schema, &profile->index, build->error);
}

static bool find_slice(SliceWork *work, size_t day_index, size_t profile)
{
    Build *build = work->build;
    BuildDay *day = &build->days.at[day_index];
    Digest recipe = digest_of_format("slice %d %d %s %s%s", FORMAT_VERSION, PREPROCESSING_REVISION,
                                     build->profiles[profile].object.digest.hex, day->timetable.hex,
                                     build->options->for_all_engines ? " extras" : "");
    json_auto_t *facts = NULL;
    if (!shelf_recall(build->shelf, recipe, &day->slices[profile], &facts, build->error))
        return false;
    Slice slice;
    if (facts && shelf_view(build->shelf, &day->slices[profile], &slice_schema, &slice, build->error)) {
        build->counts.slices_reused++;
        build->counts.event_shortcuts += (uint64_t)json_integer_value(json_object_get(facts, "event_shortcuts"));
    } else {
        ARRAY_PUSH(work->jobs, (SliceJob){day_index, profile, recipe});
        work->total += (double)day->stop_events;
    }
    return true;
}

static bool on_slice_progress(void *context, uint64_t done, uint64_t total)
{
    const SliceWork *work = context;
    double fraction = (work->finished + work->current * (double)done / (double)MAX(total, 1)) / MAX(work->total, 1);
    double left = fraction > 0 ? (seconds_now() - work->start) * (1 - fraction) / fraction : -1;
    return tell_progress(work->build, (Progress){"shortcuts", fraction, left});
}

static bool compute_slice(SliceWork *work, const SliceJob *job, SliceStats *stats)
{
    Build *build = work->build;
    Timetable timetable = {0};
    Day unwanted = {0};
    if (!import_day(build, build->first_date + (Date)job->day, &timetable, &unwanted, build->error))
        return false;
    schema_free(&day_schema, &unwanted);
    Slice slice = {0};
    Work machine = {.threads = build->options->threads, .progress = on_slice_progress, .context = work};
    const Walks *walks = &build->profiles[job->profile].index.walks;
    bool ok = slice_build(&slice, &timetable, walks, &machine, stats, build->error);
    if (ok && build->options->for_all_engines)
        slice_add_extras(&slice, walks);
    ok = ok &&
         shelf_put(build->shelf, &slice_schema, &slice, &build->days.at[job->day].slices[job->profile], build->error);
    schema_free(&slice_schema, &slice);
    return ok;
}

/* The recipe comes last, so every slice that a later build reuses has passed its samples, as it is stored. */
static bool store_slice(SliceWork *work, const SliceJob *job)
{
    Build *build = work->build;
    const StreetIndex *index = &build->profiles[job->profile].index;
    const ObjectName *name = &build->days.at[job->day].slices[job->profile];
    work->current = (double)build->days.at[job->day].stop_events;
    SliceStats stats = {0};
    if (!on_slice_progress(work, 0, 1) || !compute_slice(work, job, &stats))
        return false;
    work->finished += work->current;
    build->seconds.shortcuts += stats.shortcut_seconds;
    build->seconds.index += stats.index_seconds;
    build->counts.event_shortcuts += stats.event_shortcuts;
    build->counts.slices_built++;

    double start = seconds_now();
    Slice stored;
    if (!shelf_view(build->shelf, name, &slice_schema, &stored, build->error) ||
        !slice_passes_samples(&index->streets.graph, &index->walks, &stored, USUAL_SAMPLES, build->error))
        return FAIL_IN(build->error, "the slice of %s", date_text(build->first_date + (Date)job->day).text);
    build->seconds.samples += seconds_now() - start;
    json_auto_t *facts = json_pack("{sI}", "event_shortcuts", (json_int_t)stats.event_shortcuts);
    return shelf_remember(build->shelf, job->recipe, name, facts, build->error);
}

static bool store_slices(Build *build)
{
    SliceWork work = {.build = build};
    bool ok = true;
    for (size_t d = 0; d < build->days.count; d++)
        for (size_t p = 0; ok && build->days.at[d].first_alike == d && p < build->options->profile_count; p++)
            ok = find_slice(&work, d, p);
    work.start = seconds_now();
    for (size_t j = 0; ok && j < work.jobs.count; j++)
        ok = store_slice(&work, &work.jobs.at[j]);
    ARRAY_FREE(work.jobs);
    return ok;
}

bool store_objects(Build *build)
{
    for (size_t p = 0; p < build->options->profile_count; p++)
        if (!store_streets(build, &build->profiles[p]))
            return false;
    if (!store_slices(build))
        return false;
    for (size_t d = 0; d < build->days.count; d++) {
        BuildDay *day = &build->days.at[d];
        memmove(day->slices, build->days.at[day->first_alike].slices, sizeof day->slices);
        if (!shelf_put(build->shelf, &day_schema, &day->day, &day->object, build->error))
            return false;
    }
    return shelf_put(build->shelf, &catalog_schema, build->catalog, &build->catalog_object, build->error);
}
