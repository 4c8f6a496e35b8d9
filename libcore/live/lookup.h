/* A snapshot by the names that GTFS-Realtime uses: ids without their feed's name, and runs by trip and service date.
 * It fills its tables as they are needed, so one thread uses it. */
#pragma once

#include "live/revision.h"
#include "snapshot/snapshot.h"

/* One run of a trip, in a timetable that has it. */
typedef struct {
    CatalogTripId trip;
    Date service_date;
    const Timetable *timetable;
    RouteTrip at;
    int64_t midnight;
} ScheduledRun;

typedef ARRAY(ScheduledRun) ScheduledRuns;

typedef struct {
    const UltraSnapshot *snapshot;
    const Catalog *catalog;
    GPtrArray *zones; /* per agency */
    GHashTable *trips, *lines, *agencies;
    ARRAY(Lists) runs_of_trip; /* per date and kind of time */
    Lists trips_of_line;
    Indexes block_places; /* per trip: where it is among the blocks' trips */
    GString *id;
} Lookup;

/* Fails for a snapshot that lacks what live data needs. Call lookup_fini also then. */
bool lookup_init(Lookup *lookup, const UltraSnapshot *snapshot, Error *error);
void lookup_fini(Lookup *lookup);

/* The feed with that name; an empty one stands for the only feed. */
bool feed_find(const Catalog *catalog, const char *name, uint32_t *feed, Error *error);

/* The id as the catalog would have it. It lasts until the next call of any lookup. */
const char *lookup_full_id(Lookup *lookup, uint32_t feed, const char *id);

/* These take NULL, and give NO_ID for that and for an id that the feed lacks. */
CatalogTripId lookup_trip(Lookup *lookup, uint32_t feed, const char *id);
LineId lookup_line(Lookup *lookup, uint32_t feed, const char *id);
uint32_t lookup_agency(Lookup *lookup, uint32_t feed, const char *id);
LocationId lookup_location(Lookup *lookup, uint32_t feed, const char *id);

/* The same for a place where a vehicle can stop: a stop, or a station that has just one. */
StopId lookup_stop(Lookup *lookup, uint32_t feed, const char *id);

/* Appends a trip's runs of one service date that the snapshot has. */
void lookup_runs(Lookup *lookup, CatalogTripId trip, Date service_date, ScheduledRuns *runs);

static inline GTimeZone *zone_of_line(const GPtrArray *zones, const Catalog *catalog, LineId line)
{
    return zones->pdata[catalog->lines.at[line].agency];
}

static inline GTimeZone *lookup_zone(const Lookup *lookup, CatalogTripId trip)
{
    return zone_of_line(lookup->zones, lookup->catalog, lookup->catalog->trips.at[trip].line);
}

static inline Call run_call(const ScheduledRun *run, uint32_t position)
{
    return timetable_call(run->timetable, run->at.route, run->at.index, position);
}

static inline int64_t run_start(const ScheduledRun *run)
{
    return run->midnight + run_call(run, 0).departure;
}

static inline int64_t run_end(const ScheduledRun *run)
{
    return run->midnight + run_call(run, run->at.route->stop_count - 1U).arrival;
}

static inline const SnapshotDay *snapshot_day_of_kind(const UltraSnapshot *snapshot, size_t index, TimeKind kind)
{
    return kind == ARRIVE_BY ? &snapshot->arrive_by_days.at[index] : &snapshot->days.at[index];
}

bool profile_takes_bike(const SnapshotProfile *profile);

/* A day's timetable for riders without a bike, if the snapshot has any such. */
const Timetable *day_whole_timetable(const UltraSnapshot *snapshot, size_t index, TimeKind kind);
