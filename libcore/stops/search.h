/* Finds stops by name and position. */
#pragma once

#include "names/fit.h"
#include "names/fold.h"
#include "snapshot/snapshot.h"

typedef struct {
    const char *name; /* valid UTF-8; empty for any */
    bool has_near;
    Point near;
    uint32_t within_metres; /* of `near`; 0 for no limit */
    size_t limit;
} StopQuery;

typedef struct {
    const Catalog *catalog;
    LocationId id;
    UltraLocation location;
    NameFit fit;
    uint32_t metres;
    uint32_t calls; /* how busy it is */
    const char *region;
} StopMatch;

typedef ARRAY(StopMatch) StopMatches;

/* Adds the snapshot's stations, and its stops that belong to none. Then keeps the best, in order. */
void stops_search(const UltraSnapshot *snapshot, const StopQuery *query, StopMatches *matches);
