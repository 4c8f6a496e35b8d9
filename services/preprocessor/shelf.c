#include "preprocessor/shelf.h"

#include "common/log.h"
#include "common/store/lock.h"
#include "common/store/region.h"

struct Shelf {
    Store *store;
    const char *region;
    bool reuses_nothing;
    Cache *cache;
    StoreLock *lock;
    GHashTable *objects; /* digest to Object */
};

Shelf *shelf_new(const Publisher *publisher, bool reuses_nothing)
{
    Shelf *shelf = g_new(Shelf, 1);
    *shelf = (Shelf){.store = publisher->store,
                     .region = publisher->region,
                     .reuses_nothing = reuses_nothing,
                     .cache = cache_new(publisher->store, publisher->cache),
                     .objects = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)object_release)};
    return shelf;
}

void shelf_free(Shelf *shelf)
{
    if (!shelf)
        return;
    store_unlock(shelf->lock);
    g_hash_table_unref(shelf->objects);
    cache_free(shelf->cache);
    g_free(shelf);
}

static bool keep_gc_away(Shelf *shelf, Error *error)
{
    if (!shelf->lock)
        shelf->lock = store_lock(shelf->store, shelf->region, OBJECTS_LOCK, LOCK_SHARED, error);
    return shelf->lock != NULL;
}

static bool take(Shelf *shelf, const ObjectName *name, Error *error)
{
    Object *object = cache_open(shelf->cache, shelf->region, name, error);
    if (object)
        g_hash_table_replace(shelf->objects, object->name.digest.hex, object);
    return object != NULL;
}

static bool find(Shelf *shelf, const ObjectName *name, bool *found, Error *error)
{
    *found = g_hash_table_contains(shelf->objects, name->digest.hex);
    if (*found)
        return true;
    if (!keep_gc_away(shelf, error))
        return false;
    if (shelf->reuses_nothing)
        return true;
    StoreKey key = store_key(shelf->region, "objects", name->digest.hex);
    uint64_t size;
    *found = store_size(shelf->store, key.text, &size, error) &&
             (size == name->size || FAIL(error, ULTRA_CORRUPT, "%s has the wrong size", key.text)) &&
             take(shelf, name, error);
    if (!*found && error->status == ULTRA_CORRUPT)
        log_warning("building it again: %s", error->message);
    return *found || !store_has_failed(error);
}

bool shelf_recall(Shelf *shelf, Digest key, ObjectName *name, json_t **facts, Error *error)
{
    *facts = NULL;
    if (shelf->reuses_nothing)
        return true;
    if (!region_read_recipe(shelf->store, shelf->region, key.hex, name, facts, error))
        return !store_has_failed(error);
    bool found;
    bool ok = find(shelf, name, &found, error);
    if (!found)
        g_clear_pointer(facts, json_decref);
    return ok;
}

bool shelf_remember(Shelf *shelf, Digest key, const ObjectName *name, json_t *facts, Error *error)
{
    return region_write_recipe(shelf->store, shelf->region, key.hex, name, facts, error);
}

bool shelf_put(Shelf *shelf, const Schema *schema, const void *structure, ObjectName *name, Error *error)
{
    *name = object_name_of(schema, structure);
    bool found;
    if (!find(shelf, name, &found, error))
        return false;
    return found ||
           (cache_publish(shelf->cache, shelf->region, schema, structure, name, error) && take(shelf, name, error));
}

bool shelf_view(Shelf *shelf, const ObjectName *name, const Schema *schema, void *structure, Error *error)
{
    const Object *object = g_hash_table_lookup(shelf->objects, name->digest.hex);
    return object_view(object->bytes, object->name.size, schema, structure, error);
}

static Object *share(void *shelf, const ObjectName *name, G_GNUC_UNUSED Error *error)
{
    return object_share(g_hash_table_lookup(((Shelf *)shelf)->objects, name->digest.hex));
}

UltraSnapshot *shelf_finish(Shelf *shelf, GBytes *manifest, Error *error)
{
    SnapshotId id = manifest_id(manifest);
    g_autoptr(UltraSnapshot) snapshot = snapshot_load(manifest, id, &(ObjectSource){share, shelf, NULL}, error);
    if (!snapshot || !store_write(shelf->store, store_key(shelf->region, "snapshots", id.hex).text, manifest, error))
        return NULL;
    return g_steal_pointer(&snapshot);
}
