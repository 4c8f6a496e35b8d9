#include "preprocessor/service/builder.h"

#include <malloc.h>
#include <time.h>

#include "common/log.h"
#include "common/metrics.h"
#include "preprocessor/sources.h"
#include "preprocessor/summary.h"
#include "preprocessor/tidy.h"

enum { LOG_SECONDS = 10, STOP_GRACE_SECONDS = 3 };
enum { SETTLE_NAPS = 300, NAP_MICROSECONDS = 100000, OUTCOME_COUNT = 3 };

/* A longer Retry-After passes between looks, so that other regions do not wait for it. */
static const HttpPatience download_patience = {.attempts = 3, .stall_seconds = 30, .longest_wait_seconds = 5};

/* In the order of the final states. */
static const char *const outcome_names[OUTCOME_COUNT] = {"published", "held_back", "failed"};

typedef struct {
    const Settings *settings;
    Sources *sources;
    /* What the last build started from. The zone is UTC until a build has read the feeds. */
    Digest built_sources;
    Date built_date;
    char zone[128];
    bool must_retry;
    SnapshotId unfilled; /* the early snapshot that the last build ended with, if any */
    atomic_uint_fast64_t outcomes[OUTCOME_COUNT], download_failures;
    atomic_int_fast64_t last_published;
} Region;

struct Builder {
    BuilderOptions options;
    Jobs *jobs;
    Region *regions;
    size_t region_count;
    HttpClient *http;
    gint64 next_look;
    GThread *thread;
    GAsyncQueue *ended; /* gets one item as the thread ends */
};

typedef struct {
    Builder *builder;
    Region *region;
    Job *job;
    ProgressPace stream_pace, log_pace;
    int stages;
} Run;

static const char *name_of(const Region *region)
{
    return region->settings->publisher.region;
}

static Date today_in(const Region *region)
{
    Error ignored;
    g_autoptr(GTimeZone) zone = zone_open(region->zone, &ignored);
    return zone ? zone_date(zone, time(NULL)) : region->built_date;
}

static bool download(Builder *builder, Region *region, Urgency urgency, Error *error)
{
    uint64_t failures = 0;
    bool ok = sources_download(region->sources, builder->http, urgency, &failures, error);
    region->download_failures += failures;
    return ok;
}

/* A region with shards is built by `shard`, and here only on request. */
static bool is_watched(const Region *region)
{
    return region->settings->options.sharding.count == 0;
}

static bool is_due(Builder *builder, Region *region, Cause *cause)
{
    const BuildOptions *options = &region->settings->options;
    Error ignored;
    if (region->must_retry || !download(builder, region, ASK_IF_DUE, &ignored))
        *cause = CAUSE_RETRY;
    else if (!g_str_equal(sources_state(region->sources).digest.hex, region->built_sources.hex))
        *cause = CAUSE_SOURCES;
    else if (!options->has_from && !options->network && today_in(region) != region->built_date)
        *cause = CAUSE_DATE;
    else
        return false;
    return true;
}

/* Its build has given way to another, or it was held back and has been promoted since. */
static bool awaits_fill(const Region *region)
{
    return *region->unfilled.hex && channel_serves(&region->settings->publisher, region->unfilled.hex);
}

static void look(Builder *builder)
{
    for (size_t r = 0; r < builder->region_count && !jobs_are_closed(builder->jobs); r++) {
        Job job = {.region = r, .cause = CAUSE_FILL};
        Region *region = &builder->regions[r];
        if ((is_watched(region) && is_due(builder, region, &job.cause)) || awaits_fill(region))
            jobs_add(builder->jobs, &job);
    }
    builder->next_look = g_get_monotonic_time() + (gint64)(builder->options.watch_seconds * G_USEC_PER_SEC);
}

