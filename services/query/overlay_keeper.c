#include "query/overlay_keeper.h"

#include <time.h>

#include "common/log.h"
#include "common/store/overlays.h"

void overlay_keeper_fini(OverlayKeeper *keeper)
{
    g_clear_pointer(&keeper->overlay, overlay_free);
    g_clear_pointer(&keeper->complaint, g_free);
    g_clear_pointer(&keeper->unfit, g_free);
}

static void complain(OverlayKeeper *keeper, const char *region, const Error *error)
{
    keeper->failures++;
    if (error->status == ULTRA_CANCELLED || g_strcmp0(keeper->complaint, error->message) == 0)
        return;
    g_free(keeper->complaint);
    keeper->complaint = g_strdup(error->message);
    log_write(LOG_ERROR, LOG_FIELDS({"region", region}, {"error", error->message}), "cannot use the channel's overlay");
}

bool overlay_keeper_read(OverlayKeeper *keeper, Store *store, const char *region, const char *channel, bool is_in_doubt)
{
    g_autoptr(GBytes) packed = NULL;
    Error error;
    if (!overlays_read(store, region, channel, &packed, &error)) {
        complain(keeper, region, &error);
        return !store_has_failed(&error);
    }
    if (packed ? keeper->overlay && g_str_equal(overlay_id(packed).hex, keeper->id.hex) : is_in_doubt)
        return true;
    Overlay *overlay = packed ? overlay_unpack(packed, &error) : NULL;
    if (packed && !overlay) {
        complain(keeper, region, &error);
        return true;
    }
    overlay_free(keeper->overlay);
    keeper->overlay = overlay;
    keeper->id = packed ? overlay_id(packed) : (SnapshotId){0};
    return true;
}

static bool has_run_out(const UltraSnapshot *snapshot)
{
    return snapshot->live && time(NULL) >= snapshot->live->next_expiry;
}

static void log_staleness(const UltraSnapshot *next, const UltraSnapshot *current)
{
    for (size_t s = 0; s < next->live_sources.count; s++) {
        const SourceAge *source = &next->live_sources.at[s];
        bool was_stale = current && s < current->live_sources.count && current->live_sources.at[s].is_stale;
        if (source->is_stale != was_stale)
            log_write(source->is_stale ? LOG_WARNING : LOG_INFO,
                      LOG_FIELDS({"region", next->region}, {"source", source->name}),
                      source->is_stale ? "live data is stale" : "live data is fresh again");
    }
}

static UltraSnapshot *attach(OverlayKeeper *keeper, const UltraSnapshot *scheduled, const UltraSnapshot *current)
{
    g_autofree char *pair = g_strconcat(scheduled->id, keeper->id.hex, NULL);
    if (g_strcmp0(pair, keeper->unfit) == 0)
        return NULL;
    Error error;
    int64_t start = g_get_monotonic_time();
    UltraSnapshot *next =
        live_attach(scheduled, &(LiveOptions){keeper->overlay, keeper->id, time(NULL), current}, &error);
    if (!next) {
        complain(keeper, scheduled->region, &error);
        g_free(keeper->unfit);
        keeper->unfit = g_steal_pointer(&pair);
        return NULL;
    }
    g_clear_pointer(&keeper->complaint, g_free);
    keeper->swaps++;
    g_autofree char *seconds = g_strdup_printf("%.3f", (double)(g_get_monotonic_time() - start) / G_USEC_PER_SEC);
    log_write(
        current && current->live ? LOG_DEBUG : LOG_INFO,
        LOG_FIELDS({"region", next->region}, {"snapshot", next->id}, {"overlay", keeper->id.hex}, {"seconds", seconds}),
        "serving an overlay");
    log_staleness(next, current);
    return next;
}

/* An overlay that cannot be used leaves the one before in service, until that runs out. */
UltraSnapshot *overlay_keeper_apply(OverlayKeeper *keeper, UltraSnapshot *fresh, const UltraSnapshot *current)
{
    G_GNUC_UNUSED g_autoptr(UltraSnapshot) loaded = fresh;
    if (!fresh && (!current || (g_str_equal(current->overlay_id.hex, keeper->id.hex) && !has_run_out(current))))
        return NULL;
    const UltraSnapshot *scheduled = fresh ? fresh : snapshot_for(current, true);
    UltraSnapshot *next = keeper->overlay ? attach(keeper, scheduled, current) : NULL;
    return next || !(fresh || !keeper->overlay || has_run_out(current)) ? next : snapshot_share(scheduled);
}
