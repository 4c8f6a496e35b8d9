/* A build: from a region's files to a published snapshot. */
#pragma once

#include "common/store/publish.h"
#include "import/gtfs/gtfs.h"
#include "street/profile.h"

enum { DEFAULT_DAYS = 14, MAX_DAYS = 400, MAX_CHANGE_TIME = 3600, MAX_HORIZON_HOURS = 168, MAX_THREADS = 1024 };
enum { MAX_SHARDS = 1000 };

/* What a process does about the shortcuts that the store lacks. With neither, it computes them all and publishes. */
typedef struct {
    int count;
    bool computes; /* shard `index` of them, into the store */
    int index;
    bool merges;         /* all shards, and publishes */
    double wait_seconds; /* for shards that are not there yet */
} Sharding;

typedef struct {
    const char *phase;   /* import, walks, shortcuts or publish */
    double fraction;     /* of the phase */
    double seconds_left; /* in the phase; negative while unknown */
} Progress;

typedef struct {
    const GtfsSource *feeds;
    size_t feed_count;
    const char *osm;     /* may be NULL */
    const char *network; /* a plain network, in place of both */
    Profile profiles[MAX_PROFILES];
    size_t profile_count; /* at least 1 */
    bool has_from;        /* if not, the dates start today in the region's zone */
    Date from;
    int days, change_time, horizon_hours, threads;
    bool has_arrive_by_shortcuts, reuses_nothing;
    bool for_all_engines; /* slices get their extras */
    bool publishes_early; /* before the shortcuts are there, and again as each date gets them */
    Sharding sharding;
    /* Called often, by one thread at a time. Returning false cancels the build. */
    bool (*on_progress)(void *context, Progress progress);
    /* May be NULL. Called when the channel has moved to an early snapshot. Returning false ends the build there. */
    bool (*on_stage)(void *context, const char *snapshot_id);
    void *context;
} BuildOptions;

#define REPORT_FORMAT (JSON_INDENT(2) | JSON_REAL_PRECISION(6))

int default_threads(void);

/* Adds to `report` what docs/publishing.md describes, as far as it gets. With no publisher, it only imports. */
bool build_run(const BuildOptions *options, const Publisher *publisher, json_t *report, Error *error);
