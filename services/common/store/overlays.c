#include "common/store/overlays.h"

#include <time.h>

#include "live/live.h"
#include "snapshot/file.h"

#define FOLDER "overlays"

/* No write of a running updater takes so long. */
enum { ABANDONED_DRAFT_SECONDS = 60 };

bool overlays_read(Store *store, const char *region, const char *channel, GBytes **packed, Error *error)
{
    *packed = store_read(store, store_key(region, FOLDER, channel).text, MAX_OVERLAY_BYTES, error);
    return *packed || error->status == ULTRA_NOT_FOUND;
}

bool overlays_write(Store *store, const char *region, const char *channel, GBytes *packed, Error *error)
{
    if (g_bytes_get_size(packed) > MAX_OVERLAY_BYTES)
        return FAIL(error, ULTRA_TOO_LARGE, "the overlay is past the limit of %d MiB", MAX_OVERLAY_BYTES >> 20);
    return store_write(store, store_key(region, FOLDER, channel).text, packed, error);
}

bool overlays_drop_drafts(Store *store, const char *region, Error *error)
{
    g_auto(StoreEntries) entries = {0};
    bool ok = !store_folder(store) || store_list(store, store_key(region, FOLDER, NULL).text, &entries, error);
    for (size_t i = 0; ok && i < entries.count; i++)
        if (g_str_has_prefix(entries.at[i].name, DRAFT_PREFIX) &&
            entries.at[i].modified < time(NULL) - ABANDONED_DRAFT_SECONDS)
            ok = store_delete(store, store_key(region, FOLDER, entries.at[i].name).text, error);
    return ok;
}

/* One that this program cannot read may be a newer program's. */
static bool has_run_out(GBytes *packed)
{
    g_autoptr(Overlay) overlay = packed ? overlay_unpack(packed, &(Error){0}) : NULL;
    return overlay && overlay_next_expiry(overlay, time(NULL)) == INT64_MAX;
}

bool overlays_sweep(Store *store, const char *region, int64_t before, bool is_dry_run, OverlaysSwept *swept,
                    Error *error)
{
    g_auto(StoreEntries) entries = {0};
    *swept = (OverlaysSwept){0};
    if (!store_list(store, store_key(region, FOLDER, NULL).text, &entries, error))
        return false;
    for (const StoreEntry *entry = entries.at; entry < entries.at + entries.count; entry++) {
        if (entry->is_folder || entry->modified > before || !name_check("channel", entry->name, &(Error){0}))
            continue;
        g_autoptr(GBytes) packed = NULL;
        if (!overlays_read(store, region, entry->name, &packed, error))
            return false;
        if (!has_run_out(packed))
            continue;
        swept->overlays++;
        swept->bytes += entry->size;
        if (!is_dry_run && !store_delete(store, store_key(region, FOLDER, entry->name).text, error))
            return false;
    }
    return is_dry_run || overlays_drop_drafts(store, region, error);
}

UltraSnapshot *overlays_attach(Store *store, const char *channel, const UltraSnapshot *snapshot, Error *error)
{
    g_autoptr(GBytes) packed = NULL;
    UltraSnapshot *live = NULL;
    if (overlays_read(store, snapshot->region, channel, &packed, error))
        live = packed ? live_attach_packed(snapshot, packed, error) : snapshot_share(snapshot);
    if (!live)
        error_prefix(error, "%s", store_key(snapshot->region, FOLDER, channel).text);
    return live;
}
