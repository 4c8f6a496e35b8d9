/* A shard is one region's place in a server: the snapshot that calls get, swapped under them.
 * Any thread may borrow. One thread at a time swaps, and it alone pays for unmapping. */
#pragma once

#include "snapshot/snapshot.h"

typedef struct {
    const char *region;
    GMutex lock; /* held for a few instructions at a time */
    GCond returned;
    UltraSnapshot *current; /* NULL until the first swap; the swapping thread may read it with no lock */
    size_t borrowers, old_borrowers;
} Shard;

typedef struct {
    Shard *at;
    size_t count;
} Shards;

Shards shards_new(const char *const *regions, size_t count);
void shards_free(Shards shards);

/* NULL if there is no such region. */
Shard *shards_find(Shards shards, const char *region);

/* NULL if there is no snapshot yet. Any other must be given back. */
const UltraSnapshot *shard_borrow(Shard *shard);
void shard_give_back(Shard *shard, const UltraSnapshot *snapshot);

/* New calls get `fresh` at once. Returns when the old snapshot's last call has ended and it is closed. */
void shard_swap(Shard *shard, UltraSnapshot *fresh);
