/* A holder is one region's place in a server: the snapshot that calls get, swapped under them.
 * Any thread may borrow. One thread at a time swaps, and it alone pays for unmapping. */
#pragma once

#include "snapshot/snapshot.h"

typedef struct {
    const char *region;
    GMutex lock; /* held for a few instructions at a time */
    GCond returned;
    UltraSnapshot *current; /* NULL until the first swap; the swapping thread may read it with no lock */
    size_t borrowers, old_borrowers;
} SnapshotHolder;

typedef struct {
    SnapshotHolder *at;
    size_t count;
} Holders;

Holders holders_new(const char *const *regions, size_t count);
void holders_free(Holders holders);

/* NULL if there is no such region. */
SnapshotHolder *holders_find(Holders holders, const char *region);

/* NULL if there is no snapshot yet. Any other must be given back. */
const UltraSnapshot *holder_borrow(SnapshotHolder *holder);
void holder_give_back(SnapshotHolder *holder, const UltraSnapshot *snapshot);

/* New calls get `fresh` at once. Returns when the old snapshot's last call has ended and it is closed. */
void holder_swap(SnapshotHolder *holder, UltraSnapshot *fresh);
