#include "preprocessor/artifacts.h"

#include "common/log.h"
#include "common/store/lock.h"
#include "common/store/region.h"

struct ArtifactCache {
    Store *store;
    const char *region;
    bool reuses_nothing;
    Cache *cache;
    StoreLock *lock;
    GHashTable *objects; /* digest to Object */
};

ArtifactCache *artifacts_new(const Publisher *publisher, bool reuses_nothing)
{
    ArtifactCache *artifacts = g_new(ArtifactCache, 1);
    *artifacts = (ArtifactCache){
        .store = publisher->store,
        .region = publisher->region,
        .reuses_nothing = reuses_nothing,
        .cache = cache_new(publisher->store, publisher->cache),
        .objects = g_hash_table_new_full(g_str_hash, g_str_equal, NULL, (GDestroyNotify)object_release)};
    return artifacts;
}

void artifacts_free(ArtifactCache *artifacts)
{
    if (!artifacts)
        return;
    store_unlock(artifacts->lock);
    g_hash_table_unref(artifacts->objects);
    cache_free(artifacts->cache);
    g_free(artifacts);
}

static bool keep_gc_away(ArtifactCache *artifacts, Error *error)
{
    if (!artifacts->lock)
        artifacts->lock = store_lock(artifacts->store, artifacts->region, OBJECTS_LOCK, LOCK_SHARED, error);
    return artifacts->lock != NULL;
}

/* `object` may be NULL, after a failure. */
static bool take(ArtifactCache *artifacts, Object *object)
{
    if (object)
        g_hash_table_replace(artifacts->objects, object->name.digest.hex, object);
    return object != NULL;
}

static bool find(ArtifactCache *artifacts, const ObjectName *name, bool *found, Error *error)
{
    *found = g_hash_table_contains(artifacts->objects, name->digest.hex);
    if (*found)
        return true;
    if (!keep_gc_away(artifacts, error))
        return false;
    if (artifacts->reuses_nothing)
        return true;
    StoreKey key = store_key(artifacts->region, "objects", name->digest.hex);
    uint64_t size;
    *found = store_size(artifacts->store, key.text, &size, error) &&
             (size == name->size || FAIL(error, ULTRA_CORRUPT, "%s has the wrong size", key.text)) &&
             take(artifacts, cache_open(artifacts->cache, artifacts->region, name, error));
    if (!*found && error->status == ULTRA_CORRUPT)
        log_warning("building it again: %s", error->message);
    return *found || !store_has_failed(error);
}

bool artifacts_recall(ArtifactCache *artifacts, Digest key, ObjectName *name, json_t **facts, Error *error)
{
    *facts = NULL;
    if (artifacts->reuses_nothing)
        return true;
    if (!region_read_recipe(artifacts->store, artifacts->region, key.hex, name, facts, error))
        return !store_has_failed(error);
    bool found;
    bool ok = find(artifacts, name, &found, error);
    if (!found)
        g_clear_pointer(facts, json_decref);
    return ok;
}

bool artifacts_remember(ArtifactCache *artifacts, Digest key, const ObjectName *name, json_t *facts, Error *error)
{
    return region_write_recipe(artifacts->store, artifacts->region, key.hex, name, facts, error);
}

bool artifacts_put_new(ArtifactCache *artifacts, const Schema *schema, const void *structure, int threads,
                       ObjectName *name, Error *error)
{
    if (!keep_gc_away(artifacts, error))
        return false;
    g_autoptr(Object) object = cache_publish(artifacts->cache, artifacts->region, schema, structure, threads, error);
    if (!object)
        return false;
    *name = object->name;
    /* An equal one may be in view. */
    return g_hash_table_contains(artifacts->objects, name->digest.hex) || take(artifacts, g_steal_pointer(&object));
}

bool artifacts_put(ArtifactCache *artifacts, const Schema *schema, const void *structure, ObjectName *name,
                   Error *error)
{
    *name = object_name_of(schema, structure);
    bool found;
    if (!find(artifacts, name, &found, error))
        return false;
    return found || artifacts_put_new(artifacts, schema, structure, 1, name, error);
}

bool artifacts_view(ArtifactCache *artifacts, const ObjectName *name, const Schema *schema, void *structure,
                    Error *error)
{
    const Object *object = g_hash_table_lookup(artifacts->objects, name->digest.hex);
    return object_view(object->bytes, object->name.size, schema, structure, error);
}

static Object *share(void *artifacts, const ObjectName *name, G_GNUC_UNUSED Error *error)
{
    return object_share(g_hash_table_lookup(((ArtifactCache *)artifacts)->objects, name->digest.hex));
}

UltraSnapshot *artifacts_finish(ArtifactCache *artifacts, GBytes *manifest, const UltraSnapshot *previous, Error *error)
{
    SnapshotId id = manifest_id(manifest);
    g_autoptr(UltraSnapshot) snapshot = snapshot_load(manifest, id, &(ObjectSource){share, artifacts, previous}, error);
    if (!snapshot ||
        !store_write(artifacts->store, store_key(artifacts->region, "snapshots", id.hex).text, manifest, error))
        return NULL;
    return g_steal_pointer(&snapshot);
}
