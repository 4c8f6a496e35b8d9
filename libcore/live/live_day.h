/* One date's timetable as live data leaves it. It is made in two steps, because they change at different paces: alerts
 * close stops for weeks, and trip updates come twice a minute.
 *
 *   scheduled --closures--> closed --runs--> live
 */
#pragma once

#include "live/changes.h"

/* A day of the snapshot. */
typedef struct {
    size_t index;
    TimeKind kind;
} DayId;

/* The result of one step. If that changes nothing, it is empty and `is_changed` is false. */
typedef struct {
    bool is_changed;
    Day day;
    Timetable timetable;
    Indexes trips_before; /* per trip: what it was before the step, or NO_ID */
} DayVersion;

typedef struct {
    DayVersion closed, updated;
} LiveDay;

/* False if live data says nothing that could change the day. Otherwise `key` is a digest of all that could. */
bool live_day_key(const Changes *changes, DayId id, Digest *key);

/* Returns whether either step changes anything. */
bool live_day_init(LiveDay *day, const Changes *changes, DayId id);
void live_day_fini(LiveDay *day);

/* Puts the second step's `trips_before` in the snapshot's numbering. */
void live_day_join_steps(LiveDay *day);

void day_version_fini(DayVersion *version);

/* Names what the shortcuts of a version depend on, for each profile. `trips_before` must be in the snapshot's
 * numbering. See OverlayRepair.fit. */
void day_version_fits(const DayVersion *version, const UltraSnapshot *snapshot, DayId id, Digest fits[MAX_PROFILES]);

/* A copy of a timetable, as one profile's riders can use it. */
void timetable_for_profile(Timetable *copy, const Timetable *timetable, const SnapshotProfile *profile);
