/* What an updater's last round came to, and the three ways that it is told: a report, a summary and metrics. */
#pragma once

#include <stdio.h>

#include "live/repairer.h"
#include "preprocessor/live/live_source.h"
#include "preprocessor/live/updater.h"

typedef struct {
    LiveSource *sources;
    Tally *tallies;     /* per source, for the last overlay */
    uint64_t *failures; /* per source, since the start */
    size_t source_count;
    SnapshotId snapshot_id, overlay_id; /* empty before the first overlay */
    size_t overlay_bytes, runs;
    RepairCounts repairs;
    uint64_t published;
    struct {
        double fetch, match, repair, publish;
    } seconds;
} LiveRound;

/* `failure` may be NULL. docs/live.md has the keys. */
json_t *live_round_report(const LiveRound *round, const Publisher *publisher, const Error *failure);

void live_report_print(FILE *out, const json_t *report);

void updaters_write_metrics(Updater *const *updaters, size_t count, GString *page);