/* Shortcuts give way to new timetables. A fill does one date first, so that it ends whatever else comes. */
static bool on_stage(void *context, const char *snapshot_id)
{
    Run *run = context;
    Builder *builder = run->builder;
    g_strlcpy(run->job->snapshot.hex, snapshot_id, sizeof run->job->snapshot.hex);
    jobs_update(builder->jobs, run->job);
    if (run->stages++ == 0 && run->job->cause == CAUSE_FILL)
        return true;
    if (!jobs_are_urgent(builder->jobs) && g_get_monotonic_time() >= builder->next_look)
        look(builder);
    if (!jobs_are_urgent(builder->jobs))
        return true;
    builder->next_look = 0; /* which brings the fill as soon as no job waits */
    return false;
}

static bool on_progress(void *context, Progress progress)
{
    Run *run = context;
    run->job->progress = progress;
    if (progress_is_due(&run->stream_pace, progress))
        jobs_update(run->builder->jobs, run->job);
    if (progress_is_due(&run->log_pace, progress))
        log_progress(name_of(run->region), progress);
    return !jobs_are_closed(run->builder->jobs);
}

/* The sources' state is noted before they are read, so that a change during the build brings another. */
static bool build_region(Run *run, json_t *report)
{
    Region *region = run->region;
    Job *job = run->job;
    bool has_just_looked = job->cause == CAUSE_SOURCES || job->cause == CAUSE_DATE;
    Urgency urgency = job->cause == CAUSE_REQUEST ? ASK_NOW : ASK_IF_DUE;
    if (!has_just_looked && !download(run->builder, region, urgency, &job->error))
        return false;
    SourceState state = sources_state(region->sources);
    for (int naps = 0; !state.is_still && !jobs_are_closed(run->builder->jobs); naps++) {
        if (naps == SETTLE_NAPS)
            return FAIL(&job->error, ULTRA_IO, "the sources keep changing");
        g_usleep(NAP_MICROSECONDS);
        state = sources_state(region->sources);
    }
    region->built_sources = state.digest;
    region->built_date = today_in(region);

    BuildOptions options = region->settings->options;
    options.on_progress = on_progress;
    options.on_stage = on_stage;
    options.context = run;
    Publisher publisher = region->settings->publisher;
    publisher.force = job->force;
    publisher.respects_rollbacks = job->cause != CAUSE_REQUEST;
    bool ok = build_run(&options, &publisher, report, &job->error);
    const char *zone, *first_date;
    if (json_unpack(report, "{ss ss}", "zone", &zone, "first_date", &first_date) == 0 &&
        date_parse(first_date, &region->built_date))
        g_strlcpy(region->zone, zone, sizeof region->zone);
    return ok;
}

static void end_job(Job *job, bool ok, const json_t *report)
{
    const char *id = json_string_value(json_object_get(report, "snapshot_id"));
    g_strlcpy(job->snapshot.hex, id ? id : "", sizeof job->snapshot.hex);
    bool is_held_back = id && job->error.status == ULTRA_OUT_OF_RANGE;
    job->state = ok ? JOB_STATE(PUBLISHED) : is_held_back ? JOB_STATE(HELD_BACK) : JOB_STATE(FAILED);
    job->progress = (Progress){"", 1, 0};
    if (ok)
        job->error = (Error){0};
    char *text = json_dumps(report, REPORT_FORMAT);
    job->report = g_ref_string_new(text);
    free(text);
}

static void run_job(Builder *builder, Job *job)
{
    Region *region = &builder->regions[job->region];
    const LogField about = {"region", name_of(region)}, cause = {"cause", cause_name(job->cause)};
    log_write(LOG_INFO, LOG_FIELDS(about, cause), "build %u started", job->id);
    Run run = {builder, region, job, .stream_pace.interval = 0.25, .log_pace.interval = LOG_SECONDS};
    json_auto_t *report = json_object();
    region->must_retry = false;
    region->unfilled = (SnapshotId){0};
    bool ok = build_region(&run, report);
    log_feeds_that_end(name_of(region), report);
    end_job(job, ok, report);
    region->must_retry = job->error.status == ULTRA_IO;
    if (job->state != JOB_STATE(FAILED) && json_integer_value(json_object_get(report, "slow_dates")) > 0)
        region->unfilled = job->snapshot;
    size_t outcome = job->state - JOB_STATE(PUBLISHED);
    region->outcomes[outcome]++;
    if (ok)
        region->last_published = time(NULL);
    if (ok && builder->options.gc)
        tidy_store(&region->settings->publisher, *builder->options.gc);
    log_write(ok || job->error.status == ULTRA_CANCELLED ? LOG_INFO : LOG_ERROR,
              LOG_FIELDS(about, cause, {"outcome", outcome_names[outcome]}, {"snapshot", job->snapshot.hex}),
              "build %u ended%s%s", job->id, ok ? "" : ": ", job->error.message);
    jobs_update(builder->jobs, job);
    malloc_trim(0); /* the next build may be a day away */
}

