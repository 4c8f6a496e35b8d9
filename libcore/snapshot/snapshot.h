/* A snapshot in memory: its objects mapped, hashed and checked. Nothing in it changes once it is loaded. */
#pragma once

#include "base/zone.h"
#include "query/slice.h"
#include "snapshot/manifest.h"
#include "street/streets.h"
#include "timetable/day.h"

/* What a profile's streets object holds. */
typedef struct {
    Streets streets;
    Walks walks;
} StreetIndex;

extern const Schema street_index_schema;

typedef struct {
    const char *name;
    Streets streets;
    Walks walks;
} SnapshotProfile;

/* Which end of a journey a query gives the time of. */
typedef enum { DEPART_AT, ARRIVE_BY, TIME_KINDS } TimeKind;

/* What answers one kind of time on one date. For depart-at, its trips reach from the date's midnight until a horizon
 * past its end. For arrive-by, they reach from a horizon before its midnight until its end. */
typedef struct {
    Day day;
    Timetable timetable;   /* never mirrored: `day`, filters and the rides that a search gives are in its numbering */
    const Slice *slices;   /* one for each profile; any may lack shortcuts, and for arrive-by they are mirrored */
    bool awaits_shortcuts; /* set on the day for depart-at, if the date lacks any that its build is yet to find */
    /* Live data has changed its trips. Its shortcuts then fit only the searches from this time on. */
    bool is_live;
    Seconds shortcuts_from;
} SnapshotDay;

/* One URL or file of live data, as an overlay has it. */
typedef struct {
    const char *name;
    int64_t made_at;   /* of its last good message, by the feed's clock; 0 if there is none */
    int64_t aged_from; /* the same by the wall clock, which differs in a replay */
    bool is_stale;
} SourceAge;

typedef struct Live Live;
typedef struct StopNames StopNames;

struct UltraSnapshot {
    char id[ID_DIGITS + 1];
    const char *region;
    Manifest *manifest; /* with the build's inputs and parameters */
    Catalog catalog;
    GTimeZone *zone;
    Point south_west, north_east;      /* of the stops that have a position */
    Date first_date, last_date;        /* days.at[i] is first_date + i */
    ARRAY(SnapshotProfile) profiles;   /* at least one; the first is the default */
    ARRAY(SnapshotDay) days;           /* for depart-at; at least one */
    ARRAY(SnapshotDay) arrive_by_days; /* as many */
    uint64_t bytes;                    /* of all objects */

    ARRAY(Slice) slices;
    GHashTable *objects;   /* digest to Object */
    GHashTable *checked;   /* the pairs of objects that have been checked together */
    StopNames *stop_names; /* NULL until it is first asked for */
    int sharers;           /* holders besides the first */
    /* With an overlay, it is a view of the snapshot `scheduled`, and all that differs belongs to `live`. */
    UltraSnapshot *scheduled;
    Live *live;
    void (*free_live)(Live *live);
    SnapshotId overlay_id; /* empty with none */
    ARRAY(SourceAge) live_sources;
};

G_DEFINE_AUTOPTR_CLEANUP_FUNC(UltraSnapshot, ultra_snapshot_close)

/* Where a snapshot's objects come from. */
typedef struct {
    Object *(*open)(void *context, const ObjectName *name, Error *error);
    void *context;
    const UltraSnapshot *previous; /* may be NULL; what it holds is shared, and not hashed or checked again */
} ObjectSource;

/* Free the snapshot with ultra_snapshot_close. */
UltraSnapshot *snapshot_load(GBytes *manifest, SnapshotId id, const ObjectSource *source, Error *error);

/* One more holder, who closes it too. */
UltraSnapshot *snapshot_share(const UltraSnapshot *snapshot);

/* The one that answers a request: with its live data, or without. */
static inline const UltraSnapshot *snapshot_for(const UltraSnapshot *snapshot, bool schedule_only)
{
    return schedule_only && snapshot->scheduled ? snapshot->scheduled : snapshot;
}

/* The index for stop search. The first call makes it, and any at the same time wait for that. */
const StopNames *snapshot_stop_names(const UltraSnapshot *snapshot);

/* The day that answers for a Unix time. Fails with ULTRA_OUT_OF_RANGE, and names the dates that are covered. */
const SnapshotDay *snapshot_day_at(const UltraSnapshot *snapshot, int64_t instant, TimeKind kind, Error *error);

/* For depart-at. NULL for a date that the snapshot does not cover. */
static inline const SnapshotDay *snapshot_day(const UltraSnapshot *snapshot, Date date)
{
    bool covered = date >= snapshot->first_date && date <= snapshot->last_date;
    return covered ? &snapshot->days.at[date - snapshot->first_date] : NULL;
}
