/* Runs whose calls are not those of a timetable's run: added, duplicated and replacing ones. */
#pragma once

#include "live/live_catalog.h"
#include "live/reading.h"

typedef struct {
    const Reading *reading;
    LiveCatalog *catalog;
    LiveRuns *runs;
} ExtraRuns;

/* Each of these appends the run's calls, adds its trip to the catalog, and fills in `name`, `shown_as` and the place of
 * its calls. One that fails has changed nothing, and says why. */
bool extra_run_add(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run, Verdict *failure);
bool extra_run_duplicate(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run, Verdict *failure);

/* For a run that has its name. */
bool extra_run_replace(const ExtraRuns *extra, const Rt__Update *update, LiveRun *run, Verdict *failure);
