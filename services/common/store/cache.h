/* A store's objects on the local disk, where they can be mapped. For a folder store with no cache of
 * its own, that is the store itself. Processes may share a cache folder; one thread uses a Cache.
 *
 *   objects/<sha256>    the least recently used go first
 *   served/<key>        the manifest last served for one store, region and channel
 */
#pragma once

#include "common/store/store.h"
#include "snapshot/manifest.h"

typedef struct {
    /* NULL maps a folder store's objects where they are, and gives S3 the user's cache folder. */
    const char *folder;
    uint64_t most_bytes; /* 0 for DEFAULT_CACHE_MEGABYTES */
} CacheOptions;

enum { DEFAULT_CACHE_MEGABYTES = 10240 };

typedef struct Cache Cache;

/* Free it with g_free. */
char *cache_default_folder(void);

Cache *cache_new(Store *store, CacheOptions options);
void cache_free(Cache *cache);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Cache, cache_free)

/* Maps an object, which is fetched first unless a sound copy is here. */
Object *cache_open(Cache *cache, const char *region, const ObjectName *name, Error *error);

/* Writes a structure to the store, by way of the cache, and maps it. */
Object *cache_publish(Cache *cache, const char *region, const Schema *schema, const void *structure, int threads,
                      Error *error);

/* Keeps a manifest's objects from eviction, until the next call for the same `holder`. NULL keeps none. */
void cache_pin(Cache *cache, const char *holder, const Manifest *manifest);

/* Notes and recalls the manifest that a channel serves. The second returns NULL if none is noted. */
bool cache_note_served(Cache *cache, const char *region, const char *channel, GBytes *manifest, Error *error);
GBytes *cache_last_served(Cache *cache, const char *region, const char *channel);
