/* The slices that the store lacks: computed whole, or in shards that are then merged. To publish early, a build first
 * makes stand-ins for them, which have no shortcuts. */
#include "preprocessor/shards.h"
#include "preprocessor/state.h"
#include "snapshot/sample.h"
#include "timetable/mirror.h"

typedef struct {
    size_t day, profile;
    TimeKind kind;
    bool is_stand_in;
    size_t nearest_day; /* of those that have this timetable */
    Digest recipe;
} SliceJob;

/* Progress over all slices to be built, each weighted by its stop events. */
typedef struct {
    Build *build;
    ARRAY(SliceJob) jobs; /* the nearest dates first */
    double start, finished, current, total;
} SliceWork;

static BuildTrips *trips_of(const Build *build, const SliceJob *job)
{
    return &build->days.at[job->day].trips[job->kind];
}

static bool wants_shortcuts(const Build *build, const SliceJob *job)
{
    return !job->is_stand_in && (job->kind == DEPART_AT || build->options->has_arrive_by_shortcuts);
}

static bool wants_extras(const Build *build, const SliceJob *job)
{
    return !job->is_stand_in && job->kind == DEPART_AT && build->options->for_all_engines;
}

static bool takes_bike(const Build *build, const SliceJob *job)
{
    return build->options->profiles[job->profile].mode == MODE_BIKE;
}

static double weight_of(const Build *build, const SliceJob *job)
{
    return wants_shortcuts(build, job) ? (double)trips_of(build, job)->stop_events : 0;
}

/* Gives the job its recipe, and its slice if the store has that. */
static bool find_slice(Build *build, SliceJob *job, bool *found)
{
    BuildTrips *trips = trips_of(build, job);
    job->recipe = digest_of_format("slice %d %d %s %s %d %d %d %d", FORMAT_VERSION, PREPROCESSING_REVISION,
                                   build->profiles[job->profile].object.digest.hex, trips->timetable.digest.hex,
                                   job->kind == ARRIVE_BY, wants_shortcuts(build, job), wants_extras(build, job),
                                   takes_bike(build, job));
    json_auto_t *facts = NULL;
    if (!artifacts_recall(build->artifacts, job->recipe, &trips->slices[job->profile], &facts, build->error))
        return false;
    Slice slice;
    *found =
        facts && artifacts_view(build->artifacts, &trips->slices[job->profile], &slice_schema, &slice, build->error);
    if (*found && !job->is_stand_in) {
        build->slices[job->kind].reused++;
        build->slices[job->kind].event_shortcuts +=
            (uint64_t)json_integer_value(json_object_get(facts, "event_shortcuts"));
    }
    return true;
}

static bool plan_job(SliceWork *work, SliceJob job)
{
    bool found;
    if (!find_slice(work->build, &job, &found))
        return false;
    if (!found) {
        ARRAY_PUSH(work->jobs, job);
        work->total += weight_of(work->build, &job);
    }
    return true;
}

/* From today on if the dates include it, and then the past. */
static size_t nth_nearest_day(const Build *build, size_t n)
{
    int64_t today = (int64_t)build->today - build->first_date, count = (int64_t)build->days.count;
    size_t first = today >= 0 && today < count ? (size_t)today : 0;
    return first + n < build->days.count ? first + n : build->days.count - 1 - n;
}

static bool plan_jobs(SliceWork *work)
{
    const Build *build = work->build;
    bool is_planned[MAX_DAYS][TIME_KINDS] = {0};
    bool ok = true;
    for (size_t n = 0; n < build->days.count; n++)
        for (TimeKind kind = 0; kind < TIME_KINDS; kind++) {
            size_t nearest = nth_nearest_day(build, n), day = build->days.at[nearest].trips[kind].first_alike;
            for (size_t p = 0; ok && !is_planned[day][kind] && p < build->options->profile_count; p++)
                ok = plan_job(work, (SliceJob){.day = day, .profile = p, .kind = kind, .nearest_day = nearest});
            is_planned[day][kind] = true;
        }
    return ok;
}

