#include <sys/resource.h>

#include "base/cpu.h"
#include "preprocessor/state.h"

int default_threads(void)
{
    guint processors = g_get_num_processors();
    return (int)MIN(processors, MAX_THREADS);
}

static void build_fini(Build *build)
{
    for (size_t p = 0; p < MAX_PROFILES; p++) {
        if (build->profiles[p].is_imported)
            schema_free(&street_index_schema, &build->profiles[p].index);
        json_decref(build->profiles[p].import_report);
    }
    for (size_t d = 0; d < build->days.count; d++) {
        for (TimeKind kind = 0; kind < TIME_KINDS; kind++)
            schema_free(&day_schema, &build->days.at[d].trips[kind].day);
        ARRAY_FREE(build->days.at[d].feed_trips);
    }
    ARRAY_FREE(build->days);
    ARRAY_FREE(build->inputs);
    feed_fini(&build->feed);
    plain_fini(&build->network);
    report_free(build->report);
    ultra_snapshot_close(build->stage);
}

static void describe_costs(const Build *build, double total, json_t *report)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    json_object_update_new(report,
                           json_pack("{s{sf sf sf sf sf sf sf sf} sI si ss}", "seconds", "total", total, "import",
                                     build->seconds.import, "walks", build->seconds.walks, "shortcuts",
                                     build->slices[DEPART_AT].shortcut_seconds, "arrive_by_shortcuts",
                                     build->slices[ARRIVE_BY].shortcut_seconds, "index", build->seconds.index,
                                     "samples", build->seconds.samples, "publish", build->seconds.publish,
                                     "peak_memory_bytes", (json_int_t)usage.ru_maxrss * 1024, "threads",
                                     build->options->threads, "cpu", cpu_path_name(cpu_path())));
}

bool build_run(const BuildOptions *options, const Publisher *publisher, json_t *report, Error *error)
{
    g_autoptr(ArtifactCache) artifacts = publisher ? artifacts_new(publisher, options->reuses_nothing) : NULL;
    Build build = {.options = options,
                   .publisher = publisher,
                   .artifacts = artifacts,
                   .outcome = report,
                   .start = seconds_now(),
                   .error = error,
                   .report = report_new()};
    bool ok = import_all(&build);
    if (ok)
        describe_import(&build, report);
    else
        json_object_update_new(report, report_json(build.report));
    ok = ok && (!publisher || store_objects(&build));
    if (ok && options->sharding.computes)
        describe_shard(&build, report);
    if (ok && publisher && build_publishes(&build) && !build.has_yielded)
        ok = release_snapshot(&build);
    describe_costs(&build, seconds_now() - build.start, report);
    if (!ok)
        json_object_set_new(report, "error", json_string(error->message));
    build_fini(&build);
    return ok;
}
