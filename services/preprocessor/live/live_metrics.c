/* The updaters' reports, for Prometheus. */
#include <time.h>

#include "common/live_metrics.h"
#include "common/metrics.h"
#include "preprocessor/live/live_report.h"

/* A source's part of a report, with the report's region. */
typedef struct {
    const char *region, *name;
    const json_t *facts;
} ReportedSource;

typedef ARRAY(ReportedSource) ReportedSources;

static json_int_t integer_in(const json_t *object, const char *key)
{
    return json_integer_value(json_object_get(object, key));
}

static const char *text_in(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static void write_ages(const ReportedSources *sources, GString *page)
{
    ARRAY(RegionSource) ages = {0};
    for (const ReportedSource *source = sources->at; source < sources->at + sources->count; source++)
        ARRAY_PUSH(ages, (RegionSource){source->region,
                                        {source->name, integer_in(source->facts, "made_at"),
                                         integer_in(source->facts, "aged_from"),
                                         time(NULL) >= integer_in(source->facts, "expires_at")}});
    metrics_live_ages(page, ages.at, ages.count);
    ARRAY_FREE(ages);
}

static void write_tallies(const ReportedSources *sources, TallyGroup group, GString *page)
{
    static const struct {
        const char *name, *label, *help;
    } families[TALLY_GROUPS] = {
        {"ultra_live_trips_matched", "kind", "Trip updates of the last overlay that are used."},
        {"ultra_live_trips_unmatched", "reason", "Trip updates of the last overlay that are not."},
        {"ultra_live_faults_mended", "reason", "Parts of those updates that were mended or left out."},
        {"ultra_live_alerts", "outcome", "Alerts of the last overlay, by whether they name anything known."},
    };
    metrics_family(page, families[group].name, "gauge", families[group].help);
    for (const ReportedSource *source = sources->at; source < sources->at + sources->count; source++)
        for (const VerdictName *verdict = verdict_names; verdict < verdict_names + VERDICT_COUNT; verdict++)
            if (verdict->group == group)
                metrics_sample(
                    page, families[group].name,
                    METRIC_LABELS({"region", source->region}, {"source", source->name},
                                  {families[group].label, verdict->name}),
                    (double)integer_in(json_object_get(source->facts, tally_group_names[group]), verdict->name));
}

static void write_rounds(const json_t *reports, GString *page)
{
    static const struct {
        const char *name, *type, *part, *key, *help;
    } figures[] = {
        {"ultra_live_overlays_total", "counter", "counts", "overlays", "Overlays published."},
        {"ultra_live_overlay_bytes", "gauge", "counts", "overlay_bytes", "Size of the last overlay."},
        {"ultra_live_repair_seconds", "gauge", "seconds", "repair", "Time that the last overlay's shortcuts took."},
    };
    for (size_t f = 0; f < G_N_ELEMENTS(figures); f++) {
        metrics_family(page, figures[f].name, figures[f].type, figures[f].help);
        for (size_t r = 0; r < json_array_size(reports); r++) {
            const json_t *report = json_array_get(reports, r);
            metrics_sample(
                page, figures[f].name, METRIC_LABELS({"region", text_in(report, "region")}),
                json_number_value(json_object_get(json_object_get(report, figures[f].part), figures[f].key)));
        }
    }
}

void updaters_write_metrics(Updater *const *updaters, size_t count, GString *page)
{
    json_auto_t *reports = json_array();
    ReportedSources sources = {0};
    for (size_t u = 0; u < count; u++) {
        json_t *report = updater_report(updaters[u]), *own = json_object_get(report, "sources");
        json_array_append_new(reports, report);
        for (size_t s = 0; s < json_array_size(own); s++)
            ARRAY_PUSH(sources, (ReportedSource){text_in(report, "region"), text_in(json_array_get(own, s), "name"),
                                                 json_array_get(own, s)});
    }
    write_ages(&sources, page);
    metrics_family(page, "ultra_live_failures_total", "counter", "Polls of a live source that gave no usable message.");
    for (size_t s = 0; s < sources.count; s++)
        metrics_sample(page, "ultra_live_failures_total",
                       METRIC_LABELS({"region", sources.at[s].region}, {"source", sources.at[s].name}),
                       (double)integer_in(sources.at[s].facts, "failures"));
    for (TallyGroup group = 0; group < TALLY_GROUPS; group++)
        write_tallies(&sources, group, page);
    write_rounds(reports, page);
    ARRAY_FREE(sources);
}