static bool on_slice_progress(void *context, uint64_t done, uint64_t total)
{
    const SliceWork *work = context;
    double fraction = (work->finished + work->current * (double)done / (double)MAX(total, 1)) / MAX(work->total, 1);
    double left = fraction > 0 ? (seconds_now() - work->start) * (1 - fraction) / fraction : -1;
    return tell_progress(work->build, (Progress){"shortcuts", fraction, left});
}

static bool timetable_of(const Build *build, const SliceJob *job, Timetable *timetable)
{
    if (!import_timetable(build, job->day, job->kind, timetable))
        return false;
    if (takes_bike(build, job))
        timetable_keep_to_bikes(timetable);
    if (job->kind == ARRIVE_BY) {
        Timetable real = *timetable;
        timetable_mirror(timetable, &real, &build->profiles[job->profile].index.streets.graph);
        schema_free(&timetable_schema, &real);
    }
    return true;
}

static Work machine_for(SliceWork *work)
{
    return (Work){.threads = work->build->options->threads, .progress = on_slice_progress, .context = work};
}

static ShardedSlice sharded(const Build *build, const SliceJob *job, const Timetable *timetable)
{
    return (ShardedSlice){job->recipe, timetable, &build->profiles[job->profile].index.walks};
}

static bool store_shard(SliceWork *work, const SliceJob *job)
{
    Build *build = work->build;
    if (!wants_shortcuts(build, job))
        return true;
    Timetable timetable = {0};
    Work machine = machine_for(work);
    double start = seconds_now();
    bool ok = timetable_of(build, job, &timetable) && shard_store(build, sharded(build, job, &timetable), &machine);
    build->slices[job->kind].shortcut_seconds += seconds_now() - start;
    schema_free(&timetable_schema, &timetable);
    return ok;
}

static bool merge_slice(Build *build, const SliceJob *job, Slice *slice, SliceStats *stats)
{
    ShardedSlice wanted = sharded(build, job, &slice->timetable);
    Shortcuts shortcuts;
    if (!shards_merge(build, wanted, &shortcuts))
        return FAIL_IN(build->error, "the slice of %s", date_text(build->first_date + (Date)job->day).text);
    double start = seconds_now();
    slice_index(slice, &shortcuts, wanted.walks, build->options->threads);
    slice_tighten(slice, wanted.walks, build->options->threads);
    *stats = (SliceStats){.index_seconds = seconds_now() - start, .event_shortcuts = shortcuts.boardings.count};
    shortcuts_fini(&shortcuts);
    return true;
}

static bool compute_slice(SliceWork *work, const SliceJob *job, SliceStats *stats)
{
    Build *build = work->build;
    const Walks *walks = &build->profiles[job->profile].index.walks;
    Timetable timetable = {0};
    if (!timetable_of(build, job, &timetable))
        return false;
    Slice slice = {.timetable = timetable};
    Work machine = machine_for(work);
    bool ok = true;
    if (!wants_shortcuts(build, job))
        slice_index(&slice, NULL, walks, machine.threads);
    else if (build->options->sharding.merges)
        ok = merge_slice(build, job, &slice, stats);
    else
        ok = slice_build(&slice, &timetable, walks, &machine, stats, build->error);
    if (ok && wants_extras(build, job))
        slice_add_extras(&slice, walks);
    ok = ok && artifacts_put_new(build->artifacts, &slice_schema, &slice, machine.threads,
                                 &trips_of(build, job)->slices[job->profile], build->error);
    schema_free(&slice_schema, &slice);
    return ok;
}

