/* A channel's overlay in a store: the one key <region>/overlays/<channel>. Each new one replaces the last whole, so the
 * store does not grow, and neither a lock nor a killed updater can leave it half done. */
#pragma once

#include "common/store/store.h"
#include "live/overlay.h"

/* Sets `*packed` to NULL if the channel has none. */
bool overlays_read(Store *store, const char *region, const char *channel, GBytes **packed, Error *error);

bool overlays_write(Store *store, const char *region, const char *channel, GBytes *packed, Error *error);

/* Deletes what killed updaters have left. */
bool overlays_drop_drafts(Store *store, const char *region, Error *error);

typedef struct {
    size_t overlays;
    uint64_t bytes;
} OverlaysSwept;

/* Deletes the overlays that were written before `before`, in Unix seconds, and whose messages are all stale. */
bool overlays_sweep(Store *store, const char *region, int64_t before, bool is_dry_run, OverlaysSwept *swept,
                    Error *error);

/* For a command: the snapshot with the channel's overlay, or if there is none, shared as it is. */
UltraSnapshot *overlays_attach(Store *store, const char *channel, const UltraSnapshot *snapshot, Error *error);
