/* What one date's trips are called. It is kept apart from the slice, so that dates with equal times share one slice
 * whatever their trip ids. Its trips are in the order of the TripList that came with it, and after day_reorder in the
 * Timetable's order, which is the one that is stored. */
#pragma once

#include "timetable/catalog.h"
#include "timetable/timetable.h"

enum { STARTS_AT_SEAT = 1, ENDS_AT_SEAT = 2 };

typedef struct {
    CatalogTripId trip;
    int16_t service_day; /* its service date minus the day's date */
    uint16_t seats;      /* STARTS_AT_SEAT | ENDS_AT_SEAT: calls that the catalog's trip does not have */
} DayTrip;

typedef struct {
    int64_t midnight; /* the Unix time that the timetable's times count from */
    Date date;
    ARRAY(DayTrip) trips;
    ARRAY(Continuation) continuations; /* sorted; only format 1 has any, and seats */
    ARRAY(Seconds) scheduled_starts;   /* per trip of a day that live data has changed; never stored */
} Day;

/* A position on one of the timetable's trips. */
typedef struct {
    TripId trip;
    uint32_t position;
} TripPosition;

extern const Schema day_schema;

/* Takes the `sources` that timetable_build gave for the day's TripList. */
void day_reorder(Day *day, const uint32_t *sources);

/* The catalog and the timetable must have passed their own checks. */
bool day_check(const Day *day, const Catalog *catalog, const Timetable *timetable, Error *error);

/* Which of the catalog trip's calls a position is. A seat counts as the real call beside it. */
uint32_t day_call(const Day *day, const Catalog *catalog, TripPosition at);

/* Whether a rider who ends one ride at `alight` and starts the next at `board` stays in the vehicle. */
bool day_stays_on_board(const Day *day, const Catalog *catalog, TripPosition alight, TripPosition board);