/* The recipe comes last, so every slice that a later build reuses has passed its samples, as it is stored. */
static bool store_slice(SliceWork *work, const SliceJob *job)
{
    Build *build = work->build;
    const StreetIndex *index = &build->profiles[job->profile].index;
    const ObjectName *name = &trips_of(build, job)->slices[job->profile];
    SliceStats stats = {0};
    if (!compute_slice(work, job, &stats))
        return false;
    SliceTotals *totals = &build->slices[job->kind];
    totals->shortcut_seconds += stats.shortcut_seconds;
    build->seconds.index += stats.index_seconds;
    totals->event_shortcuts += stats.event_shortcuts;
    totals->built += !job->is_stand_in;

    double start = seconds_now();
    Slice stored;
    if (!artifacts_view(build->artifacts, name, &slice_schema, &stored, build->error) ||
        !slice_passes_samples(&index->streets.graph, &index->walks, &stored, USUAL_SAMPLES, build->options->threads,
                              build->error))
        return FAIL_IN(build->error, "the slice of %s", date_text(build->first_date + (Date)job->day).text);
    build->seconds.samples += seconds_now() - start;
    json_auto_t *facts = json_pack("{sI}", "event_shortcuts", (json_int_t)stats.event_shortcuts);
    return artifacts_remember(build->artifacts, job->recipe, name, facts, build->error);
}

static bool run_jobs(SliceWork *work, size_t begin, size_t end, bool (*run)(SliceWork *work, const SliceJob *job))
{
    for (size_t j = begin; j < end; j++) {
        work->current = weight_of(work->build, &work->jobs.at[j]);
        if (!on_slice_progress(work, 0, 1) || !run(work, &work->jobs.at[j]))
            return false;
        work->finished += work->current;
    }
    return true;
}

static bool finish_jobs(SliceWork *work, size_t begin, size_t end)
{
    Build *build = work->build;
    double finished = work->finished;
    if (build->options->sharding.computes && !run_jobs(work, begin, end, store_shard))
        return false;
    work->finished = finished; /* a merge goes over the same slices */
    work->start = begin == 0 ? seconds_now() : work->start;
    build->shard_deadline = seconds_now() + build->options->sharding.wait_seconds;
    return !build_publishes(build) || run_jobs(work, begin, end, store_slice);
}

/* A slice that is to have no shortcuts needs no stand-in, so its job is done here. */
static bool store_stand_ins(SliceWork *work)
{
    Build *build = work->build;
    size_t kept = 0;
    for (size_t j = 0; j < work->jobs.count; j++) {
        SliceJob job = work->jobs.at[j];
        job.is_stand_in = trips_of(build, &job)->is_stand_in[job.profile] = wants_shortcuts(build, &job);
        if (job.is_stand_in)
            work->jobs.at[kept++] = work->jobs.at[j];
        bool found;
        if (!tell_progress(build, (Progress){"publish", 0, -1}) || !find_slice(build, &job, &found) ||
            !(found || store_slice(work, &job)))
            return false;
    }
    work->jobs.count = kept;
    return true;
}

/* Publishes before each date's jobs. The caller does so after the last. */
static bool finish_date_by_date(SliceWork *work)
{
    Build *build = work->build;
    const SliceJob *jobs = work->jobs.at;
    for (size_t begin = 0, end = 0; begin < work->jobs.count; begin = end) {
        if (!release_snapshot(build))
            return false;
        if (build->has_yielded)
            return true;
        for (; end < work->jobs.count && jobs[end].nearest_day == jobs[begin].nearest_day; end++)
            trips_of(build, &jobs[end])->is_stand_in[jobs[end].profile] = false;
        if (!finish_jobs(work, begin, end))
            return false;
    }
    return true;
}

bool store_slices(Build *build)
{
    SliceWork work = {.build = build};
    bool is_early = build->options->publishes_early && build_publishes(build);
    bool ok = plan_jobs(&work) && (!is_early || store_stand_ins(&work));
    work.start = seconds_now();
    ok = ok && (is_early ? finish_date_by_date(&work) : finish_jobs(&work, 0, work.jobs.count));
    ARRAY_FREE(work.jobs);
    return ok;
}
