/* One region's overlay in a server: the last good one that the store gave, which is put on whatever snapshot is served.
 * The follower's thread uses it. */
#pragma once

#include <stdatomic.h>

#include "common/store/store.h"
#include "live/live.h"

/* Zeroed, it has none. */
typedef struct {
    Overlay *overlay;
    SnapshotId id;
    char *complaint; /* the last that was logged, so that a lasting fault is logged once */
    char *unfit;     /* the snapshot and the overlay that last failed to go together */
    atomic_uint_fast64_t swaps, failures;
} OverlayKeeper;

void overlay_keeper_fini(OverlayKeeper *keeper);

/* False if the store failed. Then, and after a damaged overlay, it keeps the one that it has. It also does if the
 * key is missing while the channel is in doubt, since that may be a mount that is down. */
bool overlay_keeper_read(OverlayKeeper *keeper, Store *store, const char *region, const char *channel,
                         bool is_in_doubt);

/* What to serve in place of `current`, or NULL if that is still right. It takes over `fresh`, a newly loaded snapshot.
 * Either may be NULL. */
UltraSnapshot *overlay_keeper_apply(OverlayKeeper *keeper, UltraSnapshot *fresh, const UltraSnapshot *current);
