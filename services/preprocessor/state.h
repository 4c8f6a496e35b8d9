/* What the steps of a build hand on to each other. */
#pragma once

#include "import/plain.h"
#include "preprocessor/artifacts.h"
#include "preprocessor/build.h"

typedef struct {
    const char *kind, *name;
    Digest digest;
} Input;

typedef struct {
    ProfileName name;
    Digest recipe;
    bool is_imported;  /* then `index.streets` is in memory, and not stored yet */
    StreetIndex index; /* otherwise a view of `object` */
    ObjectName object;
    json_t *import_report;
} BuildProfile;

/* One date's trips for one kind of time. */
typedef struct {
    Day day;
    uint64_t stop_events;
    size_t first_alike; /* the first date with the same timetable, which alone has the slices */
    ObjectName object, timetable, slices[MAX_PROFILES]; /* the timetable is stored for arrive-by only */
    bool is_stand_in[MAX_PROFILES];                     /* the slice awaits its shortcuts */
} BuildTrips;

typedef struct {
    BuildTrips trips[TIME_KINDS];
    ARRAY(uint64_t) feed_trips;
} BuildDay;

/* What the slices for one kind of time came to. */
typedef struct {
    double shortcut_seconds;
    uint64_t event_shortcuts, built, reused;
} SliceTotals;

typedef struct {
    const BuildOptions *options;
    const Publisher *publisher; /* NULL in a check, as are the artifacts */
    ArtifactCache *artifacts;
    json_t *outcome; /* the caller's report */
    double start;
    Error *error;

    ARRAY(Input) inputs;
    Feed feed;
    PlainNetwork network;
    const Catalog *catalog; /* of the one or the other */
    Report *report;
    Date first_date, today;
    BuildProfile profiles[MAX_PROFILES];
    ARRAY(BuildDay) days;
    ObjectName catalog_object;
    double shard_deadline; /* until when a merge waits */
    UltraSnapshot *stage;  /* the last snapshot that was published early */
    bool has_yielded;      /* it ends with that one */

    struct {
        double import, walks, index, samples, publish;
    } seconds;
    struct {
        uint64_t streets_built, streets_reused, shards_built, shards_reused;
    } counts;
    SliceTotals slices[TIME_KINDS];
} Build;

/* import.c: reads all input and writes nothing, so bad input leaves the store as it was. */
bool import_all(Build *build);
bool import_timetable(const Build *build, size_t day, TimeKind kind, Timetable *timetable);

/* objects.c: puts each object in the store, unless it is there. */
bool store_objects(Build *build);

/* slices.c: the last part of that, which needs all else in the store. On request it publishes as it goes. */
bool store_slices(Build *build);

/* release.c: makes a snapshot of the objects as they stand, and publishes it. */
bool release_snapshot(Build *build);

/* describe.c */
GBytes *pack_manifest(const Build *build, const char *region);
void describe_import(const Build *build, json_t *report);
void describe_shard(const Build *build, json_t *report);
void describe_objects(const Build *build, json_t *report);

static inline double seconds_now(void)
{
    return (double)g_get_monotonic_time() / G_USEC_PER_SEC;
}

static inline BuildTrips *alike_trips(const Build *build, size_t day, TimeKind kind)
{
    return &build->days.at[build->days.at[day].trips[kind].first_alike].trips[kind];
}

/* A shard that does not also merge ends with its shortcuts in the store. */
static inline bool build_publishes(const Build *build)
{
    return !build->options->sharding.computes || build->options->sharding.merges;
}

static inline bool tell_progress(const Build *build, Progress progress)
{
    return build->options->on_progress(build->options->context, progress) ||
           FAIL(build->error, ULTRA_CANCELLED, "the build was cancelled");
}
