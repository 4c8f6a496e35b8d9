/* Moving channels. A move happens under the region's channel lock, and only to a snapshot whose objects
 * are all in the store. */
#pragma once

#include "common/announce.h"
#include "common/store/gates/gates.h"
#include "common/store/loader.h"

typedef struct {
    Store *store;
    CacheOptions cache;
    Announcer *announcer; /* may be NULL */
    const char *region, *channel;
    /* A snapshot is held back if, on some date, it has lost more than this share of the trips that
     * a feed has in the channel's present snapshot, or if it fails another of the gates. */
    int max_loss_percent;
    bool force; /* lets it through all the same */
    /* For builds that nobody asked for: also hold back a snapshot of inputs that were rolled back from the channel. */
    bool respects_rollbacks;
} Publisher;

/* A build that publishes early does so in stages: snapshots of one timetable, with ever more shortcuts. A stage leaves
 * alone a channel that has the timetable with no more slow dates. A later stage is held back from one that has moved on
 * to another timetable, so that it undoes no rollback. */
typedef enum { NO_STAGE, FIRST_STAGE, LATER_STAGE } Stage;

/* For a snapshot that has been checked. It takes the place of an early snapshot of its timetable in the channel's
 * history. ULTRA_OUT_OF_RANGE means that it was held back, and the empty array `faults` then has the gates that it
 * failed. */
bool publish(const Publisher *publisher, const UltraSnapshot *snapshot, Stage stage, json_t *faults, Error *error);

/* False also if the channel cannot be read. */
bool channel_serves(const Publisher *publisher, const char *id);

/* Loads what `name` stands for, checks it with sample queries, and publishes it. */
bool promote(const Publisher *publisher, const char *name, SnapshotId *id, Error *error);

/* Drops the channel's present snapshot for the one before it. */
bool roll_back(const Publisher *publisher, SnapshotId *id, Error *error);

/* For a command's --announce, which may be NULL. A port that is taken gives a warning, as servers poll too. */
bool publisher_listen(Publisher *publisher, const char *url, Error *error);

// clang-format off
#define PUBLISHER_DEFAULTS {.region = "default", .channel = "live", .max_loss_percent = DEFAULT_MAX_LOSS_PERCENT}
#define GUARD_FLAGS(publisher) \
    {"channel", "NAME", "the channel to publish to", .text = &(publisher).channel}, \
    {"max-loss", "PERCENT", "hold back a snapshot that loses more of a feed's trips on some date", \
     .integer = &(publisher).max_loss_percent, .max = 100}
#define FORCE_FLAG(publisher) {"force", NULL, "publish it all the same", .on = &(publisher).force}
#define ANNOUNCE_FLAG(url) {"announce", "NNG_URL", "listen here, and tell the servers that dial it", .text = &(url)}
// clang-format on
