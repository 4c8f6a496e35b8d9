/* All that a region's messages say, matched to one snapshot. The updater and the servers work it out alike, each from
 * the messages in an overlay. It is read-only, and points into itself. */
#pragma once

#include "live/alerts.h"
#include "live/overlay.h"

typedef struct {
    const UltraSnapshot *snapshot;
    LiveCatalog catalog;
    LiveRuns runs;
    Alerts alerts;
} Changes;

/* Leaves out the sources that are stale at `now`, by the wall clock, and those of feeds that the snapshot lacks.
 * `tallies` has a zeroed item for each source, or is NULL. Call changes_fini also on failure. */
bool changes_init(Changes *changes, const UltraSnapshot *snapshot, const Overlay *overlay, int64_t now, Tally *tallies,
                  Error *error);
void changes_fini(Changes *changes);

/* vehicles.c: delays the runs that have no update, but whose vehicle comes too late for them. The runs are sorted,
 * and it appends the new ones. */
void carry_delays_to_next_trips(LiveRuns *runs, Lookup *lookup);

/* Appends the calls of a run as they are scheduled, and returns the run. */
LiveRun live_run_as_scheduled(LiveRuns *runs, const ScheduledRun *scheduled);
