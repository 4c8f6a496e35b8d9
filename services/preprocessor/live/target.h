/* One channel that an updater publishes to: its snapshot, and the overlays that are made for that. */
#pragma once

#include "common/store/publish.h"
#include "live/repairer.h"
#include "preprocessor/live/live_source.h"

typedef struct {
    Publisher publisher; /* with this channel */
    Loader *loader;
    Repairer *repairer;
    UltraSnapshot *snapshot; /* NULL until the channel has one */
    bool is_behind;          /* its overlay lacks something that is known */
    int64_t next_due;        /* by the wall clock, even with no news */
    /* Of its last overlay. The ids are empty before the first. */
    SnapshotId snapshot_id, overlay_id;
    Tally *tallies; /* per source */
    size_t overlay_bytes, runs;
    RepairCounts repairs;
    uint64_t published;
    struct {
        double match, repair, publish;
    } seconds;
} Target;

void target_init(Target *target, const Publisher *publisher, const char *channel, size_t source_count);
void target_fini(Target *target);

/* Loads the channel's snapshot if that is new. After a failure it has the one before. */
bool target_follow(Target *target, Error *error);

/* Gives the sources the messages of the channel's overlay, so that these outlast a restart. */
bool target_bequeath(const Target *target, LiveSources sources, int64_t now, Error *error);

bool target_is_due(const Target *target);

bool target_publish(Target *target, LiveSources sources, const RepairRound *round, Error *error);