static void *work(void *context)
{
    Builder *builder = context;
    builder->next_look = g_get_monotonic_time() + (gint64)(builder->options.watch_seconds * G_USEC_PER_SEC);
    while (!jobs_are_closed(builder->jobs)) {
        for (Job job = {0}; jobs_take(builder->jobs, builder->next_look, &job); job_fini(&job))
            run_job(builder, &job);
        look(builder);
    }
    g_async_queue_push(builder->ended, builder);
    return NULL;
}

Builder *builder_new(Config *config, Jobs *jobs, BuilderOptions options, Error *error)
{
    Builder *builder = g_new(Builder, 1);
    *builder = (Builder){.options = options,
                         .jobs = jobs,
                         .regions = g_new0(Region, config->region_count),
                         .region_count = config->region_count,
                         .http = http_client_new(download_patience),
                         .ended = g_async_queue_new()};
    for (size_t r = 0; r < config->region_count; r++) {
        Settings *settings = &config->regions[r];
        builder->regions[r] = (Region){settings, sources_new(settings, options.downloads, error), .zone = "UTC"};
        if (!builder->regions[r].sources) {
            error_prefix(error, "region %s", settings->publisher.region);
            builder_free(builder);
            return NULL;
        }
        if (is_watched(&builder->regions[r]))
            jobs_add(jobs, &(Job){.region = r, .cause = CAUSE_START});
    }
    return builder;
}

void builder_start(Builder *builder)
{
    builder->thread = g_thread_new("builder", work, builder);
}

/* The store is cancelled only if need be, since that also keeps the build from giving its leases back. */
void builder_stop(Builder *builder)
{
    jobs_close(builder->jobs);
    http_client_cancel(builder->http);
    if (!g_async_queue_timeout_pop(builder->ended, (guint64)STOP_GRACE_SECONDS * G_USEC_PER_SEC))
        store_cancel(builder->regions[0].settings->publisher.store);
    g_thread_join(builder->thread);
}

void builder_free(Builder *builder)
{
    for (size_t r = 0; r < builder->region_count; r++)
        sources_free(builder->regions[r].sources);
    g_free(builder->regions);
    http_client_free(builder->http);
    g_async_queue_unref(builder->ended);
    g_free(builder);
}

void builder_write_metrics(Builder *builder, GString *page)
{
    const Region *first = builder->regions, *end = first + builder->region_count;
    metrics_family(page, "ultra_builds_total", "counter", "Builds that have ended, by outcome.");
    for (const Region *region = first; region < end; region++)
        for (size_t i = 0; i < OUTCOME_COUNT; i++)
            metrics_sample(page, "ultra_builds_total",
                           METRIC_LABELS({"region", name_of(region)}, {"outcome", outcome_names[i]}),
                           (double)region->outcomes[i]);
    metrics_family(page, "ultra_last_published_timestamp_seconds", "gauge", "When a build last ended as published.");
    for (const Region *region = first; region < end; region++)
        metrics_sample(page, "ultra_last_published_timestamp_seconds", METRIC_LABELS({"region", name_of(region)}),
                       (double)region->last_published);
    metrics_family(page, "ultra_download_failures_total", "counter", "Looks at a source's URL that failed.");
    for (const Region *region = first; region < end; region++)
        metrics_sample(page, "ultra_download_failures_total", METRIC_LABELS({"region", name_of(region)}),
                       (double)region->download_failures);
}
