#include "preprocessor/live/target.h"

#include <time.h>

#include "base/scratch.h"
#include "common/log.h"
#include "common/store/overlays.h"

/* An overlay is written again so often, or gc would take a long outage of all sources for the end of live data. */
enum { LONGEST_SILENCE = 30 * 60 };

void target_init(Target *target, const Publisher *publisher, const char *channel, size_t source_count)
{
    *target = (Target){.publisher = *publisher,
                       .loader = loader_new(publisher->store, publisher->cache),
                       .repairer = repairer_new(),
                       .next_due = INT64_MAX,
                       .tallies = SCRATCH_NEW(Tally, source_count)};
    target->publisher.channel = channel;
}

void target_fini(Target *target)
{
    g_free(target->tallies);
    ultra_snapshot_close(target->snapshot);
    repairer_free(target->repairer);
    loader_free(target->loader);
}

bool target_follow(Target *target, Error *error)
{
    UltraSnapshot *fresh;
    bool ok = loader_refresh(target->loader, target->publisher.region, target->publisher.channel, target->snapshot,
                             &fresh, error);
    if (fresh) {
        ultra_snapshot_close(target->snapshot);
        target->snapshot = fresh;
        target->is_behind = true;
    }
    return ok;
}

/* A damaged overlay is simply replaced. */
bool target_bequeath(const Target *target, LiveSources sources, int64_t now, Error *error)
{
    const Publisher *publisher = &target->publisher;
    g_autoptr(GBytes) packed = NULL;
    if (!overlays_read(publisher->store, publisher->region, publisher->channel, &packed, error) ||
        !overlays_drop_drafts(publisher->store, publisher->region, error))
        return false;
    g_autoptr(Overlay) overlay = packed ? overlay_unpack(packed, error) : NULL;
    if (overlay)
        live_sources_inherit(sources, overlay, now);
    return true;
}

bool target_is_due(const Target *target)
{
    return target->snapshot && (target->is_behind || time(NULL) >= target->next_due);
}

static double seconds_since(int64_t *start)
{
    int64_t before = *start;
    *start = g_get_monotonic_time();
    return (double)(*start - before) / G_USEC_PER_SEC;
}

static bool match_and_repair(Target *target, Overlay *overlay, const RepairRound *round, Error *error)
{
    int64_t start = g_get_monotonic_time(), wall = time(NULL);
    Changes changes;
    memset(target->tallies, 0, overlay->n_sources * sizeof *target->tallies);
    bool ok = changes_init(&changes, target->snapshot, overlay, wall, target->tallies, error);
    target->runs = changes.runs.runs.count;
    target->seconds.match = seconds_since(&start);
    ok = ok && repairer_run(target->repairer, &changes, round, overlay, &target->repairs, error);
    target->seconds.repair = seconds_since(&start);
    changes_fini(&changes);
    target->next_due = MIN(overlay_next_expiry(overlay, wall), wall + LONGEST_SILENCE);
    return ok;
}

bool target_publish(Target *target, LiveSources sources, const RepairRound *round, Error *error)
{
    const Publisher *publisher = &target->publisher;
    g_autofree OverlaySource **stored = SCRATCH_NEW(OverlaySource *, sources.count);
    for (size_t s = 0; s < sources.count; s++)
        stored[s] = &sources.at[s].stored;
    Overlay overlay = ULTRA__V1__OVERLAY__INIT;
    overlay.version = OVERLAY_VERSION;
    overlay.snapshot_id = target->snapshot->id;
    overlay.sources = stored;
    overlay.n_sources = sources.count;
    target->is_behind = true;
    if (!match_and_repair(target, &overlay, round, error))
        return false;
    int64_t start = g_get_monotonic_time();
    overlay.published_at = time(NULL);
    g_autoptr(GBytes) packed = overlay_pack(&overlay);
    if (!overlays_write(publisher->store, publisher->region, publisher->channel, packed, error))
        return false;
    announcer_send_overlay(publisher->announcer, publisher->region, publisher->channel, overlay.snapshot_id);
    target->seconds.publish = seconds_since(&start);
    target->overlay_id = overlay_id(packed);
    target->overlay_bytes = g_bytes_get_size(packed);
    memcpy(target->snapshot_id.hex, overlay.snapshot_id, sizeof target->snapshot_id.hex);
    target->is_behind = target->repairs.put_off > 0;
    log_write(target->published++ == 0 ? LOG_INFO : LOG_DEBUG,
              LOG_FIELDS({"region", publisher->region}, {"channel", publisher->channel},
                         {"snapshot", overlay.snapshot_id}, {"overlay", target->overlay_id.hex}),
              "published an overlay");
    return true;
}
