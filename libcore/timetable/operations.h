/* What the feeds say of vehicles and changes, on whatever date. Each day's timetable is made with it, and live data
 * needs it to make one again. It is empty for a plain network, and in a snapshot of format 1. */
#pragma once

#include "base/text.h"
#include "timetable/trips.h"

enum {
    RUNS_BY_HEADWAY = 1,
    RUNS_INEXACTLY = 2, /* by a headway, with no promise of its times */
    NAMES_ITS_NEXT = 4, /* transfers.txt lets riders stay on to some trip */
    NAMES_ITS_PREVIOUS = 8,
};

/* How one of the catalog's trips is run. */
typedef struct {
    uint32_t block; /* NO_ID for none */
    uint32_t flags;
} Duty;

/* transfer_type 4, or 5 if not `allowed`, between two of the catalog's trips. */
typedef struct {
    uint32_t from, to;
    uint16_t allowed;
    uint16_t is_overnight; /* `to` leaves before `from` arrives, so it is that of the next service day */
} Handover;

typedef struct {
    ARRAY(Duty) duties;          /* per trip */
    ARRAY(uint32_t) block_trips; /* by block and time */
    ARRAY(Handover) handovers;   /* sorted */
    ARRAY(ListedRule) rules;     /* their names are the catalog's lines and trips, and their places its locations */
    ARRAY(uint32_t) stations;    /* per stop, or NO_ID */
    ARRAY(TextId) agency_zones;  /* per agency: the zone of its service days */
} Operations;

extern const Schema operations_schema;

int compare_handovers(const void *one, const void *other);

/* Gives a day's list its buffers, stations and rules. */
void operations_add_changes(const Operations *operations, Seconds change_time, TripList *list);

static inline bool operations_share_a_station(const Operations *operations, StopId one, StopId other)
{
    return one == other ||
           (operations->stations.at[one] != NO_ID && operations->stations.at[one] == operations->stations.at[other]);
}
