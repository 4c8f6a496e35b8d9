#include "common/store/cache.h"

#include <inttypes.h>
#include <sys/time.h>
#include <time.h>
#include <unistd.h>

#include "common/log.h"
#include "common/store/backend.h"
#include "snapshot/file.h"

/* A download that is alive writes more often than this. */
enum { ABANDONED_DRAFT_SECONDS = 600 };

struct Cache {
    Store *store;
    char *folder; /* NULL when objects are mapped in the store */
    uint64_t most_bytes;
    GHashTable *pins; /* holder to a set of digests */
};

char *cache_default_folder(void)
{
    return g_build_filename(g_get_user_cache_dir(), "ultra", NULL);
}

Cache *cache_new(Store *store, CacheOptions options)
{
    Cache *cache = g_new0(Cache, 1);
    cache->store = store;
    if (options.folder)
        cache->folder = g_strdup(options.folder);
    else if (!store_folder(store))
        cache->folder = cache_default_folder();
    cache->most_bytes = options.most_bytes ? options.most_bytes : (uint64_t)DEFAULT_CACHE_MEGABYTES << 20;
    cache->pins = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_hash_table_unref);
    return cache;
}

void cache_free(Cache *cache)
{
    if (!cache)
        return;
    g_hash_table_unref(cache->pins);
    g_free(cache->folder);
    g_free(cache);
}

void cache_pin(Cache *cache, const char *holder, const Manifest *manifest)
{
    GHashTable *digests = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    ObjectNames names = manifest ? manifest_objects(manifest) : (ObjectNames){0};
    for (size_t i = 0; i < names.count; i++)
        g_hash_table_add(digests, g_strdup(names.at[i].digest.hex));
    ARRAY_FREE(names);
    g_hash_table_insert(cache->pins, g_strdup(holder), digests);
}

static gboolean holds(G_GNUC_UNUSED void *holder, void *digests, void *digest)
{
    return g_hash_table_contains(digests, digest);
}

static char *objects_folder(const Cache *cache, const char *region)
{
    return cache->folder ? g_build_filename(cache->folder, "objects", NULL)
                         : g_build_filename(store_folder(cache->store), region, "objects", NULL);
}

static int oldest_first(const void *one, const void *other)
{
    return COMPARE(((const StoreEntry *)one)->modified, ((const StoreEntry *)other)->modified);
}

static bool make_room(Cache *cache, const char *folder, uint64_t wanted, Error *error)
{
    g_autoptr(Store) files = folder_store_open(folder, error);
    g_auto(StoreEntries) entries = {0};
    if (!files || !store_list(files, "", &entries, error))
        return FAIL_IN(error, "cache");
    ARRAY_SORT(entries, oldest_first);
    uint64_t used = 0;
    for (size_t i = 0; i < entries.count; i++)
        used += entries.at[i].size;
    for (size_t i = 0; i < entries.count; i++) {
        StoreEntry *entry = &entries.at[i];
        bool is_abandoned =
            g_str_has_prefix(entry->name, DRAFT_PREFIX) && entry->modified < time(NULL) - ABANDONED_DRAFT_SECONDS;
        bool is_spare = is_hex(entry->name, DIGEST_DIGITS) && !g_hash_table_find(cache->pins, holds, entry->name);
        if ((is_abandoned || (is_spare && used + wanted > cache->most_bytes)) &&
            store_delete(files, entry->name, error))
            used -= entry->size;
    }
    if (used + wanted > cache->most_bytes)
        return FAIL(error, ULTRA_TOO_LARGE,
                    "the cache %s is full: %" PRIu64 " bytes are in use and %" PRIu64
                    " more are needed, but its limit is %" PRIu64,
                    cache->folder, used, wanted, cache->most_bytes);
    return true;
}

static bool fetch(Cache *cache, const char *folder, const char *key, const ObjectName *name, Error *error)
{
    g_auto(Draft) draft = {0};
    if (!make_room(cache, folder, name->size, error) || !draft_open(&draft, folder, error))
        return false;
    if (!store_download(cache->store, key, draft.file, name->size, error))
        return FAIL_IN(error, "fetching into the cache %s", cache->folder);
    return draft_commit(&draft, name->digest.hex, error);
}

Object *cache_open(Cache *cache, const char *region, const ObjectName *name, Error *error)
{
    g_autofree char *folder = objects_folder(cache, region);
    g_autofree char *path = g_build_filename(folder, name->digest.hex, NULL);
    Object *object = object_open(folder, name, error);
    if (!cache->folder)
        return object;
    if (object) {
        utimes(path, NULL);
        return object;
    }
    if (error->status == ULTRA_CORRUPT) {
        log_warning("fetching again: %s", error->message);
        unlink(path);
    }
    StoreKey key = store_key(region, "objects", name->digest.hex);
    if (!fetch(cache, folder, key.text, name, error))
        return NULL;
    object = object_open(folder, name, error);
    if (!object) {
        unlink(path);
        error_prefix(error, "the copy of the store's %s", key.text);
    }
    return object;
}

static bool upload(Cache *cache, const char *region, const char *folder, const ObjectName *name, Error *error)
{
    g_autofree char *path = g_build_filename(folder, name->digest.hex, NULL);
    uint64_t size;
    int file = file_open(path, &size, error);
    if (file < 0)
        return false;
    bool ok = store_upload(cache->store, store_key(region, "objects", name->digest.hex).text, file, error);
    close(file);
    return ok;
}

Object *cache_publish(Cache *cache, const char *region, const Schema *schema, const void *structure, int threads,
                      Error *error)
{
    g_autofree char *folder = objects_folder(cache, region);
    if (cache->folder && !make_room(cache, folder, object_size_of(schema, structure), error))
        return NULL;
    g_autoptr(Object) object = object_write(schema, structure, folder, threads, error);
    bool ok = object && (!cache->folder || upload(cache, region, folder, &object->name, error));
    return ok ? g_steal_pointer(&object) : NULL;
}

static char *served_path(const Cache *cache, const char *region, const char *channel)
{
    Digest key = digest_of_format("%s\n%s\n%s", store_address(cache->store), region, channel);
    return g_build_filename(cache->folder, "served", key.hex, NULL);
}

bool cache_note_served(Cache *cache, const char *region, const char *channel, GBytes *manifest, Error *error)
{
    g_autofree char *path = cache->folder ? served_path(cache, region, channel) : NULL;
    return !path || file_replace(path, manifest, error);
}

GBytes *cache_last_served(Cache *cache, const char *region, const char *channel)
{
    g_autofree char *path = cache->folder ? served_path(cache, region, channel) : NULL;
    Error ignored;
    return path ? file_read(path, MAX_MANIFEST_BYTES, &ignored) : NULL;
}
