/* The updater's part: the repairs that an overlay needs. It remembers those of its last round, so what has not changed
 * since costs no search. One thread uses it. */
#pragma once

#include "base/work.h"
#include "live/changes.h"

typedef struct Repairer Repairer;

typedef struct {
    int64_t now;      /* searches from shortly before then get shortcuts */
    int64_t deadline; /* monotonic microseconds, after which dates past tomorrow wait for another round */
    Work work;
} RepairRound;

typedef struct {
    uint64_t searched, reused, put_off; /* slices */
    uint64_t shortcuts;                 /* in the overlay */
} RepairCounts;

Repairer *repairer_new(void);
void repairer_free(Repairer *repairer);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Repairer, repairer_free)

/* Points the overlay at repairs that last until the next round. */
bool repairer_run(Repairer *repairer, const Changes *changes, const RepairRound *round, Overlay *overlay,
                  RepairCounts *counts, Error *error);
