/* Marks, then sweeps, with both of the region's locks held. Manifests go before their objects, so a
 * collection that is cut short leaves no incomplete snapshot. */
#include "common/store/gc.h"

#include <time.h>

#include "common/store/lock.h"
#include "common/store/overlays.h"
#include "common/store/region.h"
#include "snapshot/file.h"

typedef struct {
    Store *store;
    const char *region;
    GcOptions options;
    StoreLock *objects_lock, *channels_lock;
    GHashTable *needed; /* the names of manifests, objects and recipes */
    GcResult *result;
    Error *error;
} Collection;

static bool is_young(const Collection *gc, int64_t modified)
{
    double least_age = gc->options.min_age_hours * 3600;
    return least_age > 0 && (double)(time(NULL) - modified) < least_age;
}

static bool is_needed(const Collection *gc, const char *name)
{
    return g_hash_table_contains(gc->needed, name);
}

static void need(Collection *gc, const char *name)
{
    g_hash_table_add(gc->needed, g_strdup(name));
}

static bool mark_channel(Collection *gc, const NamedChannel *named)
{
    const Channel *channel = &named->channel;
    for (size_t i = 0; i < channel->count && i <= (size_t)gc->options.keep; i++)
        need(gc, channel->releases[i].id.hex);
    g_autoptr(Manifest) present = region_read_manifest(gc->store, gc->region, channel->releases[0].id, gc->error);
    return present || FAIL_IN(gc->error, "cannot tell what channel %s needs", named->name);
}

static bool mark_snapshot(Collection *gc, const ListedSnapshot *snapshot)
{
    if (!is_needed(gc, snapshot->id.hex) && !is_young(gc, snapshot->written))
        return true;
    if (!snapshot->manifest)
        return FAIL(gc->error, ULTRA_CORRUPT,
                    "cannot tell what snapshot %s needs: its manifest is damaged, or of another format version",
                    snapshot->id.hex);
    need(gc, snapshot->id.hex);
    ObjectNames names = manifest_objects(snapshot->manifest);
    for (size_t i = 0; i < names.count; i++)
        need(gc, names.at[i].digest.hex);
    ARRAY_FREE(names);
    return true;
}

/* A young recipe keeps its object, for the build that will resume from it. An old one stays as long as its object. */
static bool mark_recipe(Collection *gc, const StoreEntry *entry)
{
    ObjectName name;
    json_auto_t *facts = NULL;
    if (!region_read_recipe(gc->store, gc->region, entry->name, &name, &facts, gc->error))
        return !store_has_failed(gc->error);
    if (is_young(gc, entry->modified) || is_needed(gc, name.digest.hex)) {
        need(gc, entry->name);
        need(gc, name.digest.hex);
    }
    return true;
}

static bool mark(Collection *gc)
{
    g_auto(Inventory) inventory = {0};
    g_auto(StoreEntries) recipes = {0};
    bool ok = inventory_read(&inventory, gc->store, gc->region, gc->error) &&
              store_list(gc->store, store_key(gc->region, "recipes", NULL).text, &recipes, gc->error);
    for (size_t i = 0; ok && i < inventory.channels.count; i++)
        ok = mark_channel(gc, &inventory.channels.at[i]);
    for (size_t i = 0; ok && i < inventory.snapshots.count; i++)
        ok = mark_snapshot(gc, &inventory.snapshots.at[i]);
    for (size_t i = 0; ok && i < recipes.count; i++)
        ok = !is_hex(recipes.at[i].name, DIGEST_DIGITS) || mark_recipe(gc, &recipes.at[i]);
    return ok;
}

static bool delete_entry(Collection *gc, const char *folder, const StoreEntry *entry)
{
    gc->result->bytes += entry->size;
    return gc->options.is_dry_run ||
           (store_lock_check(gc->objects_lock, gc->error) && store_lock_check(gc->channels_lock, gc->error) &&
            store_delete(gc->store, store_key(gc->region, folder, entry->name).text, gc->error));
}

/* Only drafts, and names of that many digits, are ours to delete. */
static bool sweep(Collection *gc, const char *folder, size_t digits, size_t *deleted)
{
    g_auto(StoreEntries) entries = {0};
    bool ok = store_list(gc->store, store_key(gc->region, folder, NULL).text, &entries, gc->error);
    for (size_t i = 0; ok && i < entries.count; i++) {
        const StoreEntry *entry = &entries.at[i];
        bool is_draft = g_str_has_prefix(entry->name, DRAFT_PREFIX);
        bool is_spare = is_hex(entry->name, digits) && !is_needed(gc, entry->name) && !is_young(gc, entry->modified);
        if (entry->is_folder || !(is_draft || is_spare))
            continue;
        ok = delete_entry(gc, folder, entry);
        *deleted += is_spare;
    }
    return ok;
}

static bool sweep_overlays(Collection *gc)
{
    OverlaysSwept swept;
    int64_t before = time(NULL) - (int64_t)(gc->options.min_age_hours * 3600);
    bool ok = overlays_sweep(gc->store, gc->region, before, gc->options.is_dry_run, &swept, gc->error);
    gc->result->overlays = swept.overlays;
    gc->result->bytes += swept.bytes;
    return ok;
}

bool collect_garbage(Store *store, const char *region, GcOptions options, GcResult *result, Error *error)
{
    *result = (GcResult){0};
    if (!region_exists(store, region, error))
        return false;
    g_autoptr(StoreLock) objects_lock = store_lock(store, region, OBJECTS_LOCK, LOCK_ALONE_IF_FREE, error);
    if (!objects_lock) {
        result->is_put_off = error->status == ULTRA_CANCELLED;
        return result->is_put_off;
    }
    g_autoptr(StoreLock) channels_lock = store_lock(store, region, CHANNELS_LOCK, LOCK_ALONE, error);
    g_autoptr(GHashTable) needed = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Collection gc = {store, region, options, objects_lock, channels_lock, needed, result, error};
    size_t others = 0;
    return channels_lock && mark(&gc) && sweep(&gc, "snapshots", ID_DIGITS, &result->snapshots) &&
           sweep(&gc, "recipes", DIGEST_DIGITS, &others) && sweep(&gc, "objects", DIGEST_DIGITS, &result->objects) &&
           sweep(&gc, "channels", 0, &others) && sweep_overlays(&gc);
}
