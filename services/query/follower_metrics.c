/* What is being served, and how loading goes, for Prometheus. */
#include <time.h>

#include "common/live_metrics.h"
#include "common/metrics.h"
#include "query/follower_state.h"

typedef struct {
    const char *name, *type, *help;
    bool needs_snapshot;
    double (*read)(const Trail *trail, const UltraSnapshot *snapshot);
} RegionMetric;

static double age(const Trail *trail, G_GNUC_UNUSED const UltraSnapshot *snapshot)
{
    return trail->published ? (double)(time(NULL) - trail->published) : 0;
}

static double bytes(G_GNUC_UNUSED const Trail *trail, const UltraSnapshot *snapshot)
{
    return (double)snapshot->bytes;
}

static bool has_own_trips(const Ultra__V1__StoredDay *day)
{
    for (size_t feed = 0; feed < day->n_feed_trips; feed++)
        if (day->feed_trips[feed] > 0)
            return true;
    return false;
}

/* A snapshot's dates can reach past the end of its feeds. */
static double days_left(G_GNUC_UNUSED const Trail *trail, const UltraSnapshot *snapshot)
{
    size_t days = snapshot->days.count;
    while (days > 0 && !has_own_trips(snapshot->manifest->days[days - 1]))
        days--;
    return (double)(zone_midnight(snapshot->zone, snapshot->first_date + (Date)days) - time(NULL)) / SECONDS_PER_DAY;
}

static double slow_dates(G_GNUC_UNUSED const Trail *trail, const UltraSnapshot *snapshot)
{
    return (double)manifest_slow_dates(snapshot->manifest);
}

static double failures(const Trail *trail, G_GNUC_UNUSED const UltraSnapshot *snapshot)
{
    return (double)trail->failures;
}

static double failing(const Trail *trail, G_GNUC_UNUSED const UltraSnapshot *snapshot)
{
    return trail->failures_in_a_row > 0;
}

static double overlay_swaps(const Trail *trail, G_GNUC_UNUSED const UltraSnapshot *snapshot)
{
    return (double)trail->overlays.swaps;
}

static double overlay_failures(const Trail *trail, G_GNUC_UNUSED const UltraSnapshot *snapshot)
{
    return (double)trail->overlays.failures;
}

static const RegionMetric region_metrics[] = {
    {"ultra_snapshot_age_seconds", "gauge", "Time since the channel moved to the snapshot.", true, age},
    {"ultra_snapshot_bytes", "gauge", "Size of the snapshot's objects.", true, bytes},
    {"ultra_timetable_days_left", "gauge", "Days until the last date with trips ends; negative after that.", true,
     days_left},
    {"ultra_slow_dates", "gauge", "Dates of the snapshot that await their shortcuts.", true, slow_dates},
    {"ultra_load_failures_total", "counter", "Looks at the channel that failed.", false, failures},
    {"ultra_load_failing", "gauge", "1 if the last look at the channel failed.", false, failing},
    {"ultra_overlay_swaps_total", "counter", "Overlays put on a snapshot.", false, overlay_swaps},
    {"ultra_overlay_failures_total", "counter", "Looks at the overlay that failed.", false, overlay_failures},
};

static void write_region_metric(const Follower *follower, const RegionMetric *metric, GString *page)
{
    metrics_family(page, metric->name, metric->type, metric->help);
    for (size_t i = 0; i < follower->trails.count; i++) {
        const Trail *trail = &follower->trails.at[i];
        const UltraSnapshot *snapshot = holder_borrow(trail->holder);
        if (snapshot || !metric->needs_snapshot)
            metrics_sample(page, metric->name, METRIC_LABELS({"region", trail->holder->region}),
                           metric->read(trail, snapshot));
        if (snapshot)
            holder_give_back(trail->holder, snapshot);
    }
}

static void write_snapshots(const Follower *follower, GString *page)
{
    metrics_family(page, "ultra_snapshot_info", "gauge", "The snapshot that each region serves.");
    for (size_t i = 0; i < follower->trails.count; i++) {
        SnapshotHolder *holder = follower->trails.at[i].holder;
        const UltraSnapshot *snapshot = holder_borrow(holder);
        if (!snapshot)
            continue;
        metrics_sample(page, "ultra_snapshot_info",
                       METRIC_LABELS({"region", holder->region}, {"channel", follower->options.channel},
                                     {"snapshot", snapshot->id}),
                       1);
        holder_give_back(holder, snapshot);
    }
}

/* No swap can happen while the follower's lock is held. */
static void write_live_ages(const Follower *follower, GString *page)
{
    ARRAY(RegionSource) sources = {0};
    for (size_t i = 0; i < follower->trails.count; i++) {
        const UltraSnapshot *snapshot = follower->trails.at[i].holder->current;
        for (size_t s = 0; snapshot && s < snapshot->live_sources.count; s++)
            ARRAY_PUSH(sources, (RegionSource){snapshot->region, snapshot->live_sources.at[s]});
    }
    metrics_live_ages(page, sources.at, sources.count);
    ARRAY_FREE(sources);
}

void follower_write_metrics(Follower *follower, GString *page)
{
    g_mutex_lock(&follower->lock);
    write_snapshots(follower, page);
    write_live_ages(follower, page);
    for (size_t i = 0; i < G_N_ELEMENTS(region_metrics); i++)
        write_region_metric(follower, &region_metrics[i], page);
    metrics_family(page, "ultra_swaps_total", "counter", "Snapshots taken into service, by what led to the look.");
    for (const Trail *trail = follower->trails.at; trail < follower->trails.at + follower->trails.count; trail++)
        for (size_t cause = 0; cause < CAUSE_COUNT; cause++)
            metrics_sample(page, "ultra_swaps_total",
                           METRIC_LABELS({"region", trail->holder->region}, {"cause", cause_names[cause]}),
                           (double)trail->swaps[cause]);
    metrics_family(page, "ultra_announcements_total", "counter", "Announcements, by what came of them.");
    for (size_t heard = 0; heard < HEARD_COUNT; heard++)
        metrics_sample(page, "ultra_announcements_total", METRIC_LABELS({"outcome", heard_names[heard]}),
                       (double)follower->heard[heard]);
    g_mutex_unlock(&follower->lock);
}
