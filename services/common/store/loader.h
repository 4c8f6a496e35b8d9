/* Reads a channel and loads its snapshot, hashed, checked and with every page in memory. Objects come
 * through a bounded cache on the local disk. One thread at a time may use a loader. */
#pragma once

#include "common/store/cache.h"
#include "snapshot/snapshot.h"

typedef struct Loader Loader;

/* The store must outlive the loader. Snapshots may outlive both. */
Loader *loader_new(Store *store, CacheOptions cache);
void loader_free(Loader *loader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Loader, loader_free)

/* For a server. Sets `*fresh` to the snapshot to serve in place of `current` (NULL at the start), or to
 * NULL if there is no other. Objects that `current` holds are shared, not read again.
 *
 * False means that the channel could not be read or its snapshot not loaded. With no `current`,
 * `*fresh` may be set even then: to the snapshot last served from this cache, or to an earlier one
 * of the channel. */
bool loader_refresh(Loader *loader, const char *region, const char *channel, const UltraSnapshot *current,
                    UltraSnapshot **fresh, Error *error);

/* `name` is a channel, a snapshot id, or the start of one. */
UltraSnapshot *loader_load(Loader *loader, const char *region, const char *name, Error *error);
UltraSnapshot *loader_load_id(Loader *loader, const char *region, SnapshotId id, Error *error);

/* Another snapshot of the same region, which shares the objects that both have. */
UltraSnapshot *loader_load_beside(Loader *loader, SnapshotId id, const UltraSnapshot *other, Error *error);

/* For a command: opens the store, and calls loader_load with the default cache. */
UltraSnapshot *load_snapshot(const char *store_url, const char *region, const char *name, Error *error);

/* The same, with the live data of the channel that `name` is, if it is one. */
UltraSnapshot *load_live_snapshot(const char *store_url, const char *region, const char *name, Error *error);
