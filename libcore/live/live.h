/* A server's part: a snapshot with an overlay on it. The result is a snapshot like any other, whose changed days have
 * slices of their own, so every kind of query is exact on it with no further care. */
#pragma once

#include "live/changes.h"

typedef struct {
    const Overlay *overlay;
    SnapshotId overlay_id;
    int64_t now;                   /* by the wall clock */
    const UltraSnapshot *previous; /* may be NULL; the days and slices that are still the same are shared with it */
} LiveOptions;

struct Live {
    UltraSnapshot view;
    Changes changes;
    int64_t next_expiry; /* from then on, it must be attached again */
    GHashTable *days, *slices;
    ARRAY(Slice) slice_views;
};

/* The overlay may have been made for another snapshot. The result shares `scheduled`, and needs nothing else that it
 * was given. Free it with ultra_snapshot_close. */
UltraSnapshot *live_attach(const UltraSnapshot *scheduled, const LiveOptions *options, Error *error);

/* The same from a stored overlay, for a program that looks once. */
UltraSnapshot *live_attach_packed(const UltraSnapshot *scheduled, GBytes *packed, Error *error);

/* Whether some source has a message that is young enough. */
bool live_is_in_force(const UltraSnapshot *snapshot);

typedef ARRAY(LiveCall) LiveCalls;

/* What has become of a run. */
typedef struct {
    RunName name;
    RunState state;
    CatalogTripId shown_as; /* the trip that `calls` are those of */
    const LiveCall *calls;
    uint32_t call_count;
    bool is_updated; /* live data says something about its calls */
    bool is_added;
} RunView;

/* For a trip of a day of the live snapshot, or of the scheduled one, which also has the runs that are cancelled.
 * `calls` may point into the scratch. */
RunView live_view_trip(const Live *live, const Day *day, const Timetable *timetable, TripId trip, LiveCalls *scratch);
