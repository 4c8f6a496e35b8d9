/* The runs of the shortcut search that a revision can affect.
 *
 * A run does not see a changed trip that has left, and does not care about one that it beats at every stop. So the
 * changes are cut into groups by time. The near ones affect all runs up to their end. A later one affects only the runs
 * that leave too late to beat it, and a cancellation for tonight costs an hour or two of runs.
 *
 *   from                 all_until
 *    |###################|              |  ######|         stop a
 *    |###################|              |########|         stop b, further from the later group
 */
#pragma once

#include "live/revision.h"
#include "shortcuts/shortcuts.h"

/* Sizes that tests shrink. */
typedef struct {
    Seconds group_gap;
    uint32_t runs_per_deadline; /* the search for one stop's deadlines costs as much as so many runs */
} RepairSizes;

extern const RepairSizes usual_repair_sizes;

typedef struct {
    Seconds until;
    Seconds *spared_until; /* per stop */
} LaterGroup;

typedef struct {
    Seconds from, all_until; /* both included */
    ARRAY(LaterGroup) later;
} AffectedRuns;

/* Of the runs that leave at `from` or later. */
void affected_runs_init(AffectedRuns *runs, const Revision *revision, const Walks *walks, Seconds from,
                        RepairSizes sizes);
void affected_runs_fini(AffectedRuns *runs);

RunFilter affected_runs_filter(const AffectedRuns *runs);

static inline bool affected_runs_are_none(const AffectedRuns *runs)
{
    return runs->all_until < runs->from && runs->later.count == 0;
}
