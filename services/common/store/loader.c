#include "common/store/loader.h"

#include "common/log.h"
#include "common/store/overlays.h"
#include "common/store/region.h"

#define LOADING "(loading)" /* the holder of the pins of a snapshot on its way in */

struct Loader {
    Store *store;
    Cache *cache;
};

typedef struct {
    Cache *cache;
    const char *region;
} Origin;

Loader *loader_new(Store *store, CacheOptions cache)
{
    Loader *loader = g_new(Loader, 1);
    *loader = (Loader){store, cache_new(store, cache)};
    return loader;
}

void loader_free(Loader *loader)
{
    if (loader)
        cache_free(loader->cache);
    g_free(loader);
}

static Object *open_object(void *context, const ObjectName *name, Error *error)
{
    const Origin *origin = context;
    return cache_open(origin->cache, origin->region, name, error);
}

static UltraSnapshot *load_manifest(Loader *loader, const char *region, GBytes *packed, SnapshotId id,
                                    const UltraSnapshot *previous, Error *error)
{
    g_autoptr(Manifest) manifest = manifest_unpack(packed, id, error);
    cache_pin(loader->cache, LOADING, manifest);
    ObjectSource source = {open_object, &(Origin){loader->cache, region}, previous};
    UltraSnapshot *snapshot = snapshot_load(packed, id, &source, error);
    cache_pin(loader->cache, LOADING, NULL);
    if (snapshot && !g_str_equal(snapshot->region, region)) {
        error_set(error, ULTRA_CORRUPT, "snapshot %s was built for region %s, not %s", id.hex, snapshot->region,
                  region);
        g_clear_pointer(&snapshot, ultra_snapshot_close);
    }
    return snapshot;
}

UltraSnapshot *loader_load_id(Loader *loader, const char *region, SnapshotId id, Error *error)
{
    g_autoptr(GBytes) packed = region_read_packed_manifest(loader->store, region, id, error);
    return packed ? load_manifest(loader, region, packed, id, NULL, error) : NULL;
}

UltraSnapshot *loader_load_beside(Loader *loader, SnapshotId id, const UltraSnapshot *other, Error *error)
{
    g_autoptr(GBytes) packed = region_read_packed_manifest(loader->store, other->region, id, error);
    return packed ? load_manifest(loader, other->region, packed, id, other, error) : NULL;
}

UltraSnapshot *loader_load(Loader *loader, const char *region, const char *name, Error *error)
{
    SnapshotId id;
    return region_resolve(loader->store, region, name, &id, error) ? loader_load_id(loader, region, id, error) : NULL;
}

UltraSnapshot *load_snapshot(const char *store_url, const char *region, const char *name, Error *error)
{
    g_autoptr(Store) store = store_open(store_url, error);
    if (!store)
        return NULL;
    Loader *loader = loader_new(store, (CacheOptions){0});
    UltraSnapshot *snapshot = loader_load(loader, region, name, error);
    loader_free(loader);
    return snapshot;
}

UltraSnapshot *load_live_snapshot(const char *store_url, const char *region, const char *name, Error *error)
{
    g_autoptr(UltraSnapshot) snapshot = load_snapshot(store_url, region, name, error);
    g_autoptr(Store) store = snapshot ? store_open(store_url, error) : NULL;
    UltraSnapshot *live = store ? overlays_attach(store, name, snapshot, error) : NULL;
    if (live || !store)
        return live;
    log_warning("answering without live data: %s", error->message);
    return g_steal_pointer(&snapshot);
}

/* Pins the snapshot for the channel, so that a restart finds all of it here. */
static UltraSnapshot *load_to_serve(Loader *loader, const char *region, const char *channel, SnapshotId id,
                                    const UltraSnapshot *current, Error *error)
{
    g_autoptr(GBytes) packed = region_read_packed_manifest(loader->store, region, id, error);
    UltraSnapshot *snapshot = packed ? load_manifest(loader, region, packed, id, current, error) : NULL;
    Error failure;
    if (snapshot && !cache_note_served(loader->cache, region, channel, packed, &failure))
        log_warning("a restart will need the store: %s", failure.message);
    return snapshot;
}

/* An older snapshot is better than none, and it is what the replicas that are running still serve. */
static UltraSnapshot *fall_back(Loader *loader, const char *region, const char *name, const Channel *channel)
{
    Error ignored;
    g_autoptr(GBytes) packed = cache_last_served(loader->cache, region, name);
    UltraSnapshot *snapshot =
        packed ? load_manifest(loader, region, packed, manifest_id(packed), NULL, &ignored) : NULL;
    if (!snapshot && channel->count > 1)
        snapshot = load_to_serve(loader, region, name, channel->releases[1].id, NULL, &ignored);
    return snapshot;
}

/* A folder that is not there may be a mount that is down. */
static bool channel_is_absent(const Loader *loader, const Channel *channel, const Error *error)
{
    const char *folder = store_folder(loader->store);
    return channel->count == 0 && error->status == ULTRA_NOT_FOUND &&
           (!folder || g_file_test(folder, G_FILE_TEST_IS_DIR));
}

bool loader_refresh(Loader *loader, const char *region, const char *channel, const UltraSnapshot *current,
                    UltraSnapshot **fresh, Error *error)
{
    *fresh = NULL;
    Channel history;
    bool ok = region_read_channel(loader->store, region, channel, &history, error);
    if (ok && current && g_str_equal(current->id, history.releases[0].id.hex))
        return true;
    if (ok) {
        *fresh = load_to_serve(loader, region, channel, history.releases[0].id, current, error);
        ok = *fresh != NULL;
    }
    if (!ok && !current && !channel_is_absent(loader, &history, error))
        *fresh = fall_back(loader, region, channel, &history);
    if (*fresh)
        cache_pin(loader->cache, store_key(region, "channels", channel).text, (*fresh)->manifest);
    return ok;
}
